"""Heuristic search against MPBoot, and against each matrix's reference score.

Each of our seeds is paired with one of MPBoot's, which are used in turn if they are fewer.
"""

import math
from collections.abc import Iterator, Sequence
from functools import partial
from itertools import cycle
from statistics import median, median_high, median_low

from benchmarks import peers
from benchmarks.harness import Row, Service, Table, running_service
from benchmarks.options import Matrix, Options
from benchmarks.peers import PeerRun
from benchmarks.plot import Panel, score_against_time
from benchmarks.searching import as_ratio, in_seconds, mean_row, search, search_seeds, with_range

SCALE_SECONDS = 60
SCALE_BYTES = 1e9


def search_rows(options: Options) -> list[Matrix]:
    return options.matrices("molecular", "search")


def step_matrix_rows(options: Options) -> list[Matrix]:
    return [row for row in search_rows(options) if row.name in ("raxml_101", "raxml_150")]


def time_to_score(options: Options) -> Table:
    title = "Time to MPBoot's final score: target 3x sooner on each"
    return _race(options, search_rows(options), title, each=3, overall=40)


def step_matrix(options: Options) -> Table:
    title = "Time to MPBoot's final score with transitions 1, transversions 2: target 10x sooner"
    return _race(options, step_matrix_rows(options), title, each=10, weighted=True)


def defaults(options: Options) -> Table:
    runs = {matrix: peers.mpboot(options, matrix.path) for matrix in search_rows(options)}
    rows = []
    with running_service() as service:
        for matrix, theirs in runs.items():
            ours = search_seeds(options, service, matrix)
            # A run that was capped might have gone on to the reference score.
            to_beat = median_low(
                min(run.score, matrix.score or 0) if run.capped else run.score for run in theirs
            )
            seconds, allowed = median(run.seconds for run in ours), _run_time(theirs)
            scores = (with_range(run.score for run in side) for side in (ours, theirs))
            times = (in_seconds(seconds), in_seconds(allowed, capped=_capped(theirs)))
            met = median_high(run.score for run in ours) <= to_beat and allowed >= 3 * seconds
            rows.append(Row((matrix.name, *scores, *times, as_ratio(allowed / seconds)), met))
    title = "Default settings: target no longer a tree, in a third of the time"
    columns = ("Matrix", "Score", "MPBoot's", "Time", "MPBoot's", "Faster by")
    return Table(_caption(title, options, runs), columns, tuple(rows))


def best_known(options: Options) -> Table:
    runs = {matrix: peers.mpboot(options, matrix.path) for matrix in search_rows(options)}
    rows, panels = [], []
    with running_service() as service:
        for matrix, theirs in runs.items():
            assert matrix.score
            allowed = _run_time(theirs)
            settings = {"effort": options.effort, "time_limit": allowed}
            ours = search_seeds(options, service, matrix, stop_at_score=matrix.score, **settings)
            seconds = median(run.seconds if run.score <= matrix.score else math.inf for run in ours)
            scores = (str(matrix.score), with_range(run.score for run in ours))
            times = (in_seconds(seconds), in_seconds(allowed, capped=_capped(theirs)))
            rows.append(Row((matrix.name, *scores, *times), seconds <= allowed, binding=False))
            panels.append(Panel(matrix.name, matrix.score, ours, theirs))
    if rows:
        reached = sum(row.met for row in rows)
        cells = ("Reached", "", f"{reached} of {len(rows)}", "", "")
        rows.append(Row(cells, reached >= 0.9 * len(rows)))
        if options.plot:
            options.plot.write_text(score_against_time(panels))
    title = f"The reference score in MPBoot's run time, at effort {options.effort}: target 9 of 10"
    columns = ("Matrix", "Reference score", "Score", "Reached after", "MPBoot's run")
    return Table(_caption(title, options, runs), columns, tuple(rows))


def morphology(options: Options) -> Table:
    rows = []
    with running_service() as service:
        for matrix in options.matrices("morphology"):
            assert matrix.score
            ours = search_seeds(options, service, matrix)
            scores = [run.score for run in ours]
            seconds = in_seconds(median(run.seconds for run in ours))
            cells = (matrix.name, str(matrix.score), with_range(scores), seconds)
            rows.append(Row(cells, median_high(scores) <= matrix.score))
    return Table(
        f"Default settings on morphology: target TNT's best score. Seeds: {options.seeds}",
        ("Matrix", "TNT's best", "Score", "Time"),
        tuple(rows),
    )


def scale(options: Options) -> Table:
    rows = []
    for matrix in options.matrices("molecular", "scale"):
        peaks: list[int] = []
        with running_service() as service:
            watch = partial(_note_peak, service, peaks)
            ours = search_seeds(options, service, matrix, watch=watch, time_limit=SCALE_SECONDS)
        scores = (str(matrix.score or ""), with_range(run.score for run in ours))
        costs = (in_seconds(median(run.seconds for run in ours)), f"{max(peaks) / 1e6:.0f} MB")
        rows.append(Row((matrix.name, *scores, *costs), max(peaks) < SCALE_BYTES))
    return Table(
        f"Large matrices with a limit of {SCALE_SECONDS} s: target a finished job, with no process "
        f"over 1 GB. Seeds: {options.seeds}",
        ("Matrix", "Reference score", "Score", "Time", "Largest process"),
        tuple(rows),
    )


def _note_peak(service: Service, peaks: list[int]) -> None:
    peaks += service.peak_memory().values()


def _race(
    options: Options,
    matrices: list[Matrix],
    title: str,
    *,
    each: float,
    overall: float | None = None,
    weighted: bool = False,
) -> Table:
    runs = {matrix: peers.mpboot(options, matrix.path, weighted=weighted) for matrix in matrices}
    rows, ratios = [], []
    with running_service() as service:
        for matrix, theirs in runs.items():
            seconds = median(_times_to_match(options, service, matrix, theirs, weighted))
            first = median(run.first_seconds for run in theirs)
            ratios.append(first / seconds)
            score = with_range(run.score for run in theirs) + " (capped)" * _capped(theirs)
            mark = " (or sooner)" * any(run.among_starts for run in theirs)
            cells = (matrix.name, score, in_seconds(seconds), in_seconds(first) + mark)
            rows.append(Row((*cells, as_ratio(ratios[-1])), ratios[-1] >= each))
    if overall and ratios:
        rows.append(mean_row(ratios, overall, 5))
    columns = ("Matrix", "MPBoot's score", "fewsteps", "MPBoot", "Sooner by")
    return Table(_caption(title, options, runs), columns, tuple(rows))


def _times_to_match(
    options: Options, service: Service, matrix: Matrix, theirs: list[PeerRun], weighted: bool
) -> Iterator[float]:
    settings: dict[str, object] = {"step_matrix": "transition_transversion"} if weighted else {}
    for seed, run in zip(range(1, options.seeds + 1), cycle(theirs)):
        settings |= {"seed": seed, "stop_at_score": run.score, "time_limit": run.seconds}
        ours = search(service, matrix, None, **settings)
        yield ours.seconds if ours.score <= run.score else math.inf


def _run_time(runs: Sequence[PeerRun]) -> float:
    return median(run.seconds for run in runs)


def _capped(runs: Sequence[PeerRun]) -> bool:
    return any(run.capped for run in runs)


def _caption(title: str, options: Options, runs: dict[Matrix, list[PeerRun]]) -> str:
    source = peers.provenance("MPBoot", [run for row in runs.values() for run in row])
    return f"{title}. Seeds: {options.seeds}, and {options.peer_seeds} of MPBoot. {source}"
