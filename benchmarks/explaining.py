"""Ancestral states against phangorn, the bootstrap against MPBoot's, and the search for rogues."""

import random
import re
from functools import partial

import click
import numpy as np

from benchmarks import peers
from benchmarks.harness import Row, Table, median_seconds, running_service
from benchmarks.options import Options
from benchmarks.scoring import phangorn
from benchmarks.searching import as_ratio, in_seconds, job_result

REPLICATES = 1000
THOROUGH_EFFORT = 6
"""Eight full starts a replicate, where the default has a quick one."""


def reconstruction(options: Options) -> Table:
    path = options.file("molecular/raxml_500.phy")
    alignment = path.read_bytes()
    with running_service() as service:
        tree = job_result(service, path.name, alignment, effort=1)[0]["trees"][0]
        request = partial(service.post, "/v1/reconstruct", alignment=alignment, tree=tree.encode())
        ours, reply = median_seconds(request, options.repeats)
    theirs, scores = phangorn(options, path, tree, "ancestors")
    if reply["cached"] or [reply["score"]] != scores:
        raise click.ClickException("the reconstruction was cached, or its score is not phangorn's")
    cells = (in_seconds(ours), in_seconds(theirs), as_ratio(theirs / ours))
    return Table(
        f"Reconstructing {path.name}: medians of {options.repeats}, target no slower",
        ("fewsteps", "phangorn", "Faster by"),
        (Row(cells, ours <= theirs),),
    )


def bootstrap(options: Options) -> Table:
    path = options.file("molecular/raxml_150.phy")
    theirs = peers.mpboot_bootstrap(options, path, REPLICATES)
    with running_service() as service:
        run = partial(job_result, service, path.name, path.read_bytes(), None, "supports")
        quick, seconds = run(replicates=REPLICATES)
        # With one seed both resample alike, so they differ by their searches and not by chance.
        thorough, _ = run(replicates=REPLICATES, tree=quick["newick"], effort=THOROUGH_EFFORT)
    values = np.array([[clade["support"] for clade in job["clades"]] for job in (quick, thorough)])
    gaps, pearson = abs(values[0] - values[1]), np.corrcoef(values)[0, 1]
    times = f"{in_seconds(seconds)}, against {in_seconds(theirs.seconds, capped=theirs.capped)}"
    work = thorough["seconds"] / quick["seconds"]
    faster, difference = theirs.seconds / seconds, f"{gaps.mean():.2f} (greatest {gaps.max():.1f})"
    rows = (
        Row((f"{REPLICATES} replicates, against MPBoot", times), faster > 1),
        Row(("Faster by, at least 6x", as_ratio(faster)), faster >= 6),
        Row((f"Time at effort {THOROUGH_EFFORT}, at least 10x", as_ratio(work)), work >= 10),
        Row(("Correlation with its supports, at least 0.99", f"{pearson:.4f}"), pearson >= 0.99),
        Row(("Mean difference, at most 1.5 points", difference), gaps.mean() <= 1.5),
    )
    source = peers.provenance("MPBoot", [theirs])
    return Table(f"The bootstrap of {path.name}. {source}", ("Measure", "Figure"), rows)


def rogues(options: Options) -> Table:
    """Eight taxa are put anywhere in one tree of 192."""
    rng, rows, times = random.Random(1), [], []
    parts = [f"t{number}" for number in range(192)]
    while len(parts) > 1:
        left, right = (parts.pop(rng.randrange(len(parts))) for _ in range(2))
        parts.append(f"({left},{right})")
    planted = [f"x{number}" for number in range(8)]

    def tree() -> str:
        text = parts[0]
        for rogue in planted:
            text = re.sub(rf"t{rng.randrange(192)}\b", rf"(\g<0>,{rogue})", text)
        return f"{text};\n"

    with running_service() as service:
        for count in 1000, 10_000:
            trees = "".join(tree() for _ in range(count)).encode()
            seconds, reply = median_seconds(partial(service.post, "/v1/rogues", tree=trees), 3)
            times.append(seconds)
            allowed = 10 if count == 1000 else 12 * times[0]
            is_met = sorted(reply["rogues"]) == planted and seconds <= allowed
            rows.append(Row((f"{count:,}", in_seconds(seconds), str(len(reply["rogues"]))), is_met))
    return Table(
        "Finding 8 rogues among 200 taxa: medians of 3", ("Trees", "Time", "Found"), tuple(rows)
    )
