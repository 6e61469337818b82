"""The first stage for genomes: the genome engine finds the tree that later stages start from."""

from dataclasses import replace

import numpy as np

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
        heuristic = HeuristicState(is_unresolved=is_bare)
        chain.state = replace(chain.state, genomes=None, stage="heuristic", heuristic=heuristic)
        if found.length <= chain.space.longest:  # A tree with a forbidden change is no start.
            chain.state = replace(chain.state, inherited=tuple(found.trees[0].tolist()))
            chain.report(found)

    def _goes_on(self) -> bool:
        search, chain = self._search, self.chain
        chain.state = replace(chain.state, genomes=search.save())
        is_late = search.best_length is not None and chain.clock.has_used(_GENOME_SHARE)
        return not (search.finished or is_late)


def first_tree(space: TreeSpace, of_genomes: Topology) -> Found:
    """The genome search's tree, fitted to the constraints, or the caller's start if shorter."""
    steering, tree = space.steering, of_genomes.named(space.problem.taxa)
    if space.required_splits or space.absent_group:
        starts = [starting_from(space.problem, steering, tree, prune=True).start]
    else:
        starts = [space.resolved(tree)]
    starts += [steering.start] * (steering.start.count(-1) == 1)
    swapper, finds = new_swapper(space, lambda: None), []
    for start in starts:
        swapper.assign(np.array(start, dtype=np.int32))
        swapper.add_leaves()
        finds.append(Found.of(swapper))
    return min(finds, key=lambda found: found.length)
