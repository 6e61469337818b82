"""What a search has found, put together from the saved states of its chains."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from fewsteps.data.costs.step_limits import OUT_OF_REACH
from fewsteps.data.tree import Tree
from fewsteps.errors import InputError
from fewsteps.jobs.search_result import ScoreCount, SearchResult, first_reason, improvements
from fewsteps.scoring.indices import ensemble_indices
from fewsteps.scoring.lengths import pattern_steps
from fewsteps.scoring.matrix import MatrixProblem
from fewsteps.scoring.problem import Counts, nodes_shorten
from fewsteps.search.collapse import Collapsing
from fewsteps.search.found import Found
from fewsteps.search.pieces import as_parts
from fewsteps.search.selection import most_different
from fewsteps.search.settings import SearchSettings
from fewsteps.search.shared_splits import SharedSplits
from fewsteps.search.space import BinaryTrees, TreeSpace
from fewsteps.search.stages.genomes import first_tree
from fewsteps.search.state import ChainState, restore
from fewsteps.search.survey import SurveyState, hits_needed
from fewsteps.trees.consensus import strict_consensus
from fewsteps.trees.outgroup import rooted_on
from fewsteps.trees.rooting import root_on_outgroup

_MOST_STATES_FOR_A_BOUND = 6
"""The work to find a site's least steps under a step matrix is exponential in its states."""

_MOST_CELLS_AFTER_TIME_LIMIT = 2_000_000
"""The nodes times patterns that can be checked for long branches in about a tenth of a second."""

_MOST_CANDIDATES = 1000
"""The listed trees among which those with the fewest groups in common are sought."""


def search_result(
    problem: MatrixProblem,
    settings: SearchSettings,
    saved: Sequence[ChainState],
    more: Found | None = None,
) -> SearchResult | None:
    """The best so far if the search is unfinished, and None if it has no tree yet.

    The consensus also covers `more` trees, which were found later. If they lack any of its groups,
    or are shorter, it is not stable.
    """
    space = TreeSpace(problem, settings.steering)
    states = [_with_a_tree(restore(state, space, settings), space) for state in saved]
    states += [restore(None, space, settings)] * (settings.chains - len(states))
    length = min((state.best.length for state in states if state.best), default=None)
    if length is None or length > space.longest:
        return None
    stopped_by = first_reason(state.stopped_by for state in states)
    parts = as_parts(states, settings, length)
    ties = _Ties(parts, length)
    is_contradicted = more is not None and (more.length < length or ties.take_in(more.trees))
    trees, consensus, overflows, first = _shown(space, settings, ties)

    least, most = _step_limits(problem, patient=settings.ties and stopped_by is not None)
    bound = length if ties.is_enumerated else min(length, _lower_bound(problem, parts, least))
    method = settings.method
    if method == "auto":
        method = "branch_and_bound" if ties.is_enumerated else "heuristic"
    hits = _hits(states, length, shared_start=settings.enumerates(space.leaves))
    is_surveyed = bool(ties.surveys) and stopped_by in ("converged", "completed")
    # Without any change, every tree collapses to the same one.
    overflows |= length > 0 and any(survey.is_list_cut_short for survey in ties.surveys)
    truncated = overflows or not (ties.are_all_seen or is_surveyed)
    is_proven = ties.are_all_seen or (bound == length and not len(ties.shared.splits))
    is_confirmed = bound == length or hits >= hits_needed(ties.shared)
    steps = int(pattern_steps(problem, first) @ problem.weights) if problem.implied else length
    consistency_index, retention_index = ensemble_indices(problem, steps, least, most)
    has_histogram = ties.is_enumerated and method == "exhaustive"
    result = SearchResult(
        problem.score(length),
        trees,
        truncated,
        consensus,
        rooted=space.rooted,
        method=method,
        proven_optimal=bound == length,
        lower_bound=problem.score(bound),
        seed=settings.seed,
        stopped_by=stopped_by,
        seconds=round(max(state.seconds for state in states), 3),
        history=improvements(problem, [state.history for state in states], space.longest),
        score_histogram=_histogram(space, parts) if has_histogram else None,
        hits=max(1, hits),
        all_trees_found=ties.are_all_seen and not truncated,
        has_outgroup=bool(settings.steering.outgroup or settings.shown_on),
        consensus_stable=is_proven or (is_surveyed and is_confirmed and not is_contradicted),
        consensus_proven=is_proven,
        consistency_index=consistency_index,
        retention_index=retention_index,
        steps=problem.in_steps(steps),
        fit=problem.fit(length),
        starts_from_genomes=settings.genome_start is not None,
        swaps_by_spr=any(state.heuristic.is_unresolved for state in states),
    )
    warnings = _warnings(problem, settings, result) if settings.ties else ()
    return replace(result, warnings=warnings)


