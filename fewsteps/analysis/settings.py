"""What an analysis is asked to do, and which of its chains does what."""

from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from fewsteps.data.costs.implied_weights import ImpliedWeights
from fewsteps.data.digest import digest
from fewsteps.data.encoding import encode
from fewsteps.scoring.matrix import MatrixProblem
from fewsteps.scoring.prepare import P, Prepared
from fewsteps.search.settings import SearchSettings, search_key
from fewsteps.support.settings import SupportSettings, support_key
from fewsteps.versions import ENGINES

Task = Literal["search", "consensus", "summary", "weighting", "support"]
_STAGES: dict[Task, int] = {"search": 0, "consensus": 1, "summary": 2, "weighting": 2, "support": 2}


@dataclass(frozen=True, eq=False)
class Matrix:
    """What a report says of the caller's matrix, and which pattern each of its sites has.

    `root` says why the trees are rooted as they are.
    """

    pattern_of_site: NDArray[np.int64]
    site_weights: NDArray[np.int64]
    character_labels: tuple[str, ...]
    state_labels: tuple[tuple[tuple[str, str], ...], ...]
    file_format: str | None
    datatype: str
    root: Literal["outgroup", "first_taxon", "costs"]

    def prepared(self, problem: P) -> Prepared[P]:
        return Prepared(problem, self.pattern_of_site, self.site_weights, ())


@dataclass(frozen=True, eq=False)
class Weighting:
    """The parts of a problem that change under another concavity."""

    implied: ImpliedWeights
    key: str

    def of(self, problem: MatrixProblem) -> MatrixProblem:
        return replace(problem, implied=self.implied, key=self.key)


@dataclass(frozen=True)
class Role:
    """A chain's task. `index` picks the support or the weighting, and `part` is its share of it."""

    task: Task
    index: int = 0
    part: int = 0


@dataclass(frozen=True, eq=False)
class AnalysisSettings:
    """The `supports` get their tree from the search. `remarks` is a digest of what the report says
    of the request, so that no one gets a report that speaks of another's file."""

    search: SearchSettings
    supports: tuple[SupportSettings, ...]
    weightings: tuple[Weighting, ...]
    matrix: Matrix
    remarks: str

    @property
    def roles(self) -> list[Role]:
        return [
            *(Role("search", part=part) for part in range(self.search.chains)),
            Role("consensus"),
            Role("summary"),
            *(Role("weighting", index) for index in range(len(self.weightings))),
            *(
                Role("support", index, part)
                for index, support in enumerate(self.supports)
                for part in range(support.chains)
            ),
        ]

    def stages(self) -> list[int]:
        return [_STAGES[role.task] for role in self.roles]

    @property
    def other_searches(self) -> SearchSettings:
        """The settings for the other concavities. `stop_at_score` applies only to the first."""
        return replace(self.search, parallel=1, pieces=1, stop_at_score=None)


def analysis_key(problem: MatrixProblem, settings: AnalysisSettings) -> str:
    """Equal for analyses that must give the same result and the same report."""
    return digest(
        "analysis",
        ENGINES["analysis"],
        search_key(problem, settings.search),
        [support_key(problem, support) for support in settings.supports],
        [weighting.key for weighting in settings.weightings],
        np.frombuffer(encode(settings.matrix), dtype=np.uint8),
        settings.remarks,
    )
