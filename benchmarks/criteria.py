"""Searches under implied weights and with inapplicable cells."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from statistics import median

from benchmarks import peers
from benchmarks.harness import Row, Service, Table, running_service
from benchmarks.options import Options
from benchmarks.searching import as_ratio, in_seconds, job_result, mean_row

_PRINTED_DECIMALS = 5
_TIMES_SOONER = {"missing": 15, "inapplicable": 30}
_TITLES = {"missing": "implied weights", "inapplicable": "inapplicable cells"}
_MOST_TIMES_EQUAL_WEIGHTS = 5
_LARGE_SCORE, _LARGE_BYTES = 1165, 300e6


@dataclass(frozen=True)
class Case:
    path: Path
    gaps: str = "missing"
    concavity: str = ""
    is_extended: bool = False
    best_known: float = math.inf

    @property
    def cells(self) -> tuple[str, ...]:
        return self.path.stem, self.gaps, self.concavity + ", extended" * self.is_extended

    def search(
        self, service: Service, watch: Callable[[], None] | None = None, **settings: object
    ) -> tuple[float, float]:
        """The score as other programs print it, and the seconds."""
        if self.concavity:
            settings |= {"concavity": self.concavity, "extended_weights": self.is_extended}
        settings |= {"assumptions": "ignore", "gaps": self.gaps}
        alignment = self.path.read_bytes()
        result, seconds = job_result(service, self.path.stem, alignment, watch, **settings)
        return round(result["score"], _PRINTED_DECIMALS), seconds

    def peer(self, options: Options) -> peers.PeerRun:
        return peers.treesearch(options, self.path, self.gaps, self.concavity, self.is_extended)


def cases(options: Options) -> list[Case]:
    every = [
        Case(
            options.file(f"morphology/{row['file']}"),
            row["gaps"],
            row["concavity"],
            bool(row["extended_weights"]),
            float(row["best_known"]),
        )
        for row in options.table("criteria")
    ]
    return [case for case in every if options.is_picked(case.path.stem)]


def defaults(options: Options) -> Table:
    rows, ratios = [], dict[str, list[float]]()
    with running_service() as service:
        equal_weights_seconds = cache(lambda path: Case(path).search(service)[1])
        for case in cases(options):
            score, seconds = case.search(service)
            ratio = seconds / equal_weights_seconds(case.path)
            ratios.setdefault(case.gaps, []).append(ratio)
            better = " (better)" * (score < case.best_known)
            scores = f"{case.best_known:.10g}", f"{score:.10g}{better}"
            times = in_seconds(seconds), f"{ratio:.1f}x"
            rows.append(Row((*case.cells, *scores, *times), score <= case.best_known))
    for gaps, found in ratios.items():
        label = f"Median with {_TITLES[gaps]}, target {_MOST_TIMES_EQUAL_WEIGHTS}x"
        cells = (label, *[""] * 5, f"{median(found):.1f}x")
        rows.append(Row(cells, median(found) <= _MOST_TIMES_EQUAL_WEIGHTS))
    columns = ("Matrix", "Gaps", "k", "Best known", "Score", "Time", "Against equal weights")
    return Table("Default settings under each criterion", columns, tuple(rows))


def time_to_score(options: Options) -> Table:
    runs = {case: case.peer(options) for case in cases(options)}
    rows, ratios = [], dict[str, list[float]]()
    with running_service() as service:
        for case, theirs in runs.items():
            limits = {"stop_at_score": theirs.score, "time_limit": peers.TREESEARCH_SECONDS}
            ours = [
                case.search(service, None, seed=seed + 1, **limits) for seed in range(options.seeds)
            ]
            seconds = median(taken if score <= theirs.score else math.inf for score, taken in ours)
            ratios.setdefault(case.gaps, []).append(ratio := theirs.first_seconds / seconds)
            times = in_seconds(seconds), in_seconds(theirs.first_seconds), as_ratio(ratio)
            rows.append(Row((*case.cells, f"{theirs.score:.10g}", *times), ratio > 0))
    for gaps, found in ratios.items():
        rows.append(mean_row(found, _TIMES_SOONER[gaps], 7, f"with {_TITLES[gaps]}"))
    return Table(
        f"Time to the score that TreeSearch has after {peers.TREESEARCH_SECONDS} s. Seeds: "
        f"{options.seeds}, and 1 of TreeSearch. {peers.provenance('TreeSearch', [*runs.values()])}",
        ("Matrix", "Gaps", "k", "TreeSearch's score", "fewsteps", "TreeSearch", "Sooner by"),
        tuple(rows),
    )


def large_matrix(options: Options) -> Table:
    case, peaks = Case(options.file("hard/mbank_X30754.nex"), "inapplicable"), list[int]()
    with running_service() as service:
        score, seconds = case.search(service, lambda: peaks.extend(service.peak_memory().values()))
    cells = (case.path.stem, f"{score:g}", in_seconds(seconds), f"{max(peaks) / 1e6:.0f} MB")
    return Table(
        f"A large matrix with inapplicable cells: target {_LARGE_SCORE} steps, under 300 MB",
        ("Matrix", "Score", "Time", "Largest process"),
        (Row(cells, score <= _LARGE_SCORE and max(peaks) < _LARGE_BYTES),),
    )
