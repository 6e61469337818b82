"""Scores and homoplasy indices as users see them, site by site in the caller's order."""

from dataclasses import dataclass
from functools import lru_cache
from itertools import repeat

import numpy as np
from numpy.typing import NDArray

from fewsteps.data.costs.characters import FORBIDDEN
from fewsteps.data.costs.step_limits import OUT_OF_REACH
from fewsteps.data.numbers import unscaled
from fewsteps.scoring.lengths import PatternScores
from fewsteps.scoring.prepare import Prepared
from fewsteps.scoring.problem import Problem
from fewsteps.scoring.site_bounds import require_finite

Value = int | float | None


@dataclass(frozen=True)
class ScoreReport:
    """All but `scores` is about the first shortest tree, number `best_tree` counted from 1.

    Totals are weighted and values per site are not. None is undefined, and `warnings` say why
    unless it is a division by zero. docs/numbers.md has the definitions.
    """

    scores: list[int | float]
    score: int | float
    best_tree: int
    site_scores: list[Value]
    site_weights: list[Value]
    min_steps: Value
    max_steps: Value
    consistency_index: Value
    retention_index: Value
    rescaled_consistency_index: Value
    site_min_steps: list[Value]
    site_max_steps: list[Value]
    site_consistency_indices: list[Value]
    site_retention_indices: list[Value]
    site_rescaled_consistency_indices: list[Value]
    warnings: tuple[str, ...]
    steps: Value = None
    fit: Value = None


def report(prepared: Prepared[Problem], pattern_scores: PatternScores) -> ScoreReport:
    """Raises an `InputError` if a site with weight has no finite reconstruction on some tree."""
    problem, scores = prepared.problem, pattern_scores
    lengths = scores.lengths.tolist()
    which = "the tree" if len(lengths) == 1 else f"tree {scores.tree + 1}"
    require_finite(prepared, scores.steps, which)

    weights = problem.weights
    least, most = _total(scores.least, weights), _total(scores.most, weights)
    overall = _values(_total(scores.steps, weights), least, most, problem.scale)
    per_site = _site_values(prepared, scores)
    return ScoreReport(
        scores=[problem.score(length) for length in lengths],
        score=problem.score(lengths[scores.tree]),
        best_tree=scores.tree + 1,
        steps=overall[0],
        fit=problem.fit(lengths[scores.tree]),
        min_steps=overall[1],
        max_steps=overall[2],
        consistency_index=overall[3],
        retention_index=overall[4],
        rescaled_consistency_index=overall[5],
        site_scores=per_site[0],
        site_weights=_site_weights(prepared),
        site_min_steps=per_site[1],
        site_max_steps=per_site[2],
        site_consistency_indices=per_site[3],
        site_retention_indices=per_site[4],
        site_rescaled_consistency_indices=per_site[5],
        warnings=_warnings(prepared, scores),
    )


def ensemble_indices(
    problem: Problem, steps: int, least: NDArray[np.int64], most: NDArray[np.int64]
) -> tuple[Value, Value]:
    """CI and RI of a tree with these weighted steps, from each pattern's least and most steps."""
    weights = problem.weights
    values = _values(steps, _total(least, weights), _total(most, weights), problem.scale)
    return values[3], values[4]


def _site_weights(prepared: Prepared[Problem]) -> list[Value]:
    if prepared.problem.weight_scale == 1:
        return list(prepared.site_weights.tolist())
    distinct, chosen = np.unique(prepared.site_weights, return_inverse=True)
    weights = [unscaled(weight, prepared.problem.weight_scale) for weight in distinct.tolist()]
    return list(np.array(weights, dtype=object)[chosen])


def _total(values: NDArray[np.int64], weights: NDArray[np.int64]) -> int:
    """The weighted sum, which is negative if it is undefined."""
    return FORBIDDEN if (values[weights > 0] < 0).any() else int(values @ weights)


@lru_cache(maxsize=8192)  # The sites of most matrices have the same few counts.
def _values(steps: int, least: int, most: int, scale: int) -> tuple[Value, ...]:
    """The three counts, then CI (Kluge and Farris 1969), RI and RC (Farris 1989)."""
    counts = (None if count < 0 else unscaled(count, scale) for count in (steps, least, most))
    has_ci = steps > 0 and least >= 0
    has_ri = steps >= 0 and 0 <= least < most
    return (
        *counts,
        unscaled(least, steps) if has_ci else None,
        unscaled(most - steps, most - least) if has_ri else None,
        unscaled(least * (most - steps), steps * (most - least)) if has_ci and has_ri else None,
    )


def _site_values(prepared: Prepared[Problem], scores: PatternScores) -> list[list[Value]]:
    """Each of `_values` for every site."""
    counts = (column.tolist() for column in (scores.steps, scores.least, scores.most))
    by_pattern = map(_values, *counts, repeat(prepared.problem.cost_scale))
    sites = prepared.pattern_of_site.tolist()
    return [[column[pattern] for pattern in sites] for column in zip(*by_pattern, strict=True)]


def _warnings(prepared: Prepared[Problem], scores: PatternScores) -> tuple[str, ...]:
    if min(scores.steps.min(), scores.least.min(), scores.most.min()) >= 0:
        return ()
    undefined = {
        "have weight 0 and no finite reconstruction, so they have no score": (
            scores.steps == FORBIDDEN
        ),
        "have too many states for their least steps to be found": scores.least == OUT_OF_REACH,
        "are impossible on the star tree, so they have no most steps": (
            (scores.most == FORBIDDEN) & (scores.steps != FORBIDDEN)
        ),
    }
    return tuple(
        f"Some sites {reason}: {len(sites)} in all, starting with site {sites[0] + 1}."
        for reason, patterns in undefined.items()
        if len(sites := np.flatnonzero(patterns[prepared.pattern_of_site]))
    )
