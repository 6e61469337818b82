"""Whether trees differ by more than chance in their lengths."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from fewsteps.data.digest import digest
from fewsteps.data.tree import Tree
from fewsteps.scoring.lengths import pattern_steps, score_key
from fewsteps.scoring.prepare import Prepared
from fewsteps.scoring.problem import Problem
from fewsteps.scoring.site_bounds import require_finite

_MOST_PERMUTED = 13


@dataclass(frozen=True, eq=False)
class TreeSteps:
    """What is stored under a `steps_key`: the steps by tree and pattern."""

    steps: NDArray[np.int64]


@dataclass(frozen=True)
class PairedSites:
    """A tree against the shortest. The tests are two-sided, and None if no site differs."""

    score: int | float
    difference: int | float
    longer_sites: int
    shorter_sites: int
    templeton_statistic: float | None
    templeton_p: float | None
    winning_sites_p: float | None
    steps: int | float


def steps_key(problem: Problem, trees: Sequence[Tree]) -> str:
    return digest("steps", score_key(problem, trees))


def tree_steps(problem: Problem, trees: Sequence[Tree]) -> TreeSteps:
    return TreeSteps(np.stack([pattern_steps(problem, tree) for tree in trees]))


def paired_sites(prepared: Prepared[Problem], found: TreeSteps) -> tuple[int, list[PairedSites]]:
    """The index of the first shortest tree, and each tree against it. A site is one observation."""
    problem = prepared.problem
    for number, steps in enumerate(found.steps, 1):
        require_finite(prepared, steps, f"tree {number}")
    terms = problem.terms(found.steps)
    lengths = (terms @ problem.weights).tolist()
    best = lengths.index(min(lengths))
    rows = []
    for length, tree_terms, steps in zip(lengths, terms, found.steps, strict=True):
        differences = (tree_terms - terms[best])[prepared.pattern_of_site] * prepared.site_weights
        differences = np.sort(differences[differences != 0])
        longer = int((differences > 0).sum())
        tests = _tests(differences)
        scores = problem.score(length), problem.score(length - lengths[best])
        in_steps = problem.in_steps(int(steps @ problem.weights))
        rows.append(PairedSites(*scores, longer, len(differences) - longer, *tests, in_steps))
    return best, rows


def _tests(differences: NDArray[np.int64]) -> tuple[float | None, float | None, float | None]:
    """Templeton (1983), which is Wilcoxon's signed ranks, and Prager and Wilson (1988)."""
    if not len(differences):
        return None, None, None
    from scipy import special, stats  # Slow to import, and seldom needed.

    count, longer = len(differences), int((differences > 0).sum())
    signs_p = min(2 * float(special.bdtr(min(longer, count - longer), count, 0.5)), 1.0)
    if count > _MOST_PERMUTED:
        ranks = stats.wilcoxon(differences)
        return float(ranks.statistic), float(ranks.pvalue), signs_p
    # SciPy would try every choice of signs. Counting the choices by their sums gives the same.
    doubled = (2 * stats.rankdata(abs(differences))).round().astype(int)
    ways = np.zeros(doubled.sum() + 1)
    ways[0] = 1
    for rank in doubled.tolist():
        ways[rank:] += ways[:-rank].copy()
    smaller = int(min(doubled[differences > 0].sum(), doubled[differences < 0].sum()))
    return smaller / 2, min(2 * float(ways[: smaller + 1].sum()) / 2**count, 1.0), signs_p
