"""What an analysis has found, put together from the saved states of its chains."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from fewsteps.analysis.chains import AnalysisState
from fewsteps.analysis.settings import AnalysisSettings, Matrix, Role
from fewsteps.analysis.summary import Changes
from fewsteps.data.decoding import decode
from fewsteps.data.encoding import encode
from fewsteps.data.tree import Tree
from fewsteps.jobs.search_result import SearchResult, decode_search, encode_search
from fewsteps.scoring.matrix import MatrixProblem
from fewsteps.search.result import search_result
from fewsteps.support.result import SupportResult, support_result
from fewsteps.trees.groups import Groups, ladderized
from fewsteps.trees.rogues import Rogues


@dataclass(frozen=True, eq=False)
class WeightedSearch:
    """The `result` keeps only one of its `tree_count` trees."""

    concavity: float
    result: SearchResult
    tree_count: int


@dataclass(frozen=True, eq=False)
class AnalysisResult:
    """Until the job ends, all but the `search` may be missing.

    The supports and the changes are on `consensus`, and `required` are its nodes whose groups were
    constraints. The changes and the rogues come from `tie_count` resolved trees, which
    `are_all_ties` or not. `weightings` has a search for each concavity, if there are several.
    """

    search: SearchResult
    consensus: Tree
    matrix: Matrix
    seconds: float
    required: tuple[int, ...] = ()
    supports: tuple[SupportResult, ...] = ()
    weightings: tuple[WeightedSearch, ...] = ()
    changes: Changes | None = None
    rogues: Rogues | None = None
    tie_count: int = 0
    are_all_ties: bool = False
    warnings: tuple[str, ...] = ()

    @property
    def score(self) -> int | float:
        return self.search.score


def analysis_result(
    problem: MatrixProblem, settings: AnalysisSettings, saved: Sequence[AnalysisState]
) -> AnalysisResult | None:
    roles = settings.roles

    def states(role: Role) -> list[AnalysisState]:
        return [state for state in saved if replace(roles[state.chain], part=0) == role]

    searched = [state.search for state in states(Role("search")) if state.search]
    shortest = next((state.shortest for state in states(Role("consensus"))), None)
    more = (shortest.shorter or shortest.ties) if shortest else None
    search = search_result(problem, settings.search, searched, more) if searched else None
    if search is None:
        return None
    consensus = shortest.brief.consensus if shortest else ladderized(search.consensus)
    groups = Groups.of([consensus], rooted=search.rooted)
    required = tuple(
        node
        for entry, node in enumerate(groups.nodes.tolist())
        if settings.search.steering.requires(groups.members(entry).tolist(), problem)
    )
    result = AnalysisResult(search, consensus, settings.matrix, search.seconds, required)
    if shortest is None:
        return result

    supports = []
    for index, support in enumerate(settings.supports):
        parts = [state.support for state in states(Role("support", index)) if state.support]
        measured = shortest.measuring(support)
        if parts and (found := support_result(problem, measured, parts, shortest.brief)):
            supports.append(found)
    weightings = []
    for index, weighting in enumerate(settings.weightings):
        searches = [state.search for state in states(Role("weighting", index)) if state.search]
        if other := search_result(weighting.of(problem), settings.other_searches, searches):
            weightings.append(_brief(weighting.implied.concavity, other))
    summary = next((state.summary for state in states(Role("summary"))), None)
    seconds = search.seconds + (summary.seconds if summary else 0)
    seconds += sum(support.seconds for support in supports)
    seconds += sum(weighting.result.seconds for weighting in weightings)
    if weightings and problem.implied:
        weightings.insert(0, _brief(problem.implied.concavity, search))
    warnings = []
    if shortest.shorter:
        warnings.append(
            f"A tree with a score of {problem.score(shortest.shorter.length)} turned up after the "
            "search, so these are not the shortest trees. Raise effort or any time_limit."
        )
    return replace(
        result,
        seconds=round(seconds, 3),
        supports=tuple(supports),
        weightings=tuple(weightings),
        changes=summary.changes if summary else None,
        rogues=summary.rogues if summary else None,
        tie_count=len(shortest.ties.trees),
        are_all_ties=shortest.are_all and bool(search.consensus_stable),
        warnings=tuple(warnings),
    )


def _brief(concavity: float, result: SearchResult) -> WeightedSearch:
    return WeightedSearch(concavity, replace(result, trees=result.trees[:1]), len(result.trees))


@dataclass(frozen=True, eq=False)
class _Stored:
    """The `rest` has a search without trees, which are quicker to store apart."""

    search: bytes
    rest: AnalysisResult


def encode_analysis(result: AnalysisResult) -> bytes:
    rest = replace(result, search=replace(result.search, trees=()))
    return encode(_Stored(encode_search(result.search), rest))


def decode_analysis(data: bytes) -> AnalysisResult:
    stored: _Stored = decode(_Stored, data)
    return replace(stored.rest, search=decode_search(stored.search))
