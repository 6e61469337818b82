"""Branch and bound against XMP, on what XMP cannot solve, and on two workers."""

import math
from statistics import median

from benchmarks import peers
from benchmarks.harness import Row, Service, Table, running_service
from benchmarks.options import Matrix, Options
from benchmarks.searching import Search, as_ratio, in_seconds, mean_row, search_seeds, with_range

UNSOLVED_SECONDS = 60
LONGEST_SECONDS = 300
LONG_SEARCH = "h4"


def solved(options: Options) -> Table:
    runs = {row: peers.xmp(options, row.path) for row in options.matrices("exact", "solved")}
    rows, ratios = [], []
    with running_service() as service:
        for matrix, theirs in runs.items():
            ours = _prove(options, service, matrix, LONGEST_SECONDS)
            seconds = _seconds_to_proof(ours)
            ratios.append(theirs.seconds / seconds)
            same = _agree(ours, matrix.score, matrix.tree_count) and (
                theirs.capped or _agree(ours, theirs.score, theirs.tree_count)
            )
            times = (in_seconds(seconds), in_seconds(theirs.seconds, capped=theirs.capped))
            cells = (matrix.name, *_answer(ours), *times, as_ratio(ratios[-1]))
            rows.append(Row(cells, same and all(run.proven for run in ours)))
    if ratios:
        rows.append(mean_row(ratios, 5, 6))
    return Table(
        "Exact search against XMP's better bound: target the same score and number of trees. "
        f"Seeds: {options.seeds}; XMP takes none. {peers.provenance('XMP', list(runs.values()))}",
        ("Matrix", "Score", "Trees", "fewsteps", "XMP", "Faster by"),
        tuple(rows),
    )


def unsolved(options: Options) -> Table:
    rows = []
    with running_service() as service:
        for matrix in options.matrices("exact", "unsolved"):
            ours = _prove(options, service, matrix, UNSOLVED_SECONDS)
            seconds = _seconds_to_proof(ours)
            bound = with_range(int(run.lower_bound or 0) for run in ours)
            right = not matrix.score or _agree(ours, matrix.score, matrix.tree_count)
            cells = (matrix.name, *_answer(ours), bound, in_seconds(seconds))
            rows.append(Row(cells, right and seconds <= UNSOLVED_SECONDS, binding=not right))
    if rows:
        proven = sum(row.met for row in rows)
        rows.append(Row(("Proven", "", "", "", f"{proven} of {len(rows)}"), proven >= 2))
    return Table(
        f"What XMP does not solve in {UNSOLVED_SECONDS} s: target two proven in that time. "
        f"Seeds: {options.seeds}",
        ("Matrix", "Score", "Trees", "Lower bound", "Proof"),
        tuple(rows),
    )


def two_workers(options: Options) -> Table:
    rows = []
    for matrix in options.matrices("exact", "solved") + options.matrices("exact", "unsolved"):
        if not options.rows and matrix.name != LONG_SEARCH:
            continue
        with running_service() as service:
            alone = _prove(options, service, matrix, LONGEST_SECONDS)
        with running_service(workers=2) as service:
            paired = _prove(options, service, matrix, LONGEST_SECONDS, parallel=2)
        one, two = _seconds_to_proof(alone), _seconds_to_proof(paired)
        ratio = one / two if math.isfinite(one) else 0
        same = _agree(alone + paired, alone[0].score, alone[0].tree_count)
        cells = (matrix.name, *_answer(alone + paired), in_seconds(one), in_seconds(two))
        rows.append(Row((*cells, as_ratio(ratio)), same and ratio >= 1.8))
    return Table(
        f"Exact search on two workers: target 1.8x, with the same answer. Seeds: {options.seeds}",
        ("Matrix", "Score", "Trees", "One worker", "Two workers", "Faster by"),
        tuple(rows),
    )


def _prove(
    options: Options, service: Service, matrix: Matrix, time_limit: float, **settings: object
) -> list[Search]:
    settings |= {"method": "branch_and_bound", "max_trees": 100_000, "time_limit": time_limit}
    return search_seeds(options, service, matrix, **settings)


def _seconds_to_proof(runs: list[Search]) -> float:
    return median(run.seconds if run.proven else math.inf for run in runs)


def _agree(runs: list[Search], score: float | None, tree_count: int | None) -> bool:
    """Whether every run that claims a proof has this answer."""
    return all((run.score, run.tree_count) == (score, tree_count) for run in runs if run.proven)


def _answer(runs: list[Search]) -> tuple[str, str]:
    return with_range(run.score for run in runs), with_range(run.tree_count for run in runs)
