"""Pathogen genomes through the service on one worker, against UShER's CPU time.

Every tree, ours and theirs, is rescored by `genome_files.py`. Memory is that of the service's
largest process, the store included.
"""

import random
import time
from typing import Any

import click

from benchmarks import usher
from benchmarks.genome_files import Genomes, pruned, text_of
from benchmarks.harness import Row, Service, Table, running_service
from benchmarks.options import Options
from benchmarks.searching import job_result

SMALL, MIDDLE, LARGE = "sarscov2_BA.1.17.2", "sarscov2_100k", "sarscov2_364k"
NEW_SAMPLES = 500
PUBLISHED = 74_848
_FILES = {
    SMALL: ("maple.gz", "matOptimize.nwk.xz"),
    MIDDLE: ("maple.xz", "nwk.xz"),
    LARGE: ("maple.xz", "nwk.xz"),
}
_COLUMNS = ("Measure", "fewsteps", "Peer")


def _files(options: Options, name: str) -> tuple[Genomes, bytes, str]:
    """The genomes, their file as it is, and their tree."""
    data, tree = (options.file(f"genomes/{name}.{suffix}") for suffix in _FILES[name])
    return Genomes(data), data.read_bytes(), text_of(tree)


def _megabytes(service: Service) -> float:
    return max(service.peak_memory().values()) / 2**20


def _rescored(genomes: Genomes, newick: str, score: int) -> int:
    if (length := genomes.length(newick)) != score:
        raise click.ClickException(f"a tree that was said to score {score} has length {length}")
    return length


def _search(
    service: Service, genomes: Genomes, file: bytes, **settings: object
) -> tuple[float, Any]:
    result, seconds = job_result(service, "genomes", file, None, **settings)
    _rescored(genomes, result["trees"][0], result["score"])
    return seconds, result


def _source(run: usher.UsherRun) -> str:
    origin = "reused from an earlier run" if run.reused else "from this run"
    return f"The peers' figures are {origin}"


def build(options: Options) -> Table:
    genomes, _, _ = _files(options, SMALL)
    path = options.file(f"genomes/{SMALL}.vcf.gz")
    theirs = usher.build(options, SMALL, genomes, path)
    length, vcf = (genomes.length(theirs.newick), path.read_bytes())
    with running_service() as service:
        soon, first = _search(service, genomes, vcf, stop_at_score=length)
        late, last = _search(service, genomes, vcf, time_limit=round(0.95 * theirs.seconds))
        memory = _megabytes(service)
    peer = f"{length} in {theirs.seconds:.1f} s"
    rows = (
        Row(
            ("Their length in a fifth of their time", f"{first['score']} in {soon:.1f} s", peer),
            first["score"] <= length and 5 * soon <= theirs.seconds,
        ),
        Row(
            ("A shorter tree in all of it", f"{last['score']} in {late:.1f} s", peer),
            last["score"] < length and late <= theirs.seconds,
        ),
        Row(("At most 250 MB", f"{memory:.0f} MB", ""), memory <= 250),
    )
    title = f"{SMALL} from VCF, against usher-sampled and matOptimize. {_source(theirs)}"
    return Table(title, _COLUMNS, rows)


def placing(options: Options) -> Table:
    rows, sources = [], set()
    for name, factor in (SMALL, 2), (LARGE, 10):
        genomes, _, tree = _files(options, name)
        first, *new = random.Random(1).sample(sorted(genomes.samples), NEW_SAMPLES + 1)
        theirs = usher.place(options, name, genomes, tree, new)
        old = sorted(genomes.samples.keys() - {first, *new})
        with running_service(0) as service:
            stored = service.post(
                "/v1/placements",
                alignment=genomes.maple(old),
                tree=pruned(theirs.backbone, [first]).encode(),
                samples=genomes.maple([first]),
            )
            backbone, samples = stored["backbone_id"].encode(), genomes.diff(new).encode()
            start = time.perf_counter()
            reply = service.post("/v1/placements", backbone_id=backbone, samples=samples)
            seconds, memory = time.perf_counter() - start, _megabytes(service)
        ours = _rescored(genomes, reply["newick"], reply["score"])
        length = genomes.length(theirs.newick)
        cells = f"{ours} in {seconds:.2f} s, {memory:.0f} MB", f"{length} in {theirs.seconds:.2f} s"
        is_met = ours <= length and factor * seconds <= theirs.seconds and memory < 1000
        rows.append(Row((f"{name}: no longer, {factor}x faster, under 1 GB", *cells), is_met))
        sources.add(_source(theirs))
    title = f"{NEW_SAMPLES} samples placed on a stored tree of the rest. {'. '.join(sources)}"
    return Table(title, _COLUMNS, tuple(rows))


def scoring(options: Options) -> Table:
    rows, first = [], None
    for name in MIDDLE, LARGE:
        genomes, file, tree = _files(options, name)
        with running_service(0) as service:
            idle, start = _megabytes(service), time.perf_counter()
            reply = service.post("/v1/score", alignment=file, tree=tree.encode())
            taken = time.perf_counter() - start
            figures = genomes.difference_count, taken, _megabytes(service) - idle
        first = first or figures
        sizes, seconds, memory = (value / base for value, base in zip(figures, first, strict=True))
        cells = (
            f"{figures[0]:,} ({sizes:.1f}x)",
            f"{figures[1]:.2f} s ({seconds:.1f}x)",
            f"{figures[2]:.0f} MB ({memory:.1f}x)",
        )
        length = _rescored(genomes, tree, reply["score"])
        rows.append(Row((name, str(length), *cells), max(seconds, memory) <= 1.25 * sizes))
    columns = ("Genomes", "Length", "Differences", "Time", "Further memory")
    return Table("Scoring the published tree, upload included", columns, tuple(rows))


def large_search(options: Options) -> Table:
    genomes, file, _ = _files(options, MIDDLE)
    with running_service() as service:
        seconds, result = _search(service, genomes, file, time_limit=590)
        memory = _megabytes(service)
    first = result["history"][0]
    cells = (
        f"{first['score']} in {first['seconds']:.0f} s",
        f"{result['score']} in {seconds:.0f} s",
        f"{memory:.0f} MB",
    )
    return Table(
        f"{MIDDLE} from nothing: within 0.5% of {PUBLISHED:,} in ten minutes, under 1 GB",
        ("First whole tree", "Result", "Memory"),
        (Row(cells, result["score"] <= 1.005 * PUBLISHED and seconds <= 600 and memory < 1000),),
    )
