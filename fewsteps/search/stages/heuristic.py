"""The heuristic stage, which every search has. For an exact search it finds the first bound."""

import math
from contextlib import suppress
from dataclasses import replace
from functools import cached_property

import numpy as np

from fewsteps.data.chance import derived_seed
from fewsteps.jobs.slices import Interrupted
from fewsteps.search.exact import start_exact
from fewsteps.search.found import Found, shortest
from fewsteps.search.heuristic import Heuristic
from fewsteps.search.shared_splits import SharedSplits
from fewsteps.search.stages.base import Chain, Stage

_FEW_LEAVES, _FEW_WORDS = 8, 200_000

FIRST_TREE_SHARE = 0.5
"""The part of a time limit after which a first tree is finished by a faster, rougher method."""


class HeuristicStage(Stage):
    def __init__(self, chain: Chain) -> None:
        super().__init__(chain)
        settings, start = chain.settings, chain.state.inherited or chain.settings.steering.start
        self._finds: list[Found] = []
        self._heuristic = Heuristic(
            chain.space,
            derived_seed(settings.seed, chain.number) if chain.searches_apart else settings.seed,
            chain.on_progress,
            self._note,
            effort=settings.effort if settings.method in ("auto", "heuristic") else 1,
            chains=settings.chains if chain.searches_apart else 1,
            start=np.array(start, dtype=np.int32) if start else None,
        )

    def step(self) -> None:
        chain, ties = self.chain, self.chain.state.ties
        self._finds = [ties] if ties else []
        heuristic = self._heuristic.step(chain.state.heuristic)
        if self._finds and (passed := shortest(self._finds)) is not ties:
            ties = Found(passed.length, SharedSplits.of(passed.trees).witnesses)
        chain.state = state = replace(chain.state, heuristic=heuristic, ties=ties)
        if self._needs_no_good_bound:
            best = state.best
        else:
            best = heuristic.best if self._heuristic.converged(heuristic) else None
        if best and chain.settings.enumerates(chain.space.leaves):
            exact = start_exact(chain.space, min(best.length, chain.space.longest))
            chain.state = replace(state, stage="exact", exact=exact)
        elif best:
            chain.state = replace(state, stage="collecting")

    def close(self, *, is_interrupted: bool = False) -> bool:
        if is_interrupted and self.chain.clock.has_used(FIRST_TREE_SHARE):
            self._finish_first_tree()
        del self._heuristic  # Its kernel holds our callbacks, in a cycle that Python cannot see.
        return False

    def _note(self, found: Found) -> None:
        self.chain.report(found)
        self._finds.append(found)

    def _finish_first_tree(self) -> None:
        """Time is short, and there must be a tree to show. Any swapping goes on from that one."""
        chain = self.chain
        chain.can_be_interrupted = False  # Neither by the time limit nor by the watcher.
        with suppress(Interrupted):
            self._heuristic.finish_first_tree()
        chain.can_be_interrupted = True
        if (best := chain.state.best) and not chain.state.heuristic.steps:
            tree = tuple(best.trees[0].tolist())
            chain.state = replace(chain.state, inherited=tree, hurried=True)

    @cached_property
    def _needs_no_good_bound(self) -> bool:
        """Whether every tree is scored anyway, or could be in less time than a second start."""
        method, space = self.chain.settings.method, self.chain.space
        if method == "exhaustive":
            return True
        if method == "heuristic" or space.leaves > _FEW_LEAVES:
            return False
        return math.prod(range(1, 2 * space.leaves - 4, 2)) * space.words <= _FEW_WORDS
