"""Estimates of the work in a request that is answered at once, checked before it is done."""

from collections.abc import Sequence

from fewsteps.data.problem import Problem
from fewsteps.data.tree import Tree
from fewsteps.errors import limits

_WORK = "the request takes {} units of work"
_CONTINUOUS_WORK = 20


def check_scoring(problem: Problem, nodes: int) -> None:
    """Fitch's method takes many characters in a word, and Sankoff's fewer in a vector."""
    if problem.implied:  # Each tree is then scored by itself, pattern by pattern.
        trees = nodes // (2 * len(problem.taxa))
        overhead = trees * (200_000 * len(problem.groups) + 50 * len(problem.weights))
        _check_work(problem, 4 * nodes, unordered=1 / 32, other=1 / 8, overhead=overhead)
    else:
        _check_work(problem, nodes, unordered=1 / 32, other=1 / 8)


def check_reconstruction(problem: Problem, nodes: int) -> None:
    _check_work(problem, nodes, unordered=12, other=3)


def check_tree_walk(trees: Sequence[Tree]) -> None:
    """For work that takes each node in turn."""
    work = sum(100_000 + 3000 * len(tree.parents) for tree in trees)
    limits.check("max_work", work, _WORK, "send fewer trees")


def _check_work(
    problem: Problem, nodes: int, unordered: float, other: float, overhead: float = 0
) -> None:
    work = overhead
    for group in problem.groups:
        states = len(group.type.states)
        each = unordered * states if group.type.model == "unordered" else other * states**2
        work += nodes * len(group.weights) * each
    if problem.continuous:
        work += nodes * len(problem.continuous.weights) * _CONTINUOUS_WORK
    limits.check("max_work", work, _WORK, "send fewer trees or sites")
