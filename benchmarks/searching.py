"""One search through the service, timed from submission to result and then checked."""

import math
import time
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cache
from statistics import median_high
from typing import Any

import click

from benchmarks.harness import Row, Service
from benchmarks.options import Matrix, Options
from benchmarks.rescoring import Rescorer

_POLL_SECONDS = 0.25
_rescorer = cache(Rescorer)


@dataclass(frozen=True)
class Search:
    seconds: float
    score: int
    tree_count: int
    proven: bool
    lower_bound: float | None
    history: tuple[tuple[float, int], ...]
    """Each improvement, with all the time outside the search counted as coming before it."""


def job_result(
    service: Service,
    name: str,
    alignment: bytes,
    watch: Callable[[], None] | None = None,
    route: str = "searches",
    /,
    **settings: object,
) -> tuple[Any, float]:
    """A job's result and its seconds. `watch` is called a few times a second meanwhile."""
    fields = {field: str(value).encode() for field, value in settings.items()}
    start = time.perf_counter()
    job = service.post(f"/v1/{route}", alignment=alignment, **fields)
    while job["status"] in ("queued", "running"):
        job = service.get(f"/v1/jobs/{job['id']}?wait={_POLL_SECONDS if watch else 300}")
        if watch:
            watch()
    if job["status"] != "finished":
        raise click.ClickException(f"{name}: the job {job['status']}: {job['error']}")
    return service.get(f"/v1/jobs/{job['id']}/result"), time.perf_counter() - start


def search(
    service: Service, matrix: Matrix, watch: Callable[[], None] | None = None, **settings: object
) -> Search:
    ignoring = {"assumptions": "ignore"} if matrix.path.suffix == ".nex" else {}
    alignment = matrix.path.read_bytes()
    result, seconds = job_result(service, matrix.name, alignment, watch, **ignoring, **settings)

    rescorer = _rescorer(matrix.path, matrix.datatype, weighted="step_matrix" in settings)
    try:
        lengths = rescorer.lengths(result["trees"])
    except ValueError as error:
        raise click.ClickException(f"{matrix.name}: {error}") from error
    if set(lengths) != {result["score"]}:
        raise click.ClickException(
            f"{matrix.name}: trees said to score {result['score']} score {sorted(set(lengths))}"
        )
    outside = seconds - result["seconds"]
    history = tuple((step["seconds"] + outside, int(step["score"])) for step in result["history"])
    click.echo(f"{matrix.name} {settings}: {lengths[0]} in {seconds:.3f} s", err=True)
    return Search(
        seconds, lengths[0], len(lengths), result["proven_optimal"], result["lower_bound"], history
    )


def search_seeds(
    options: Options, service: Service, matrix: Matrix, **settings: Any
) -> list[Search]:
    return [search(service, matrix, seed=seed, **settings) for seed in range(1, options.seeds + 1)]


def in_seconds(seconds: float, *, capped: bool = False) -> str:
    if math.isinf(seconds):
        return "not reached"
    decimals = 3 if seconds < 1 else 2 if seconds < 10 else 1
    return f"{'>' * capped}{seconds:.{decimals}f} s"


def as_ratio(ratio: float) -> str:
    """Rounded down, so that a near miss doesn't read as its target."""
    return f"{math.floor(ratio * 10) / 10:.1f}x"


def with_range(scores: Iterable[float]) -> str:
    """The median, and the range where seeds differ."""
    low, *_, high = ordered = sorted([*scores] * 2)
    return f"{median_high(ordered)}" + (f" ({low}-{high})" if low < high else "")


def mean_row(ratios: list[float], target: float, columns: int, of: str = "") -> Row:
    """The geometric mean, which is zero if a score was never reached."""
    mean = math.pow(math.prod(ratios), 1 / len(ratios))
    label = f"Geometric mean {of or f'of {len(ratios)}'}, target {target}x"
    return Row((label, *[""] * (columns - 2), as_ratio(mean)), mean >= target)
