"""The chains of an analysis. Each does the work of another kind of job, or a step between them."""

from dataclasses import dataclass, replace
from typing import Any

from fewsteps.analysis.settings import AnalysisSettings
from fewsteps.analysis.shortest import Shortest, TieCollection
from fewsteps.analysis.summary import Summary, SummaryState
from fewsteps.jobs.known_trees import KnownTree
from fewsteps.jobs.shared_progress import OtherChains
from fewsteps.jobs.slices import Progress, Watcher, Work
from fewsteps.scoring.matrix import MatrixProblem
from fewsteps.search.chain import Search
from fewsteps.search.state import ChainState
from fewsteps.support.chain import Support, SupportState


@dataclass(frozen=True, eq=False)
class AnalysisState:
    """A chain's number, and the state of its one task."""

    chain: int
    search: ChainState | None = None
    shortest: Shortest | None = None
    summary: SummaryState | None = None
    support: SupportState | None = None


def start_chain(
    problem: MatrixProblem,
    settings: AnalysisSettings,
    chain: int,
    saved: AnalysisState | None,
    others: OtherChains,
) -> Work:
    role, saved = settings.roles[chain], saved or AnalysisState(chain)
    if role.task == "search":
        search = Search(problem, settings.search, role.part, saved.search, others)
        return _ChainWork(search, chain, "search", "searching")
    if role.task == "consensus":
        searched = [state for part in range(chain) if (state := others.earlier(part).search)]
        collection = TieCollection(problem, settings.search, searched, saved.shortest)
        seconds = max(state.seconds for state in searched)
        return _ChainWork(collection, chain, "shortest", None, seconds)
    shortest = others.earlier(settings.search.chains).shortest
    assert shortest is not None
    seconds = shortest.brief.seconds
    if role.task == "summary":
        summary = Summary(problem, settings, shortest, saved.summary)
        return _ChainWork(summary, chain, "summary", None, seconds)
    if role.task == "weighting":
        weighting = settings.weightings[role.index]
        search = Search(weighting.of(problem), settings.other_searches, 0, saved.search)
        stage = f"searching with k = {weighting.implied.concavity:g}"
        return _ChainWork(search, chain, "search", stage, seconds, has_other_scores=True)
    measured = shortest.measuring(settings.supports[role.index])
    support = Support(problem, measured, role.part, saved.support, shortest=shortest.brief)
    return _ChainWork(support, chain, "support", None, seconds)


@dataclass(frozen=True)
class _ChainWork:
    """Another kind of job's work, run as a chain of an analysis.

    Its state is saved in the `field` of `AnalysisState`. Its progress shows any `stage` given here,
    and adds the `seconds` of the earlier stages. A search under another concavity
    `has_other_scores`, which cannot be compared with the job's.
    """

    work: Work
    chain: int
    field: str
    stage: str | None
    seconds: float = 0.0
    has_other_scores: bool = False

    @property
    def finished(self) -> bool:
        return self.work.finished

    def save(self) -> AnalysisState:
        state: dict[str, Any] = {self.field: self.work.save()}
        return AnalysisState(self.chain, **state)

    def best_tree(self) -> KnownTree | None:
        return None if self.has_other_scores else self.work.best_tree()

    def advance(self, seconds: float, watch: Watcher) -> None:
        self.work.advance(seconds, lambda progress: watch(self._as_job_progress(progress)))

    def _as_job_progress(self, progress: Progress) -> Progress:
        return replace(
            progress,
            best_score=None if self.has_other_scores else progress.best_score,
            stage=self.stage or progress.stage,
            seconds=self.seconds + progress.seconds,
        )
