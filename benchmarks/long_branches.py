"""How often the warning of long-branch attraction is given, on simulated and published data.

Characters evolve on a known tree under Jukes and Cantor's model for their number of states, with
rates that vary among them as a gamma distribution. Each matrix is searched in this process.
"""

import zipfile
from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from benchmarks.harness import Row, Table
from benchmarks.options import Options
from benchmarks.rescoring import splits
from fewsteps import search_trees

MATRICES = 300

Node = int | tuple[tuple["Node", float], ...]
"""A taxon, or each child with the length of its branch."""


@dataclass(frozen=True)
class Kind:
    name: str
    symbols: str
    sites: int
    missing: float
    shape: float


KINDS = Kind("DNA", "ACGT", 1000, 0.0, 1.0), Kind("Morphology", "01", 200, 0.25, 2.0)

Scenario = Callable[[np.random.Generator], Node]


def _clade(rng: np.random.Generator, taxa: range, mean: float) -> Node:
    """A random tree whose branch lengths are exponential, so that they differ widely."""
    nodes: list[Node] = [*taxa]
    while len(nodes) > 1:
        pair = [nodes.pop(int(rng.integers(len(nodes)))) for _ in range(2)]
        nodes.append(tuple((node, rng.exponential(mean)) for node in pair))
    return nodes[0]


def _two_long(rng: np.random.Generator, *, apart: bool, long: tuple[float, float]) -> Node:
    """Taxa 0 and 1 have the long branches, and two clades of 1 to 8 taxa the short ones."""
    size, short = int(rng.choice([1, 3, 8])), rng.uniform(0.01, 0.04)
    one, other = ((_clade(rng, range(at, at + size), 0.03), short) for at in (2, 2 + size))
    first, second = ((taxon, rng.uniform(*long)) for taxon in (0, 1))
    sides = ((first, one), (second, other)) if apart else ((first, second), (one, other))
    return tuple((side, short / 2) for side in sides)


def felsenstein_zone(rng: np.random.Generator) -> Node:
    return _two_long(rng, apart=True, long=(0.4, 0.9))


def mildly_long(rng: np.random.Generator) -> Node:
    return _two_long(rng, apart=True, long=(0.05, 0.1))


def long_sisters(rng: np.random.Generator) -> Node:
    return _two_long(rng, apart=False, long=(0.4, 0.9))


def ordinary(rng: np.random.Generator) -> Node:
    return _clade(rng, range(rng.integers(8, 41)), rng.uniform(0.02, 0.06))


def simulate(rng: np.random.Generator, tree: Node, kind: Kind) -> dict[str, str]:
    count = len(kind.symbols)
    rates = rng.gamma(kind.shape, 1 / kind.shape, kind.sites)

    def descend(node: Node, states: NDArray[np.int64]) -> Iterator[tuple[str, str]]:
        if isinstance(node, int):
            cells = np.array([*kind.symbols])[states]
            yield f"t{node}", "".join(np.where(rng.random(kind.sites) < kind.missing, "?", cells))
            return
        for child, length in node:
            is_kept = rng.random(kind.sites) < np.exp(-rates * length * count / (count - 1))
            changed = rng.integers(count, size=kind.sites)
            yield from descend(child, np.where(is_kept, states, changed))

    return dict(descend(tree, rng.integers(count, size=kind.sites)))


def outcome(alignment: dict[str, str] | bytes) -> tuple[bool, bool]:
    """Whether the search warns, and whether its first tree joins the taxa t0 and t1."""
    found = search_trees(alignment, method="heuristic", effort=1)
    is_joined = any(side == {"t0", "t1"} for split in splits(found.trees[0]) for side in split)
    return any("long-branch" in warning for warning in found.warnings), is_joined


def run(options: Options) -> Table:
    rows = []

    def add(data: str, case: str, warned: list[bool], least: float, most: float) -> None:
        share = sum(warned) / len(warned)
        rows.append(Row((data, case, str(len(warned)), f"{share:.0%}"), least <= share <= most))

    scenarios: list[tuple[str, Scenario, float]] = [
        ("In the Felsenstein zone", felsenstein_zone, 1),
        ("Outside it: the same shape, mildly long", mildly_long, 0.1),
        ("Outside it: random trees of 8 to 40 taxa", ordinary, 0.1),
        ("Outside it: long branches that are sisters", long_sisters, 1),
    ]
    for kind in KINDS:
        for name, scenario, most in scenarios:
            rng = np.random.default_rng(1)
            outcomes = [outcome(simulate(rng, scenario(rng), kind)) for _ in range(MATRICES)]
            add(kind.name, name, [warned for warned, _ in outcomes], 0, most)
            if scenario is felsenstein_zone:
                misled = [warned for warned, is_joined in outcomes if is_joined]
                add(kind.name, "Of those, where parsimony is misled", misled, 0.8, 1)
    with zipfile.ZipFile(options.file("published.zip")) as archive:
        published = [outcome(archive.read(name))[0] for name in archive.namelist()]
    add("Published", "Morphological matrices", published, 0, 0.1)
    columns = ("Data", "Trees", "Matrices", "Warned")
    return Table("The warning of long-branch attraction", columns, tuple(rows))
