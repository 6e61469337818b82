"""Scoring over HTTP against phangorn in a separate process.

Both sides parse FASTA and Newick, and neither has a cached answer. Our time is the client's, from
building the request to having parsed the reply. Starting R and loading phangorn are not
counted.
"""

import subprocess
import tempfile
from functools import partial
from pathlib import Path

import click
import numpy as np

from benchmarks.harness import Row, Table, median_seconds, running_service
from benchmarks.options import Options
from benchmarks.synthetic import random_newick


def run(options: Options) -> Table:
    path = options.file("molecular/raxml_500.phy")
    alignment = _as_fasta(path)
    random = np.random.default_rng(1)
    rows = []
    with running_service() as service:
        stored = service.post("/v1/alignments", alignment=alignment)
        by_id = {"alignment_id": stored["alignment_id"].encode()}
        for task, tree_count, source, target in (
            ("One tree, upload included", 1, {"alignment": alignment}, 2),
            ("200 trees, alignment stored", 200, by_id, 20),
        ):
            trees = "".join(random_newick(stored["taxa"], random) for _ in range(tree_count))
            request = partial(service.post, "/v1/score", tree=trees.encode(), **source)
            ours, reply = median_seconds(request, options.repeats)
            theirs, scores = phangorn(options, path, trees, "loaded" if source is by_id else "read")
            if reply["cached"] or reply["scores"] != scores:
                raise click.ClickException(f"{task}: the scores were cached or not phangorn's")
            times = (f"{ours * 1000:.1f} ms", f"{theirs * 1000:.0f} ms")
            ratios = (f"{theirs / ours:.1f}x", f"{target}x")
            rows.append(Row((task, *times, *ratios), theirs / ours >= target))
    return Table(
        f"Scoring random trees on {path.name}: medians of {options.repeats}, all scores equal",
        ("Task", "fewsteps", "phangorn", "Faster by", "Target"),
        tuple(rows),
    )


def _as_fasta(path: Path) -> bytes:
    """The format that phangorn is given too. The file is interleaved PHYLIP."""
    header, *lines = filter(str.strip, path.read_text().splitlines())
    count = int(header.split()[0])
    rows = ("".join(lines[row::count]).split() for row in range(count))
    return "".join(f">{name}\n{''.join(cells)}\n" for name, *cells in rows).encode()


def phangorn(options: Options, alignment: Path, trees: str, task: str) -> tuple[float, list[float]]:
    """The median seconds of a task of the R script, and the trees' scores."""
    script = Path(__file__).with_name("phangorn_scoring.R")
    with tempfile.NamedTemporaryFile("w") as tree_file:
        tree_file.write(trees)
        tree_file.flush()
        arguments = [alignment, tree_file.name, task, options.repeats]
        try:
            output = subprocess.check_output([options.rscript, script, *map(str, arguments)])
        except (OSError, subprocess.CalledProcessError) as error:
            raise click.ClickException(f"phangorn did not run: {error}") from error
    seconds, *scores = map(float, output.split())
    return seconds, scores
