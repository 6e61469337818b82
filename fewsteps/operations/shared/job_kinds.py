"""The kinds of job: all that those who run one need to know of the science."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

from fewsteps.data.problem import Problem
from fewsteps.search import Search, SearchSettings, search_key, search_result
from fewsteps.search.shared_progress import Exchange
from fewsteps.search.slices import SlicedWork
from fewsteps.support import Support, SupportSettings, support_key, support_result


@dataclass(frozen=True)
class JobKind:
    """`start` takes the problem, the settings, a chain's number, its saved state, if any, and
    its way to the job's other chains.

    `combine` takes the problem, the settings and the chains' saved states, finished or not. It
    gives the result, or None if there is none yet. A result has a `score` and `seconds`.
    """

    name: str
    settings_type: type[Any]
    key: Callable[[Problem, Any], str]
    start: Callable[[Problem, Any, int, Any, Exchange], SlicedWork[Any]]
    combine: Callable[[Problem, Any, Sequence[Any]], Any]


SEARCH = JobKind("search", SearchSettings, search_key, Search, search_result)
SUPPORT = JobKind("support", SupportSettings, support_key, Support, support_result)


def kind_of(settings: SearchSettings | SupportSettings) -> JobKind:
    return next(kind for kind in (SEARCH, SUPPORT) if isinstance(settings, kind.settings_type))
