"""How the saved states and the result of each kind of job are stored."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

from fewsteps.analysis.chains import StudyState
from fewsteps.analysis.result import StudyResult
from fewsteps.analysis.shortest import Shortest
from fewsteps.analysis.summary import SummaryState
from fewsteps.data.decoding import UnreadableDataError, decode
from fewsteps.data.encoding import encode
from fewsteps.data.tree_batch import TreeBatch
from fewsteps.genomes.search import GenomeState
from fewsteps.jobs.search_result import SearchResult
from fewsteps.operations.job_kinds import ANALYSIS, GENOME_SEARCH, SEARCH, SUPPORT, JobKind
from fewsteps.scoring.problem import Problem
from fewsteps.search.found import Found
from fewsteps.search.state import ChainState
from fewsteps.support.chain import Rival, SupportState
from fewsteps.support.result import SupportResult
from fewsteps.support.tally import StrictTally, Tally


@dataclass(frozen=True)
class StoredKind:
    science: JobKind
    encode_state: Callable[[Any], bytes]
    decode_state: Callable[[bytes], Any]
    encode_result: Callable[[Any], bytes]
    decode_result: Callable[[bytes], Any]

    def combine(self, problem: Problem, settings: Any, saved: Sequence[bytes]) -> Any:
        return self.science.combine(problem, settings, list(map(self.decode_state, saved)))


@dataclass(frozen=True, eq=False)
class _StableFields:
    """The fields of a `ChainState` that mean the same in every release."""

    best: Found | None = None
    history: tuple[tuple[float, int], ...] = ()
    seconds: float = 0.0


def _decode_search_state(data: bytes) -> ChainState:
    """Of a state with fields that this release lacks, enough is read to start from its best."""
    try:
        return decode(ChainState, data)
    except (UnreadableDataError, TypeError, ValueError):
        return ChainState(**vars(decode(_StableFields, data, in_part=True)))


@dataclass(frozen=True, eq=False)
class _StoredSupportState:
    """A `SupportState` with its searches' states encoded apart, so that each is read leniently."""

    chain: int = 0
    shortest: bytes | None = None
    has_shortest: bool = False
    tally: Tally = field(default_factory=Tally)
    rivals: tuple[Rival, ...] = ()
    rival: bytes | None = None
    finished: bool = False
    seconds: float = 0.0
    strict: StrictTally = field(default_factory=StrictTally)


def _encode_support_state(state: SupportState) -> bytes:
    return encode(_StoredSupportState(**_with_searches(vars(state), encode)))


def _decode_support_state(data: bytes) -> SupportState:
    stored = decode(_StoredSupportState, data)
    return SupportState(**_with_searches(vars(stored), _decode_search_state))


def _with_searches(fields: dict[str, Any], convert: Callable[[Any], object]) -> dict[str, Any]:
    return fields | {name: convert(fields[name]) for name in ("shortest", "rival") if fields[name]}


@dataclass(frozen=True, eq=False)
class _StoredSearch(SearchResult):
    """A result with its trees end to end, which is many times quicker to write and to read."""

    batch: TreeBatch | None = None


def _encode_search(result: SearchResult) -> bytes:
    return encode(
        _StoredSearch(**vars(replace(result, trees=())), batch=TreeBatch.of(result.trees))
    )


def _decode_search(data: bytes) -> SearchResult:
    fields = vars(decode(_StoredSearch, data))
    if batch := fields.pop("batch"):
        fields["trees"] = batch.trees(fields["consensus"].names)
    return SearchResult(**fields)


@dataclass(frozen=True, eq=False)
class _StoredStudyState:
    """A `StudyState` in which another kind of job's state is encoded as that kind's."""

    chain: int
    search: bytes | None = None
    shortest: Shortest | None = None
    summary: SummaryState | None = None
    support: bytes | None = None


def _encode_study_state(state: StudyState) -> bytes:
    search = encode(state.search) if state.search else None
    support = _encode_support_state(state.support) if state.support else None
    return encode(_StoredStudyState(state.chain, search, state.shortest, state.summary, support))


def _decode_study_state(data: bytes) -> StudyState:
    stored = decode(_StoredStudyState, data)
    search = _decode_search_state(stored.search) if stored.search else None
    support = _decode_support_state(stored.support) if stored.support else None
    return StudyState(stored.chain, search, stored.shortest, stored.summary, support)


@dataclass(frozen=True, eq=False)
class _StoredStudy:
    """The `rest` has a search without trees, which are quicker to store apart."""

    search: bytes
    rest: StudyResult


def _encode_study(result: StudyResult) -> bytes:
    rest = replace(result, search=replace(result.search, trees=()))
    return encode(_StoredStudy(_encode_search(result.search), rest))


def _decode_study(data: bytes) -> StudyResult:
    stored = decode(_StoredStudy, data)
    return replace(stored.rest, search=_decode_search(stored.search))


KINDS = {
    ANALYSIS.name: StoredKind(
        ANALYSIS, _encode_study_state, _decode_study_state, _encode_study, _decode_study
    ),
    SEARCH.name: StoredKind(SEARCH, encode, _decode_search_state, _encode_search, _decode_search),
    GENOME_SEARCH.name: StoredKind(
        GENOME_SEARCH, encode, partial(decode, GenomeState), _encode_search, _decode_search
    ),
    SUPPORT.name: StoredKind(
        SUPPORT,
        _encode_support_state,
        _decode_support_state,
        encode,
        partial(decode, SupportResult),
    ),
}
