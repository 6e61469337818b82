"""Runs of usher-sampled and matOptimize.

Genomes with missing data are given as VCF, on which both are five times as fast as on MAPLE.
"""

import json
import re
import tempfile
from collections.abc import Callable, Sequence
from dataclasses import asdict, dataclass, replace
from pathlib import Path

import click

from benchmarks import peers
from benchmarks.genome_files import Genomes, pruned, text_of
from benchmarks.options import Options

_CAP_SECONDS = 1800
_MEMORY_KB = 20_000_000
_SPARE = "spare_sample"


@dataclass(frozen=True)
class UsherRun:
    """`backbone` is the tree on which samples were placed."""

    seconds: float
    newick: str
    backbone: str = ""
    reused: bool = False


class _Folder:
    def __init__(self, options: Options, path: Path, genomes: Genomes) -> None:
        self._options, self._path = options, path
        self.write("reference.fa", f">reference\n{genomes.reference.upper()}\n")

    def write(self, name: str, text: str) -> None:
        (self._path / name).write_text(text)

    def run(self, program: str, arguments: str) -> float:
        command = [self._options.program(program), *arguments.split()]
        click.echo(f"Running {program} {arguments}", err=True)
        return peers.run_in(self._path, command, _CAP_SECONDS, _MEMORY_KB).cpu_seconds

    def place(self, arguments: str) -> tuple[float, str]:
        """Place with UShER's rearrangements turned off, which is its fastest mode."""
        arguments = f"-T 1 --optimization_radius 0 --ref reference.fa -u {arguments}"
        seconds = self.run("usher", arguments)
        return seconds, (self._path / "uncondensed-final-tree.nh").read_text()


def build(options: Options, name: str, genomes: Genomes, vcf: Path) -> UsherRun:
    def work(folder: _Folder) -> UsherRun:
        folder.write("all.vcf", text_of(vcf))
        folder.write("two.nwk", f"({','.join(list(genomes.samples)[:2])});\n")
        placing, _ = folder.place("-t two.nwk -v all.vcf -o first.pb")
        # On one thread it never finishes reading a VCF file.
        rearranging = folder.run("matoptimize", "-T 2 -i first.pb -v all.vcf -o better.pb -n")
        # matOptimize writes no Newick, and usher-sampled only once it has placed something.
        folder.write("spare.diff", f">{_SPARE}\n{next(iter(genomes.samples.values()))}\n")
        _, newick = folder.place("-i better.pb --diff spare.diff")
        return UsherRun(placing + rearranging, pruned(newick, [_SPARE]))

    return _kept(options, f"usher-build-{name}", genomes, work)


def place(options: Options, name: str, genomes: Genomes, tree: str, new: Sequence[str]) -> UsherRun:
    """Only the placing on its stored tree is timed. To store one, it must place a sample."""

    def work(folder: _Folder) -> UsherRun:
        old = sorted(genomes.samples.keys() - set(new))
        folder.write("old.diff", genomes.diff(old))
        folder.write("old.nwk", pruned(tree, [*new, old[0]]) + "\n")
        _, backbone = folder.place("-t old.nwk --diff old.diff -o old.pb")
        has_missing = re.search("(?m)^[n-]", diff := genomes.diff(new))
        folder.write("new", genomes.vcf(new) if has_missing else diff)
        flag = "-v" if has_missing else "--diff"
        seconds, newick = folder.place(f"-i old.pb {flag} new -o new.pb")
        return UsherRun(seconds, pruned(newick, []), pruned(backbone, []))

    return _kept(options, f"usher-place-{name}", genomes, work)


def _kept(
    options: Options, name: str, genomes: Genomes, work: Callable[[_Folder], UsherRun]
) -> UsherRun:
    kept = options.outcomes / f"{name}.json" if options.outcomes else None
    if kept and kept.is_file():
        return replace(UsherRun(**json.loads(kept.read_text())), reused=True)
    with tempfile.TemporaryDirectory() as folder:
        run = work(_Folder(options, Path(folder), genomes))
    if kept:
        kept.parent.mkdir(parents=True, exist_ok=True)
        kept.write_text(json.dumps(asdict(run)))
    return run
