"""Run the benchmarks and print their tables as Markdown."""

import sys
from pathlib import Path
from typing import Any

import click

from benchmarks import (
    criteria,
    estimates,
    exact,
    explaining,
    genomes,
    heuristic,
    load,
    long_branches,
    peers,
    published,
    reading,
    scaling,
    scoring,
    sharing,
)
from benchmarks.harness import describe_machine
from benchmarks.options import Options

BENCHMARKS = {
    "scoring": scoring.run,
    "scaling": scaling.run,
    "reading": reading.run,
    "time-to-score": heuristic.time_to_score,
    "defaults": heuristic.defaults,
    "best-known": heuristic.best_known,
    "step-matrix": heuristic.step_matrix,
    "morphology": heuristic.morphology,
    "criteria": criteria.defaults,
    "criteria-race": criteria.time_to_score,
    "criteria-large": criteria.large_matrix,
    "published": published.consensus,
    "tree-counts": published.tree_counts,
    "islands": published.islands,
    "exact": exact.solved,
    "unsolved": exact.unsolved,
    "scale": heuristic.scale,
    "two-workers": exact.two_workers,
    "load": load.run,
    "small-scores": sharing.small_scores,
    "tiny-search": sharing.tiny_search,
    "fair-turns": sharing.fair_turns,
    "estimates": estimates.run,
    "reconstruct": explaining.reconstruction,
    "bootstrap": explaining.bootstrap,
    "rogues": explaining.rogues,
    "genome-build": genomes.build,
    "genome-place": genomes.placing,
    "genome-score": genomes.scoring,
    "genome-large": genomes.large_search,
    "long-branches": long_branches.run,
}

_COUNT = click.IntRange(min=1)
_FOLDER = click.Path(file_okay=False, path_type=Path)


@click.command(context_settings={"show_default": True})
@click.argument("names", nargs=-1, type=click.Choice(list(BENCHMARKS)))
@click.option(
    "--data",
    type=_FOLDER,
    default=Path(__file__).resolve().parents[2] / "shared" / "benchmarks",
    show_default="../shared/benchmarks",
    help="The folder of public matrices.",
)
@click.option("--rows", default="", help="Search only these matrices, such as raxml_101,e1.")
@click.option("--repeats", type=_COUNT, default=7, help="Runs for each median of scoring.")
@click.option("--seeds", type=_COUNT, default=3, help="Seeds for each median of searching.")
@click.option("--effort", type=_COUNT, default=9, help="The effort of best-known.")
@click.option("--plot", type=click.Path(path_type=Path), help="Where best-known draws its SVG.")
@click.option(
    "--rscript", default="Rscript", help="The Rscript of an R with phangorn and TreeSearch."
)
@click.option("--mpboot", default="mpboot-avx", help="MPBoot's program.")
@click.option("--xmp", default="fastdnamp", help="XMP's program.")
@click.option("--usher", default="usher-sampled", help="UShER's program usher-sampled.")
@click.option("--matoptimize", default="matOptimize", help="UShER's program matOptimize.")
@click.option("--peer-seeds", type=_COUNT, show_default="--seeds", help="MPBoot's seeds.")
@click.option("--peer-cap", type=_COUNT, default=250, help="CPU seconds for a peer's run.")
@click.option("--outcomes", type=_FOLDER, help="Keep the peers' runs here, and reuse those found.")
@click.option(
    "--release",
    type=click.Path(exists=True, dir_okay=False, path_type=Path),
    help="An earlier release's fewsteps program, against which some are timed.",
)
@click.option("--peers-only", is_flag=True, help="Only run the searching peers, into --outcomes.")
def main(names: tuple[str, ...], peers_only: bool, **given: Any) -> None:
    """Run the named benchmarks, or all. The exit code is 1 if a target is missed or unmeasured."""
    given["rows"] = tuple(filter(None, given["rows"].split(",")))
    given["peer_seeds"] = min(given["peer_seeds"] or given["seeds"], given["seeds"])
    options = Options(**given)
    if unknown := set(options.rows) - {path.stem for path in options.data.glob("*/*")}:
        raise click.UsageError(f"{options.data} has no matrix {', '.join(sorted(unknown))}")
    if peers_only:
        _run_peers(options, set(names or BENCHMARKS))
        return
    click.echo(describe_machine())
    missed = False
    for name in names or BENCHMARKS:
        try:
            table = BENCHMARKS[name](options)
        except click.ClickException as error:
            click.echo(f"\n{name}: NOT MEASURED. {error.message}")
            missed = True
            continue
        if table.rows:
            click.echo(f"\n{table.markdown()}")
        missed |= any(row.binding and not row.met for row in table.rows)
    sys.exit(missed)


def _run_peers(options: Options, names: set[str]) -> None:
    if not options.outcomes:
        raise click.UsageError("--peers-only needs --outcomes")
    if names & {"time-to-score", "defaults", "best-known"}:
        for matrix in heuristic.search_rows(options):
            peers.mpboot(options, matrix.path)
    if "step-matrix" in names:
        for matrix in heuristic.step_matrix_rows(options):
            peers.mpboot(options, matrix.path, weighted=True)
    if "criteria-race" in names:
        for case in criteria.cases(options):
            case.peer(options)
    if "exact" in names:
        for matrix in options.matrices("exact", "solved"):
            peers.xmp(options, matrix.path)


main(prog_name="python -m benchmarks")
