"""The search for the shortest trees."""

from fewsteps.jobs.slices import Progress
from fewsteps.search.chain import Search
from fewsteps.search.result import Improvement, ScoreCount, SearchResult, search_result
from fewsteps.search.settings import SearchSettings, check_search, search_key
from fewsteps.search.space import Steering
from fewsteps.search.steering import steer

__all__ = [
    "Improvement",
    "Progress",
    "ScoreCount",
    "Search",
    "SearchResult",
    "SearchSettings",
    "Steering",
    "check_search",
    "search_key",
    "search_result",
    "steer",
]
