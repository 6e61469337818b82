"""Each route's estimate of its time and its memory, against what a request takes."""

import io
import multiprocessing
import time
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from importlib import import_module
from pathlib import Path
from typing import Any

import numpy as np
import openpyxl

from benchmarks.harness import Row, Table
from benchmarks.options import Options
from benchmarks.synthetic import outbreak, random_newick
from fewsteps.client.local import Local
from fewsteps.errors import limits

FACTOR = 3
LEAST_BYTES = 20 * 2**20
"""Less memory than this can come from what the process already has, and cannot be measured."""

Case = tuple[str, str, str | None, dict[str, object]]


def _rows(taxa: int, sites: int, symbols: str = "ACGT") -> list[str]:
    """Each taxon is a changed copy of an earlier one."""
    random = np.random.default_rng(1)
    cells = np.tile(random.integers(len(symbols), size=sites, dtype=np.uint8), (taxa, 1))
    for taxon in range(1, taxa):
        changes = random.integers(len(symbols), size=sites, dtype=np.uint8)
        cells[taxon] = np.where(random.random(sites) < 0.05, changes, cells[random.integers(taxon)])
    return [row.tobytes().decode() for row in np.frombuffer(symbols.encode(), np.uint8)[cells]]


def _fasta(taxa: int, sites: int, symbols: str = "ACGT") -> bytes:
    return "".join(f">t{n}\n{row}\n" for n, row in enumerate(_rows(taxa, sites, symbols))).encode()


def _trees(taxa: int, count: int) -> bytes:
    random, names = np.random.default_rng(1), [f"t{number}" for number in range(taxa)]
    some = [random_newick(names, random) for _ in range(min(count, 300))]
    return "".join(some[number % len(some)] for number in range(count)).encode()


def _cases() -> Iterator[Case]:
    def given(taxa: int, sites: int, trees: int = 1, **more: object) -> dict[str, object]:
        return {"alignment": _fasta(taxa, sites), "tree": _trees(taxa, trees), **more}

    rows = _rows(400, 50_000)
    lines = "".join(f"t{number} {row}\n" for number, row in enumerate(rows))
    tree = {"tree": _trees(400, 1)}
    yield "FASTA, 400 x 50,000", "score", None, given(400, 50_000)
    yield "FASTA, 8 x 2,000,000", "score", None, given(8, 2_000_000)
    yield "PHYLIP, 400 x 50,000", "score", None, {"alignment": f"400 50000\n{lines}", **tree}
    nexus = f"#NEXUS\nbegin data; dimensions ntax=400 nchar=50000; matrix\n{lines};end;"
    yield "NEXUS, 400 x 50,000", "score", None, {"alignment": nexus, **tree}
    tnt = f"xread 50000 400\n&[dna]\n{lines};"
    yield "TNT, 400 x 50,000", "score", None, {"alignment": tnt, **tree}
    table = [[f"t{number}", *row] for number, row in enumerate(_rows(400, 5000, "01"))]
    yield "CSV, 400 x 5,000", "score", None, {"alignment": "\n".join(map(",".join, table)), **tree}
    book = openpyxl.Workbook(write_only=True)
    sheet = book.create_sheet()
    for row in table:
        sheet.append([row[0], *map(int, row[1:500])])
    book.save(workbook := io.BytesIO())
    yield "xlsx, 400 x 500", "score", None, {"alignment": workbook.getvalue(), **tree}
    yield "5,000 trees, 200 x 5,000", "score", None, given(200, 5000, 5000)
    yield "50,000 trees, 8 x 100", "score", None, given(8, 100, 50_000)
    weighted = given(200, 5000, 500, step_matrix="transition_transversion")
    yield "500 trees, step matrix", "score", None, weighted
    yield "1,000 trees, implied weights", "score", None, given(200, 1000, 1000, concavity=3)
    yield "300 trees, 8 x 20", "compare", None, given(8, 20, 300)
    yield "300 trees, 100 x 5,000", "compare", None, given(100, 5000, 300)
    for form in None, "tsv", "fasta":
        yield f"400 x 5,000 as {form or 'JSON'}", "reconstruct", form, given(400, 5000)
    common = given(100, 1000, 100, common=True)
    yield "Common to 100 trees, 100 x 1,000", "reconstruct", None, common
    majority: dict[str, object] = {"tree": _trees(200, 10_000), "method": "majority"}
    yield "10,000 trees of 200", "consensus", None, majority
    semistrict: dict[str, object] = {"tree": _trees(200, 300), "method": "semistrict"}
    yield "300 trees of 200, semistrict", "consensus", None, semistrict
    yield "3,000 trees of 200", "rogues", None, {"tree": _trees(200, 3000)}
    yield "2,000 trees of 200", "root", None, {"tree": _trees(200, 2000), "outgroup": "t0"}
    yield "Changes, 400 x 2,000", "figure", None, given(400, 2000, changes=True)
    for form in "svg", "pdf", "png":
        yield f"5,000 taxa as {form.upper()}", "figure", form, {"tree": _trees(5000, 1)}
    yield from _genome_cases()


