"""The least and the most steps that a site can have on any tree."""

from weakref import WeakKeyDictionary

import numpy as np
from numpy.typing import NDArray

from fewsteps import _kernels
from fewsteps.data.costs.characters import CharacterGroup
from fewsteps.data.costs.inapplicable import inapplicable_limits
from fewsteps.genomes.differences import BASES, Differences, N
from fewsteps.scoring.problem import Problem

OUT_OF_REACH = -2
"""Stands for least steps that would take too long to find."""

Limits = tuple[NDArray[np.int64], NDArray[np.int64]]


_KNOWN: WeakKeyDictionary[Problem, Limits] = WeakKeyDictionary()
"""A service scores many trees under one problem."""


def step_limits(problem: Problem) -> Limits:
    """Each pattern's least and most steps, unweighted, in units of `1 / problem.cost_scale`.

    The least is `FORBIDDEN` if no tree can explain the pattern, and may be `OUT_OF_REACH`. The most
    is the length on the star tree, and is `FORBIDDEN` if that is infinite.
    """
    if known := _KNOWN.get(problem):
        return known
    if problem.differences:
        limits = [_genome_limits(problem.differences)]
    else:
        limits = [group_limits(group, problem.cost_scale) for group in problem.groups]
    limits += [problem.continuous.limits] if problem.continuous else []
    least, most = map(np.concatenate, zip(*limits, strict=True))
    least.flags.writeable = most.flags.writeable = False
    return _KNOWN.setdefault(problem, (least, most))


def _genome_limits(differences: Differences) -> Limits:
    sites, listed, missing = differences.tallies
    counts = np.zeros((len(missing), N + 1), dtype=np.int64)
    counts[sites] = listed
    known = differences.taxon_count - missing
    counts[np.arange(len(counts)), differences.base] += known - counts.sum(axis=1)
    cells = np.arange(N + 1)
    lacks = cells[:, None] & cells == 0
    unexplained = counts @ lacks  # By set of bases, the taxa that have none of them.
    sizes = np.bitwise_count(cells).astype(np.int64)
    least = np.where(unexplained[:, 1:] == 0, sizes[1:], len(BASES)).min(axis=1) - 1
    return least, unexplained[:, BASES].min(axis=1)


def group_limits(group: CharacterGroup, cost_scale: int) -> Limits:
    kind = group.type
    if kind.model == "inapplicable":
        least, most = inapplicable_limits(group)
        most = most * cost_scale + group.surcharges
    else:
        root_state = -1 if kind.root_state is None else kind.root_state
        least, most = _kernels.portable.step_limits(
            group.codes, group.state_sets, kind.costs, kind.root_costs, root_state, kind.model
        )
    unit, fixed = 1 if kind.model == "step_matrix" else cost_scale, group.fixed_steps
    return (
        np.where(least < 0, least, least * unit + fixed + group.surcharges),
        np.where(most < 0, most, most + fixed),
    )
