import math
from collections import Counter

from fewsteps import _kernels
from fewsteps.data.decoding import decode
from fewsteps.data.encoding import encode
from fewsteps.search.chain import Search
from fewsteps.search.result import search_result
from fewsteps.search.settings import SearchSettings
from fewsteps.search.space import TreeSpace


def through_the_store(state):
    return decode(type(state), encode(state))


def run(problem, *, slice_seconds=60, **fields):
    """Search to the end as a job would: in slices, each from the last one's saved state."""
    settings = SearchSettings(**fields)
    states = []
    for chain in range(settings.chains):
        saved = None
        while True:
            search = Search(problem, settings, chain, saved)
            search.advance(slice_seconds, lambda progress: True)
            saved = through_the_store(search.save())
            if search.finished:
                break
        states.append(saved)
    return search_result(problem, settings, states)


def collected(swapper, limit, collapsing=None):
    """The swapper's tree and the ties that swapping leads to, which begin anew if it shortens."""
    while True:
        trees, length = swapper.parents()[None], swapper.length
        listed = _kernels.vector.Collection(trees.shape[1] // 2 + 1, limit)
        listed = collapsing.collection(trees, limit) if collapsing else listed
        listed.add(trees)
        swapper.collect(listed, 0, 2**62, _kernels.vector.Reach())
        if swapper.length == length:
            return listed.trees()


def clades(tree, *, rooted=True):
    """The tree's groups. Without a root, each is given as the side that lacks the first taxon."""
    parents = tree.parents.tolist()
    below = [set() for _ in parents]
    for tip, taxon in zip(tree.tips.tolist(), tree.taxa, strict=True):
        below[tip].add(taxon)
    for node in range(len(below) - 1, 0, -1):
        below[parents[node]] |= below[node]
    everything = below[0]
    if not rooted:
        first = min(everything)
        below = [everything - group if first in group else group for group in below]
    largest = len(everything) - (1 if rooted else 2)
    return frozenset(frozenset(group) for group in below if 2 <= len(group) <= largest)


def tree_set(result):
    shapes = {clades(tree, rooted=result.rooted) for tree in result.trees}
    assert len(shapes) == len(result.trees), "a tree was returned twice"
    return shapes


def histogram_of(problem, scores):
    """As an exhaustive search counts them: under implied weights, by hundredths."""
    if problem.continuous and not problem.implied:
        width = TreeSpace(problem).bin_width
        scores = [problem.score(round(score * problem.scale) // width * width) for score in scores]
    if problem.implied:
        scores = [math.floor(round(100 * score, 7)) / 100 for score in scores]
    return Counter(scores)