def _with_a_tree(state: ChainState, space: TreeSpace) -> ChainState:
    """A chain that is still in its first stage has its best tree there."""
    tree = state.genomes.best if state.genomes else None
    return replace(state, best=first_tree(space, tree)) if tree else state


class _Ties:
    """The chains' trees of one length, in an order that only the chains' numbers decide."""

    def __init__(self, states: Sequence[ChainState], length: int) -> None:
        self.length = length
        self.is_enumerated = all(state.exact and state.exact.finished for state in states)
        self.are_all_seen = self.is_enumerated
        self.surveys: list[SurveyState] = []
        lists: list[BinaryTrees] = []
        witnesses: list[BinaryTrees] = []
        for state in states:
            exact, survey = state.exact, state.survey
            skips_ties = False
            if exact and exact.shared and exact.found.length == length:
                lists.append(exact.found.trees)
                witnesses.append(exact.shared.witnesses)
                skips_ties = exact.skips_ties
            self.are_all_seen &= not skips_ties
            # What else a part holds may depend on when it heard of another part's bound.
            if self.is_enumerated and not skips_ties:
                continue
            if survey and survey.length == length:
                self.surveys.append(survey)
                lists.append(survey.trees)
                witnesses.append(survey.shared.witnesses)
            else:
                finds = (state.best, state.heuristic.best, state.ties)
                witnesses += [found.trees for found in finds if found and found.length == length]
        self.shared = SharedSplits.of(np.concatenate(witnesses))
        self.listed = np.concatenate([*lists, *witnesses])

    def take_in(self, trees: BinaryTrees) -> bool:
        """Take in more ties, and say whether they lack any group of the consensus."""
        before, self.shared = self.shared, self.shared.narrowed(trees)
        return self.shared is not before


def tied_trees(
    space: TreeSpace, settings: SearchSettings, saved: Sequence[ChainState]
) -> Found | None:
    """The resolved shortest trees of a search. The first few have the consensus of them all."""
    states = [restore(state, space, settings) for state in saved]
    length = min((state.best.length for state in states if state.best), default=None)
    if length is None or length > space.longest:
        return None
    ties = _Ties(as_parts(states, settings, length), length)
    trees = np.concatenate([ties.shared.witnesses, ties.listed])
    return Found(length, Collapsing(space).collection(trees, len(trees)).trees())


def _shown(
    space: TreeSpace, settings: SearchSettings, ties: _Ties
) -> tuple[tuple[Tree, ...], Tree, bool, Tree]:
    """The trees as they are returned, the consensus, whether `max_trees` left any out, and the
    first tree as it was before any collapsing."""
    most, collapsing = settings.max_trees, Collapsing(space, settings.collapse_by)
    kept, witnesses = collapsing.collection(ties.listed, most + 1).trees(), ties.shared.witnesses
    if overflows := len(kept) > most:
        candidates = Found(ties.length, np.concatenate([witnesses, kept[:_MOST_CANDIDATES]]))
        first = most_different(space, collapsing, candidates, ties.shared.splits, most)
        kept = collapsing.collection(np.concatenate([first, kept]), most).trees()
    trees = with_root(space, settings, collapsing.named(kept) + space.named(witnesses))
    return trees[: len(kept)], strict_consensus(trees), overflows, space.named(kept[:1])[0]


