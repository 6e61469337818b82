"""Lengths, consensus trees and numbers of trees on published matrices, against TNT's."""

import zipfile
from collections.abc import Iterator
from contextlib import ExitStack
from statistics import median
from typing import Any

import click

from benchmarks.harness import Row, Table, running_service
from benchmarks.options import Options
from benchmarks.rescoring import splits
from benchmarks.searching import in_seconds, job_result

_MOST_COUNTED_TREES = 1000
_COLUMNS = ("Measure", "Figure", "Target")


def _matrices(options: Options) -> Iterator[tuple[dict[str, str], bytes]]:
    with zipfile.ZipFile(options.file("published.zip")) as archive:
        for row in [] if options.rows else options.table("published"):
            yield row, archive.read(row["file"])


def consensus(options: Options) -> Table:
    longer = best = false = unstable = count = 0
    seconds = earlier_seconds = 0.0
    with ExitStack() as stack:
        service = stack.enter_context(running_service())
        earlier = options.release and stack.enter_context(running_service(1, options.release))
        for row, alignment in _matrices(options):
            result, taken = job_result(service, row["file"], alignment)
            seconds, count = seconds + taken, count + 1
            earlier_seconds += job_result(earlier, row["file"], alignment)[1] if earlier else 0
            first = result["trees"][0].encode()
            scored = service.post("/v1/score", alignment=alignment, tree=first)
            taxa = service.post("/v1/alignments", alignment=alignment)["taxa"]
            longer += _informative_length(scored) > int(row["tnt_length"])
            best += result["score"] <= int(row["best_known"])
            unstable += not result["consensus_stable"]
            if result["score"] == int(row["best_known"]):
                extra = splits(result["consensus"]) - _named_splits(row["consensus"], taxa)
                false += bool(extra)
                if extra:
                    click.echo(f"{row['file']}: {len(extra)} false groups", err=True)
    if not count:
        return Table("", _COLUMNS, ())
    rows = [
        Row(("Longer than TNT's tree", str(longer), "0"), not longer),
        Row(("At the best known length", str(best), f"{count - 2}"), best >= count - 2),
        Row(("With a group that some shortest tree lacks", str(false), "0"), not false),
        Row(("Consensus not called stable", str(unstable), ""), True),
        Row(("Total time", in_seconds(seconds), ""), True),
    ]
    if earlier:
        ratio = seconds / earlier_seconds
        figure = f"{ratio:.2f}x its {in_seconds(earlier_seconds)}"
        rows.append(Row(("Against the earlier release", figure, "2x"), ratio <= 2))
    return Table(f"Default settings on {count} published matrices", _COLUMNS, tuple(rows))


def _informative_length(scored: Any) -> float:
    """TNT's lengths leave out the characters that take the same steps on every tree."""
    columns = ("site_scores", "site_weights", "site_min_steps", "site_max_steps")
    sites = zip(*(scored[name] for name in columns), strict=True)
    return float(sum(steps * weight for steps, weight, least, most in sites if least < most))


def _named_splits(numbered: str, taxa: list[str]) -> set[frozenset[frozenset[str]]]:
    names = {str(number): taxon.replace(" ", "_") for number, taxon in enumerate(taxa, 1)}
    return {
        frozenset(frozenset(names[tip] for tip in side) for side in split)
        for split in splits(numbered)
    }


def tree_counts(options: Options) -> Table:
    signs = []
    with running_service() as service:
        for row, alignment in _matrices(options):
            if (theirs := int(row["tnt_trees"])) < _MOST_COUNTED_TREES:
                settings: dict[str, Any] = {"collapse": True, "max_trees": _MOST_COUNTED_TREES}
                ours = job_result(service, row["file"], alignment, **settings)[0]["tree_count"]
                signs.append((ours > theirs) - (ours < theirs))
                if ours != theirs:
                    click.echo(f"{row['file']}: {ours} trees, and TNT {theirs}", err=True)
    if not signs:
        return Table("", _COLUMNS, ())
    share = signs.count(0) / len(signs)
    rows = (
        Row(("As many as TNT", f"{signs.count(0)} ({share:.1%})", "95%"), share >= 0.95),
        Row(("More", str(signs.count(1)), ""), True),
        Row(("Fewer", str(signs.count(-1)), ""), True),
    )
    title = f"Collapsed trees of the {len(signs)} matrices where TNT found under 1,000"
    return Table(title, _COLUMNS, rows)


def islands(options: Options) -> Table:
    rows = []
    with running_service() as service:

        def runs(name: str, seeds: int, **settings: Any) -> tuple[list[Any], str]:
            alignment = options.file(name).read_bytes()
            done = [
                job_result(service, name, alignment, seed=seed, **settings)
                for seed in range(1, seeds + 1)
            ]
            return [result for result, _ in done], in_seconds(median(taken for _, taken in done))

        def count(name: str, measure: str, successes: list[bool], least: int, time: str) -> None:
            figure = f"{sum(successes)} of {len(successes)} seeds"
            rows.append(Row((name, measure, figure, time), sum(successes) >= least))

        results, time = runs("hard/Horovitz_et_MacPhee_1999a.tnt", 20)
        count("Horovitz", "280 steps", [r["score"] <= 280 for r in results], 19, time)
        every_tree = {"max_trees": 5000, "assumptions": "ignore"}
        for name, trees in ("hard/zhu2013_2island", 272), ("morphology/Dikow2009", 348):
            results, time = runs(f"{name}.nex", 10, **every_tree)
            found = [result["tree_count"] >= trees for result in results]
            count(name.split("/")[1], f"All {trees} trees", found, 10 if trees == 272 else 9, time)
        results, time = runs("hard/project3763.tnt", 5)
        count("project3763", "1290 or less", [r["score"] <= 1290 for r in results], 3, time)
        results, time = runs("hard/project3763.tnt", 5, effort=9, time_limit=60, stop_at_score=1288)
        found = [result["score"] <= 1288 for result in results]
        count("project3763", "1288 or less, at effort 9 within 60 s", found, 3, time)
    return Table("Hard matrices", ("Matrix", "Measure", "Reached on", "Median time"), tuple(rows))
