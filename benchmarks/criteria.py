"""Default searches under implied weights, against the best scores known and equal weights."""

import csv
from functools import cache
from statistics import median

from benchmarks.harness import Row, Table, running_service
from benchmarks.options import Options
from benchmarks.searching import in_seconds, job_result

_PRINTED_DECIMALS = 5


def implied_weights(options: Options) -> Table:
    lines = options.file("criteria.tsv").read_text().splitlines()
    rows, ratios = [], []
    with running_service() as service:

        @cache
        def search(name: str, **settings: object) -> tuple[float, float]:
            alignment = options.file(f"morphology/{name}").read_bytes()
            result, seconds = job_result(
                service, name, alignment, None, assumptions="ignore", **settings
            )
            return round(result["score"], _PRINTED_DECIMALS), seconds

        for row in csv.DictReader(lines, delimiter="\t"):
            name, is_extended = row["file"], bool(row["extended_weights"])
            matrix = name.removesuffix(".nex")
            if row["gaps"] != "missing" or (options.rows and matrix not in options.rows):
                continue
            score, seconds = search(name, concavity=row["concavity"], extended_weights=is_extended)
            ratios.append(seconds / search(name)[1])
            cells = (matrix, row["concavity"] + ", extended" * is_extended, row["best_known"])
            times = in_seconds(seconds), f"{ratios[-1]:.1f}x"
            rows.append(Row((*cells, f"{score:.5f}", *times), score <= float(row["best_known"])))
    if ratios:
        cells = ("Median, target 5x", "", "")
        rows.append(Row((*cells, "", "", f"{median(ratios):.1f}x"), median(ratios) <= 5))
    columns = ("Matrix", "k", "Best known", "Score", "Time", "Against equal weights")
    return Table("Default settings under implied weights", columns, tuple(rows))
