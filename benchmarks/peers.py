"""Runs of MPBoot, XMP and TreeSearch, timed by the processor and kept as raw outcomes.

A peer's time is its CPU time, which waiting for a busy machine does not lengthen. Ours is always
the client's wall time.
"""

import json
import math
import re
import resource
import shutil
import subprocess
import tempfile
import time
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import asdict, dataclass, replace
from pathlib import Path

import click

from benchmarks.options import Options

MEMORY_KB = 4_000_000
WALL_FACTOR = 10
"""Caps are in CPU seconds. A peer that hangs is ended after this many times as long."""

TREESEARCH_SECONDS = 10
TRANSITION_TRANSVERSION = "4\n0 2 1 2\n2 0 2 1\n1 2 0 2\n2 1 2 0\n"

_CONFINED = 'ulimit -c 0 && ulimit -v "$1" && ulimit -t "$2" && shift 2 && echo $$ && exec "$@"'
_MPBOOT_SCORE = re.compile(
    r"(?:Current best(?: tree)? score:|BETTER TREE FOUND at iteration \d+:|BEST SCORE FOUND :"
    r"|Parsimony score:) (\d+)"
)


@dataclass(frozen=True)
class Outcome:
    command: list[str]
    lines: list[tuple[float, float, str]]
    """What it printed, with the CPU and wall seconds at which each line came."""
    cpu_seconds: float
    wall_seconds: float
    capped: bool
    reused: bool = False


@dataclass(frozen=True)
class PeerRun:
    history: tuple[tuple[float, float], ...]
    """The seconds and score of each improvement."""
    seconds: float
    capped: bool
    reused: bool
    tree_count: int | None = None
    among_starts: bool = False
    """MPBoot prints its best starting tree only after the last one, however soon it came."""

    @property
    def score(self) -> float:
        return self.history[-1][1]

    @property
    def first_seconds(self) -> float:
        return self.history[-1][0]


def mpboot(options: Options, matrix: Path, *, weighted: bool = False) -> list[PeerRun]:
    """A run for each of the peer's seeds, with transversions at 2 if weighted."""
    runs = []
    for seed in range(1, options.peer_seeds + 1):
        name = f"mpboot-{matrix.stem}{'-weighted' * weighted}-seed{seed}"
        arguments = ["-s", matrix.name, "-seed", str(seed), *["-cost", "costs.txt"] * weighted]
        outcome = _outcome(options, name, "mpboot", arguments, matrix, options.peer_cap)
        history: list[tuple[float, float]] = []
        among_starts = False
        for seconds, _, line in outcome.lines:
            found = _MPBOOT_SCORE.match(line)
            if found and (not history or int(found[1]) < history[-1][1]):
                history.append((seconds, int(found[1])))
                among_starts = line.startswith("Current best score")
        if not history:
            raise click.ClickException(f"{name} printed no score; raise --peer-cap")
        run = PeerRun(tuple(history), outcome.cpu_seconds, outcome.capped, outcome.reused)
        runs.append(replace(run, among_starts=among_starts))
    return runs


def mpboot_bootstrap(options: Options, matrix: Path, replicates: int) -> PeerRun:
    """MPBoot's approximate bootstrap, of which only the time is kept."""
    arguments = ["-s", matrix.name, "-seed", "1", "-bb", str(replicates)]
    name = f"mpboot-{matrix.stem}-bb{replicates}"
    outcome = _outcome(options, name, "mpboot", arguments, matrix, options.peer_cap)
    return PeerRun((), outcome.cpu_seconds, outcome.capped, outcome.reused)


def xmp(options: Options, matrix: Path) -> PeerRun:
    """The faster of XMP's two bounds. It takes no seed."""
    arguments = ["--tbr=N", "-m", "100000"]
    name = f"xmp-{matrix.stem}"
    first = _outcome(options, name, "xmp", [*arguments, matrix.name], matrix, options.peer_cap)
    second = _outcome(
        options, f"{name}-Bp", "xmp", [*arguments, "-Bp", matrix.name], matrix, first.cpu_seconds
    )
    best = min(first, second, key=lambda outcome: (outcome.capped, outcome.cpu_seconds))
    if best.capped:
        return PeerRun((), min(first.cpu_seconds, second.cpu_seconds), True, best.reused)
    text = "\n".join(line for *_, line in best.lines)
    if not (found := re.search(r"Each tree has score (\d+)", text)):
        raise click.ClickException(f"{name} printed no score")
    history = ((best.cpu_seconds, int(found[1])),)
    return PeerRun(history, best.cpu_seconds, False, best.reused, text.count("TREE FASTDNAMP_"))


