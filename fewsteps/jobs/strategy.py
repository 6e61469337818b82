"""The interface between the code that runs a job and the method that solves it."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

from fewsteps.jobs.shared_progress import OtherChains
from fewsteps.jobs.slices import Work


@dataclass(frozen=True)
class Strategy:
    """One way to do a kind of job. The type of a job's settings says which it takes.

    `key` is equal for jobs that must give the same answer. `start` takes the problem, the settings,
    a chain's number, its saved state, if any, and its link to the job's other chains. `combine`
    takes the chains' saved states, finished or not, and gives the result, or None if there is none
    yet. A result has a `score` and `seconds`. `stages` gives the stage of each chain.
    """

    settings_type: type[Any]
    state_type: type[Any]
    key: Callable[[Any, Any], str]
    start: Callable[[Any, Any, int, Any, OtherChains], Work]
    combine: Callable[[Any, Any, Sequence[Any]], Any]
    stages: Callable[[Any], Sequence[int]] = lambda settings: [0] * settings.chains
