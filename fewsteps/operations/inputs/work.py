"""Estimates of the work and the memory of a request's steps, checked before each is taken.

Work is in nanoseconds and memory in bytes. `make bench BENCH=estimates` holds them to the truth.
"""

from collections.abc import Sequence

from fewsteps.data.alignment import Alignment
from fewsteps.data.tree import Tree
from fewsteps.errors import limits
from fewsteps.genomes.differences import Differences
from fewsteps.scoring.problem import Problem

_FEWER = "send fewer trees or sites"
_CONTINUOUS_WORK = 20


def check_preparing(alignment: Alignment) -> None:
    cells, sites = alignment.size, alignment.site_count
    if alignment.differences:
        limits.spend(1000 * len(alignment.taxa), 8 * cells + 100 * len(alignment.taxa))
    limits.spend(18 * cells + 300 * sites, 5 * cells + 80 * sites, "send a smaller matrix")


def check_scoring(problem: Problem, nodes: int) -> None:
    """Fitch's method takes many characters in a word, and Sankoff's fewer in a vector."""
    if problem.differences:
        _check_passes(problem, problem.differences, nodes, 30)
        return
    once = 3 * len(problem.taxa) * len(problem.weights)
    if problem.implied:
        check_steps_by_pattern(problem, nodes)
    limits.spend(once + _work(problem, nodes, unordered=1 / 128, other=1 / 20), once / 3, _FEWER)


def check_steps_by_pattern(problem: Problem, nodes: int) -> None:
    """For scoring each tree by itself, pattern by pattern."""
    if problem.differences:
        _check_passes(problem, problem.differences, nodes, 30)
        return
    trees = -(-nodes // (2 * len(problem.taxa)))
    overhead = trees * (60_000 * len(problem.groups) + 30 * len(problem.weights))
    limits.spend(overhead + _work(problem, nodes, unordered=1 / 6, other=1 / 8), advice=_FEWER)


def check_paired_sites(problem: Problem, trees: int, sites: int) -> None:
    limits.spend(trees * (1_000_000 + 60 * sites), 16 * trees * len(problem.weights), _FEWER)


def check_reconstruction(problem: Problem, nodes: int) -> None:
    """The trees are reconstructed one at a time, and each has its states at every pattern."""
    if problem.differences:
        _check_passes(problem, problem.differences, nodes, 80)
        return
    trees = -(-nodes // (2 * len(problem.taxa)))
    work = _work(problem, nodes, unordered=12, other=3) + 600_000 * trees
    limits.spend(work, 30 * nodes / trees * len(problem.weights), _FEWER)


def check_tree_walk(trees: Sequence[Tree]) -> None:
    """For work that takes each node in turn."""
    nodes = sum(len(tree.parents) for tree in trees)
    limits.spend(60_000 * len(trees) + 1200 * nodes, 20 * nodes, "send fewer trees")


def check_groups(trees: Sequence[Tree]) -> None:
    """For hashing, sorting and counting the trees' groups."""
    nodes = sum(len(tree.parents) for tree in trees)
    limits.spend(20_000 * len(trees) + 250 * nodes, 70 * nodes, "send fewer trees")


def check_reply(size: float, advice: str, *, values: float = 0, records: float = 0) -> None:
    """A reply of this many bytes, which is built of plain `values` and of dictionaries."""
    limits.check_reply(size, advice)
    limits.spend(
        2 * size + 40 * values + 2500 * records, 2 * size + 16 * values + 350 * records, advice
    )


def _check_passes(problem: Problem, differences: Differences, nodes: int, each: int) -> None:
    """Genomes take `each` for every cell that differs or is missing, on each tree."""
    trees = max(nodes / (1.5 * len(problem.taxa)), 1)
    work = trees * (each * differences.visited_cells + 100 * len(problem.weights)) + 100 * nodes
    limits.spend(work, 6 * len(differences.entries) + 3 * each * nodes / trees, _FEWER)


def _work(problem: Problem, nodes: int, unordered: float, other: float) -> float:
    work = 0.0
    for group in problem.groups:
        states = len(group.type.states)
        each = unordered * states if group.type.model == "unordered" else other * states**2
        work += nodes * len(group.weights) * each
    if problem.continuous:
        work += nodes * len(problem.continuous.weights) * _CONTINUOUS_WORK
    return work