def _genome_cases() -> Iterator[Case]:
    records, tree = outbreak(200_000, np.random.default_rng(1))
    given: dict[str, object] = {"alignment": "".join(records).encode(), "tree": tree.encode()}
    yield "200,000 genomes", "score", None, given
    for form in None, "tsv":
        yield f"200,000 genomes as {form or 'JSON'}", "reconstruct", form, given
    yield "200,000 genomes for Auspice", "figure", "auspice", given
    samples = "".join(record.replace(">t", ">new") for record in records[-3000:])
    yield "3,000 genomes on 200,000", "placements", None, given | {"samples": samples}
    rows = _rows(155, 2000)
    on_matrix = {
        "alignment": "".join(f">t{n}\n{row}\n" for n, row in enumerate(rows[:150])),
        "tree": _trees(150, 1),
        "samples": "".join(f">new{n}\n{row}\n" for n, row in enumerate(rows[150:])),
    }
    yield "5 taxa on 150, implied weights", "placements", None, on_matrix | {"concavity": 3}
    header = "#CHROM POS ID REF ALT QUAL FILTER INFO FORMAT " + " ".join(f"t{n}" for n in range(99))
    calls = [
        " ".join("1/1:9" if n == mutant else "0/0:9" for n in range(99)) for mutant in range(99)
    ]
    lines = (f"x {40 * site} . A G . . . GT:DP {calls[site % 99]}" for site in range(1, 50_000))
    vcf = "\n".join([header, *lines]).replace(" ", "\t")
    yield "VCF, 99 x 50,000 records", "score", None, {"alignment": vcf, "tree": _trees(99, 1)}


def _resident_bytes(name: str) -> int:
    return 1024 * int(Path("/proc/self/status").read_text().split(f"{name}:")[1].split()[0])


def _measure(route: str, form: str | None, fields: dict[str, Any]) -> tuple[float, ...]:
    """In a new process, after a first request has loaded the code."""
    import_module("scipy.stats")
    local = Local()
    local.compare(_fasta(5, 200), _trees(5, 3))
    local.figure(_trees(5, 1), format="pdf")
    Path("/proc/self/clear_refs").write_text("5")
    before, start = _resident_bytes("VmRSS"), time.process_time()
    limits.estimate.set(estimate := limits.Estimate(lambda size: None))
    local.file(route, form, **fields)
    seconds, memory = time.process_time() - start, _resident_bytes("VmHWM") - before
    return estimate.work / 1e9, seconds, estimate.memory, memory


def run(options: Options) -> Table:
    rows = []
    for title, route, form, fields in _cases():
        with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
            guess, seconds, room, memory = pool.submit(_measure, route, form, fields).result()
        ratios = guess / seconds, max(room, LEAST_BYTES) / max(memory, LEAST_BYTES)
        cells = f"{seconds:.2f} s", f"{ratios[0]:.2f}", f"{memory / 1e6:.0f} MB", f"{ratios[1]:.2f}"
        is_met = all(1 / FACTOR <= ratio <= FACTOR for ratio in ratios)
        rows.append(Row((route, title, *cells), is_met))
    return Table(
        f"Estimates over what was measured, without HTTP: target within a factor of {FACTOR}",
        ("Route", "Request", "Time", "Estimate / time", "Memory", "Estimate / memory"),
        tuple(rows),
    )
