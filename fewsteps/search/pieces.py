"""An exact search in many pieces, so that no worker is idle while another has work left.

Each chain takes the next piece when it has finished one. What a piece finds at the shortest length
depends only on its number, and the pieces are put together in that order. So the result is the
same whichever chain had which.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from fewsteps.search.collapse import Collapsing
from fewsteps.search.exact import ExactState, Part, Probe
from fewsteps.search.found import Found
from fewsteps.search.settings import SearchSettings
from fewsteps.search.space import TreeSpace
from fewsteps.search.state import ChainState, Piece

_MOST_PIECES = 512


def in_pieces(settings: SearchSettings, taxa: int) -> SearchSettings:
    """`auto` stays whole, since each of its chains gives up after a set amount of work."""
    if settings.chains == 1 or settings.method not in ("branch_and_bound", "exhaustive"):
        return settings
    is_long = taxa >= (12 if settings.method == "exhaustive" else 16)
    return replace(settings, pieces=min(32 if is_long else 4, _MOST_PIECES // settings.chains))


def part_of(piece: int, settings: SearchSettings) -> Part:
    count = settings.chains * settings.pieces
    return Part(piece, count, 8 if count <= _MOST_PIECES // 4 else 9)


def beginning(state: ChainState, piece: int, bound: int) -> ChainState:
    """Once an earlier piece has had too many ties, later ones look only for shorter trees."""
    assert state.exact is not None
    earlier = (done.exact for done in state.pieces if done.number < piece)
    bound -= any(done.skips_ties and done.found.length == bound for done in earlier)
    found = Found(bound, state.exact.found.trees[:0])
    exact = ExactState(state.exact.order, found, steps=state.exact.steps, probe=state.exact.probe)
    return replace(state, stage="exact", piece=piece, exact=exact)


def ending(state: ChainState, space: TreeSpace, settings: SearchSettings) -> ChainState:
    """The piece keeps only the trees that the list still has room for after this chain's others."""
    exact, number = state.exact, state.piece
    assert exact is not None
    assert number is not None
    length, trees = exact.found.length, exact.found.trees
    earlier = [each.exact.found for each in state.pieces if each.number < number]
    if len(trees) and (tied := [each.trees for each in earlier if each.length == length]):
        collapsing = Collapsing(space, settings.collapse_by)
        listed = collapsing.collection(np.concatenate(tied), settings.max_trees + 1)
        before = len(listed)
        listed.add(trees)
        trees = listed.trees(before)
    kept = replace(exact, found=Found(length, trees), levels=(), probe=Probe())
    pieces = (*state.pieces, Piece(number, kept, state.survey))
    idle = ExactState(exact.order, Found(length, trees[:0]), steps=exact.steps, probe=exact.probe)
    return replace(state, stage="exact", piece=None, pieces=pieces, exact=idle, survey=None)


def as_parts(
    states: Sequence[ChainState], settings: SearchSettings, length: int
) -> list[ChainState]:
    """The chains' states as if each piece had been a chain, given their least `length`."""
    begun = next((state.exact for state in states if state.exact), None)
    if settings.pieces == 1 or begun is None:
        return list(states)
    # The chains' probes cover all trees between them.
    least = min(min(state.exact.probe.proven if state.exact else 0, length) for state in states)
    empty = ExactState(begun.order, Found(length, begun.found.trees[:0]), lower_bound=least)
    ended = replace(empty, finished=True)
    done = {piece.number: piece for state in states for piece in state.pieces}
    parts, has_overflowed = [], False
    for number in range(settings.chains * settings.pieces):
        if (piece := done.get(number)) and has_overflowed:
            parts.append(ChainState(exact=replace(ended, histogram=piece.exact.histogram)))
        elif piece:
            parts.append(ChainState(exact=piece.exact, survey=piece.survey))
            has_overflowed = piece.exact.skips_ties and piece.exact.found.length == length
        elif (busy := next((each for each in states if each.piece == number), None)) and busy.exact:
            # It counts as finished only once any survey of its ties has ended too.
            bound = max(busy.exact.lower_bound, least)
            exact = replace(busy.exact, lower_bound=bound, finished=False)
            parts.append(replace(busy, exact=exact))
        else:
            parts.append(ChainState(exact=empty))
    if len(done) < len(parts):
        idle = (state for state in states if state.piece is None or state.piece in done)
        parts += (replace(state, exact=ended) for state in idle)
    return parts