def treesearch(
    options: Options, matrix: Path, gaps: str, concavity: str, extended: bool
) -> PeerRun:
    """Its first seconds of searching, without R's start or the reading of the matrix."""
    script = str(Path(__file__).with_name("treesearch.R"))
    settings = [gaps, concavity or "Inf", str(extended).upper()]
    name = "-".join(["treesearch", matrix.stem, *settings])
    arguments = [script, matrix.name, *settings, str(TREESEARCH_SECONDS)]
    outcome = _outcome(options, name, "rscript", arguments, matrix, 6 * TREESEARCH_SECONDS)
    reports = [line.split()[1:] for *_, line in outcome.lines if line.startswith("score ")]
    history: list[tuple[float, float]] = []
    for seconds, score in reports:
        if not history or float(score) < history[-1][1]:
            history.append((float(seconds), float(score)))
    if not history:
        raise click.ClickException(f"{name} printed no score")
    return PeerRun(tuple(history), float(reports[-1][0]), outcome.capped, outcome.reused)


def provenance(peer: str, runs: Sequence[PeerRun]) -> str:
    """For a caption: where the peer's figures come from."""
    reused = sum(run.reused for run in runs)
    text = f"{peer}'s figures are " + (
        f"reused from earlier runs ({reused} of {len(runs)})" if reused else "from this run"
    )
    if any(run.capped for run in runs):
        text += "; > or (capped) marks a run that was cut short"
    return text


def _outcome(
    options: Options, name: str, peer: str, arguments: list[str], matrix: Path, cap: float
) -> Outcome:
    kept = options.outcomes / f"{name}.json" if options.outcomes else None
    if kept and kept.is_file():
        outcome = Outcome(**json.loads(kept.read_text()))
        # A run that was capped much sooner than now asked for says too little.
        if not outcome.capped or outcome.cpu_seconds > cap - 1:
            return replace(outcome, reused=True)
    program = options.program(peer)
    click.echo(f"Running {name}", err=True)
    outcome = _run([program, *arguments], matrix, math.ceil(cap))
    if kept:
        kept.parent.mkdir(parents=True, exist_ok=True)
        (draft := kept.with_suffix(".part")).write_text(json.dumps(asdict(outcome)))
        draft.replace(kept)
    return outcome


def _run(command: list[str], matrix: Path, cap: int) -> Outcome:
    with tempfile.TemporaryDirectory() as folder:
        shutil.copyfile(matrix, Path(folder, matrix.name))
        Path(folder, "costs.txt").write_text(TRANSITION_TRANSVERSION)
        return run_in(Path(folder), command, cap)


def run_in(folder: Path, command: list[str], cap: int, memory_kb: int = MEMORY_KB) -> Outcome:
    confined = ["timeout", "--foreground", str(WALL_FACTOR * cap), "sh", "-c", _CONFINED, "sh"]
    confined += [str(memory_kb), str(cap), "stdbuf", "-oL", *command]
    lines = []
    errors = folder / "errors.txt"
    cpu_before, start = _children_cpu_seconds(), time.perf_counter()
    with (
        errors.open("w") as log,
        subprocess.Popen(
            confined, cwd=folder, stdout=subprocess.PIPE, stderr=log, text=True
        ) as process,
    ):
        assert process.stdout
        clock = Path("/proc", process.stdout.readline().strip(), "schedstat")
        cpu = 0.0
        for line in process.stdout:
            with suppress(OSError, IndexError):  # It has ended, so the last reading stands.
                cpu = int(clock.read_text().split()[0]) / 1e9
            lines.append((cpu, time.perf_counter() - start, line.rstrip()))
    cpu, wall = _children_cpu_seconds() - cpu_before, time.perf_counter() - start
    capped = process.returncode != 0
    if capped and cpu < 0.95 * cap:
        last_words = [line for *_, line in lines[-3:]] + errors.read_text().splitlines()[-3:]
        raise click.ClickException(f"{' '.join(command)} failed: {' '.join(last_words)}")
    return Outcome(command, lines, cpu, wall, capped)


def _children_cpu_seconds() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime
