"""Estimates of the work and the memory of a request's steps, checked before each is taken.

Work is in nanoseconds and memory in bytes. `make bench BENCH=estimates` measures their accuracy.
"""

from collections.abc import Sequence

from fewsteps.data.alignment import Alignment
from fewsteps.data.tree import Tree
from fewsteps.errors import TooLargeError, limits
from fewsteps.scoring.problem import FEWER_TREES, Problem

_MOST_LISTED, _MOST_LISTED_A_TAXON = 1_000_000, 50


def check_preparing(alignment: Alignment) -> None:
    cells, sites = alignment.size, alignment.site_count
    limits.spend(18 * cells + 300 * sites, 5 * cells + 80 * sites, "send a smaller matrix")


def check_paired_sites(problem: Problem, trees: int, sites: int) -> None:
    limits.spend(trees * (1_000_000 + 60 * sites), 16 * trees * len(problem.weights), FEWER_TREES)


def check_tree_walk(trees: Sequence[Tree]) -> None:
    """For work that takes each node in turn."""
    nodes = sum(len(tree.parents) for tree in trees)
    limits.spend(60_000 * len(trees) + 1200 * nodes, 20 * nodes, "send fewer trees")


def check_groups(trees: Sequence[Tree]) -> None:
    """For hashing, sorting and counting the trees' groups."""
    nodes = sum(len(tree.parents) for tree in trees)
    limits.spend(20_000 * len(trees) + 250 * nodes, 70 * nodes, "send fewer trees")


def check_clade_lists(tree: Tree, nodes: list[int]) -> None:
    """With or without a service, since a ladder's lists grow with the square of its taxa."""
    listed = int((tree.tips.searchsorted(tree.ends[nodes]) - tree.tips.searchsorted(nodes)).sum())
    if listed > (most := max(_MOST_LISTED, _MOST_LISTED_A_TAXON * len(tree.tips))):
        raise TooLargeError(f"their lists would hold {listed:,} names, and the limit is {most:,}")


def check_reply(size: float, advice: str, *, values: float = 0, records: float = 0) -> None:
    """A reply of this many bytes, which is built of plain `values` and of dictionaries."""
    limits.check_reply(size, advice)
    work = 2 * size + 40 * values + 2500 * records
    limits.spend(work, 2 * size + 16 * values + 350 * records, advice)
