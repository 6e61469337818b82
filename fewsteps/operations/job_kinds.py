"""The kinds of job: all that those who run one need to know of the science."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

from fewsteps.analysis.chains import start_chain
from fewsteps.analysis.result import StudyResult, study_result
from fewsteps.analysis.settings import StudySettings, study_key
from fewsteps.genomes.result import genome_result
from fewsteps.genomes.search import GenomeSearch, GenomeSettings, genome_search_key
from fewsteps.jobs.search_result import SearchResult
from fewsteps.jobs.shared_progress import Exchange
from fewsteps.jobs.slices import Work
from fewsteps.scoring.problem import Problem
from fewsteps.search.chain import Search
from fewsteps.search.result import search_result
from fewsteps.search.settings import SearchSettings, search_key
from fewsteps.support.chain import Support
from fewsteps.support.result import SupportResult, support_result
from fewsteps.support.settings import SupportSettings, support_key

JobSettings = SearchSettings | GenomeSettings | SupportSettings | StudySettings
JobResult = SearchResult | SupportResult | StudyResult


@dataclass(frozen=True)
class JobKind:
    """`start` takes the problem, the settings, a chain's number, its saved state, if any, its way
    to the job's other chains, and a function that gives the last state of an earlier stage's chain.

    `combine` takes the problem, the settings and the chains' saved states, finished or not. It
    gives the result, or None if there is none yet. A result has a `score` and `seconds`.

    `stages` gives the stage of each chain.
    """

    name: str
    settings_type: type[Any]
    key: Callable[[Problem, Any], str]
    start: Callable[[Problem, Any, int, Any, Exchange, Callable[[int], Any]], Work]
    combine: Callable[[Problem, Any, Sequence[Any]], Any]
    stages: Callable[[Any], Sequence[int]] = lambda settings: [0] * settings.chains


SEARCH = JobKind(
    "search",
    SearchSettings,
    search_key,
    lambda problem, settings, chain, saved, exchange, _: Search(
        problem, settings, chain, saved, exchange
    ),
    search_result,
)
GENOME_SEARCH = JobKind(
    "genome_search",
    GenomeSettings,
    genome_search_key,
    lambda problem, settings, chain, saved, exchange, _: GenomeSearch(
        problem, settings, chain, saved, exchange
    ),
    genome_result,
)
SUPPORT = JobKind(
    "support",
    SupportSettings,
    support_key,
    lambda problem, settings, chain, saved, *_: Support(problem, settings, chain, saved),
    support_result,
)
ANALYSIS = JobKind(
    "analysis", StudySettings, study_key, start_chain, study_result, StudySettings.stages
)


def kind_of(settings: JobSettings) -> JobKind:
    kinds = SEARCH, GENOME_SEARCH, SUPPORT, ANALYSIS
    return next(kind for kind in kinds if isinstance(settings, kind.settings_type))


def shown_kind(name: str) -> str:
    """To users, a search of genomes is a search."""
    return SEARCH.name if name == GENOME_SEARCH.name else name
