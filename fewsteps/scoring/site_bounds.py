"""What follows from the least and the most steps that a site can have on any tree."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from fewsteps.data.choices import SiteClass
from fewsteps.data.costs.characters import FORBIDDEN
from fewsteps.errors import InputError
from fewsteps.scoring.prepare import Prepared
from fewsteps.scoring.problem import Problem

_CLASSES: tuple[SiteClass, ...] = ("constant", "uninformative", "informative")


@dataclass(frozen=True)
class SiteClasses:
    """How many sites are in each class, and the class of each. Uninformative sites are variable."""

    constant: int
    uninformative: int
    informative: int
    sites: tuple[SiteClass, ...]


def classes_of(prepared: Prepared[Problem]) -> SiteClasses:
    """A site is constant if it needs no step, and uninformative if every tree gives it the same."""
    least, most = prepared.problem.step_limits
    classes = np.select([most == 0, least == most], [0, 1], 2)[prepared.pattern_of_site]
    constant, uninformative, informative = np.bincount(classes, minlength=3).tolist()
    sites = tuple(map(_CLASSES.__getitem__, classes.tolist()))
    return SiteClasses(constant, uninformative, informative, sites)


def check_feasible(prepared: Prepared[Problem]) -> None:
    """Raise an `InputError` if a site with weight has no finite reconstruction on any tree."""
    groups = prepared.problem.groups
    if any((group.type.costs == FORBIDDEN).any() for group in groups):
        require_finite(prepared, prepared.problem.step_limits[0], "any tree")


def require_finite(
    prepared: Prepared[Problem], pattern_steps: NDArray[np.int64], trees: str
) -> None:
    """Name the first site with weight whose steps are infinite, if there is one."""
    if pattern_steps.min() >= 0:
        return
    infinite = pattern_steps[prepared.pattern_of_site] == FORBIDDEN
    sites = np.flatnonzero(infinite & (prepared.site_weights > 0))
    if not len(sites):
        return
    kind = prepared.problem.locate(int(prepared.pattern_of_site[sites[0]]))[0].type
    others = f" (nor have {len(sites) - 1} more)" if len(sites) > 1 else ""
    raise InputError(
        f"site {sites[0] + 1} has no finite reconstruction on {trees}{others}: "
        "it needs a forbidden change",
        field="step_matrix" if kind.model == "step_matrix" else "root_state",
    )
