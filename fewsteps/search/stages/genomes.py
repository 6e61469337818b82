"""The first stage for genomes: the genome engine finds the tree that later stages start from."""

from contextlib import suppress
from dataclasses import replace

import numpy as np

from fewsteps.errors import InputError
from fewsteps.genomes.search import GenomeSearch, Topology
from fewsteps.search.alike_taxa import is_unresolved
from fewsteps.search.found import Found
from fewsteps.search.heuristic import HeuristicState, new_swapper
from fewsteps.search.space import TreeSpace
from fewsteps.search.stages.base import Chain, Stage
from fewsteps.search.steering import starting_from

_GENOME_SHARE = 0.5
"""The part of a time limit that this stage may take, once it has a tree."""


class GenomeStage(Stage):
    def __init__(self, chain: Chain) -> None:
        super().__init__(chain)
        start, number = chain.settings.genome_start, chain.number * chain.searches_apart
        assert start is not None
        self._search = GenomeSearch(start.problem, start.settings, number, chain.state.genomes)

    def step(self) -> None:
        chain = self.chain
        chain.run_inside(self._search, self._goes_on)
        if self._goes_on() or (tree := self._search.save().best) is None:
            return
        found = first_tree(chain.space, tree)
        chain.collapsing.splits(found.trees)  # Its slow first use must not pass a time limit.
        is_bare = is_unresolved(tree.named(chain.space.problem.taxa))
        state = replace(chain.state, genomes=None, inherited=tuple(found.trees[0].tolist()))
        chain.state = replace(
            state, stage="heuristic", heuristic=HeuristicState(is_unresolved=is_bare)
        )
        chain.report(found)

    def _goes_on(self) -> bool:
        search, chain = self._search, self.chain
        chain.state = replace(chain.state, genomes=search.save())
        is_late = search.best_length is not None and chain.clock.has_used(_GENOME_SHARE)
        return not (search.finished or is_late)


def first_tree(space: TreeSpace, of_genomes: Topology) -> Found:
    """The genome search's tree, resolved, or the caller's start if that is shorter."""
    steering, tree = space.steering, of_genomes.named(space.problem.taxa)
    starts = [space.resolved(tree), *[steering.start] * (steering.start.count(-1) == 1)]
    if space.required_splits:
        with suppress(InputError):  # If it breaks a constraint, the first moves will mend that.
            starts.append(starting_from(space.problem, steering, tree).start)
    swapper, finds = new_swapper(space, lambda: None), []
    for start in starts:
        swapper.assign(np.array(start, dtype=np.int32))
        swapper.add_leaves()
        finds.append(Found.of(swapper))
    return min(finds, key=lambda found: found.length)