def with_root(
    space: TreeSpace, settings: SearchSettings, trees: tuple[Tree, ...]
) -> tuple[Tree, ...]:
    """The trees as they are shown: on the outgroup, or else on its first taxon."""
    outgroup = settings.steering.outgroup or settings.shown_on
    if len(settings.shown_on) > 1 and not _is_a_group(strict_consensus(trees), outgroup):
        outgroup = outgroup[:1]
    if outgroup and not space.rooted and space.leaves > 2:
        return rooted_on(trees, outgroup, new_node=not nodes_shorten(space.problem))
    return trees


def _is_a_group(tree: Tree, taxa: Sequence[int]) -> bool:
    try:
        root_on_outgroup(tree, [tree.names[taxon] for taxon in taxa])
    except InputError:
        return False
    return True


def _warnings(
    problem: MatrixProblem, settings: SearchSettings, result: SearchResult
) -> tuple[str, ...]:
    warnings = result.consensus_warnings
    if len(shown_on := settings.shown_on) > 1 and not _is_a_group(result.consensus, shown_on):
        root = problem.taxa[shown_on[0]]
        warnings += (f"The outgroup is not a group in every tree, so they are rooted on {root!r}.",)
    if result.truncated:
        extra = len(strict_consensus(result.trees).parents) - len(result.consensus.parents)
        if extra:
            warnings += (
                f"The trees that were kept agree on {extra} group{'s' * (extra > 1)} that other "
                "shortest trees lack. Use the result's consensus, or raise max_trees.",
            )
    # The check for long branches is slow, so a search that is unfinished or was cut short skips it.
    tree = result.trees[0]
    is_slow = len(tree.parents) * len(problem.weights) > _MOST_CELLS_AFTER_TIME_LIMIT
    reason = result.stopped_by
    if reason in (None, "stop_at_score") or (reason == "time_limit" and is_slow):
        return warnings
    found = problem.reconstruct(tree, lengths_only=True)
    return warnings + problem.long_branch_warnings(tree, found)


def _hits(states: Sequence[ChainState], length: int, *, shared_start: bool) -> int:
    """With a `shared_start`, every chain began with the same runs, so only one chain's count."""
    runs = (state.survey.heuristic if state.survey else state.heuristic for state in states)
    hits = [run.hits for run in runs if run.best and run.best.length == length]
    return max(hits, default=0) if shared_start else sum(hits)


def _step_limits(problem: MatrixProblem, *, patient: bool) -> Counts:
    """Each pattern's least and most steps, which are negative where they are not known."""
    kinds = [group.type for group in problem.groups if group.type.model == "step_matrix"]
    if patient or all(len(kind.states) <= _MOST_STATES_FOR_A_BOUND for kind in kinds):
        return problem.step_limits
    unknown = np.full_like(problem.weights, OUT_OF_REACH)
    return unknown, unknown


def _lower_bound(
    problem: MatrixProblem, states: Sequence[ChainState], least: NDArray[np.int64]
) -> int:
    """The greater of what the enumeration has shown and the sum of the sites' least steps."""
    parts = (state.exact for state in states)
    unseen = min(part.lower_bound if part else 0 for part in parts if not (part and part.finished))
    return max(unseen, problem.length(least.clip(0)))


def _histogram(space: TreeSpace, states: Sequence[ChainState]) -> tuple[ScoreCount, ...]:
    counts = sum((Counter(dict(s.exact.histogram)) for s in states if s.exact), Counter[int]())
    return tuple(
        ScoreCount(space.problem.score(length), count)
        for length, count in sorted(counts.items())
        if length <= space.longest
    )
