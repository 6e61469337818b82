"""The exact stage: this chain's part of all the trees, whole or a piece at a time."""

import time
from dataclasses import replace

from fewsteps.search import pieces
from fewsteps.search.exact import Exact, ExactState, Part
from fewsteps.search.found import Found
from fewsteps.search.stages.base import Stage

_RETRY_SECONDS = 0.05

_AUTO_WORK = 1_000_000_000
"""How far `auto` goes with branch and bound before it settles for the heuristic's trees. It is
counted in work, not seconds, so that the outcome is the same on every machine."""

_AUTO_TRIAL_WORK = 140_000_000

_AUTO_HOPELESS_FRACTION = 1e-5
"""It gives up early if by then it has covered less than this. Of the published matrices that it
goes on to prove, none has covered under a hundred times as much."""

_MOST_TIES = 100_000
_MOST_NODES_OF_TIES = 4_000_000
"""The most tied trees that an exact search visits for their consensus, and their size. If there
are more, a survey takes over."""

_AUTO_MOST_TIES = 10_000
_AUTO_WORK_ON_TIES = _AUTO_WORK // 10
"""Past either of these, `auto` would rather spend its work on the proof."""


class ExactStage(Stage):
    _exact: Exact | None = None

    def step(self) -> None:
        chain, settings, state = self.chain, self.chain.settings, self.chain.state
        if settings.pieces > 1 and state.piece is None:
            self._take_piece()
            return
        assert state.exact is not None
        if self._exact is None:
            share = Part(chain.number, settings.chains)
            self._exact = Exact(
                chain.space,
                state.exact,
                exhaustive=settings.method == "exhaustive",
                tree_limit=settings.max_trees + 1,
                collapsing=chain.collapsing,
                part=share if state.piece is None else pieces.part_of(state.piece, settings),
                probed=share,
            )
        # How far `auto` gets with its work must not depend on when others' lengths arrive.
        is_auto = settings.method == "auto"
        bound = None if is_auto else chain.clock.others_length
        exact = self._exact.step(bound, self._tie_limit(state.exact))
        chain.state, self.fraction = replace(state, exact=exact), self._exact.fraction
        # Where another part of `auto` gives up, it has not seen a shorter tree that this one has.
        best = state.heuristic.best
        is_ahead = is_auto and settings.chains > 1 and best and exact.found.length < best.length
        if exact.finished and not (exact.skips_ties or is_ahead):
            chain.end_part()
        elif exact.finished or (is_auto and self._is_out_of_reach(exact, self.fraction)):
            chain.state = replace(chain.state, stage="collecting")
        # The enumeration's state holds the list. One tree shows that it is shorter.
        if len(trees := exact.found.trees):
            chain.report(Found(exact.found.length, trees[:1]))

    def _take_piece(self) -> None:
        chain, settings, state = self.chain, self.chain.settings, self.chain.state
        count = settings.chains * settings.pieces
        finished = tuple(done.number for done in state.pieces)
        if chain.clock.exchange is None:
            dealt = set(range(chain.number, count, settings.chains))
            piece = min(dealt.difference(finished), default=None)
        elif others := chain.clock.share(chain.best_length, count, finished):
            piece = others.piece
        else:
            time.sleep(_RETRY_SECONDS)
            return
        if piece is None:
            chain.finish("completed")
        else:
            lengths = chain.space.longest, chain.best_length, chain.clock.others_length
            chain.state = pieces.beginning(state, piece, min(n for n in lengths if n is not None))

    def _tie_limit(self, exact: ExactState) -> int:
        settings = self.chain.settings
        ties = min(_MOST_TIES, _MOST_NODES_OF_TIES // (2 * self.chain.space.leaves))
        if settings.method == "auto" and not settings.collapse:
            ties = _AUTO_MOST_TIES if exact.work < _AUTO_WORK_ON_TIES else 0
        return max(settings.max_trees + 1, ties // min(settings.pieces, 8)) if settings.ties else 1

    def _is_out_of_reach(self, exact: ExactState, fraction: float) -> bool:
        is_among_ties = exact.ties > self.chain.settings.max_trees and not exact.skips_ties
        is_hopeless = fraction < _AUTO_HOPELESS_FRACTION and not is_among_ties
        return exact.work >= (_AUTO_TRIAL_WORK if is_hopeless else _AUTO_WORK)
