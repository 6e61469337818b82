"""What a support job is asked to do, in a form that depends on no caller's order of sites."""

import math
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from fewsteps.data.choices import (
    DEFAULT_EFFORT,
    DEFAULT_MAX_TREES,
    DEFAULT_REPLICATES,
    DEFAULT_SEED,
    SupportMethod,
)
from fewsteps.data.digest import digest
from fewsteps.data.matching import match_listed
from fewsteps.data.tree import Tree
from fewsteps.errors import InputError
from fewsteps.scoring.matrix import MatrixProblem
from fewsteps.scoring.prepare import Prepared
from fewsteps.search.settings import GenomeStart, SearchSettings, check_search, search_key
from fewsteps.search.space import UNSTEERED, Steering
from fewsteps.trees.rooting import root_on_outgroup
from fewsteps.versions import ENGINES


@dataclass(frozen=True, eq=False)
class SiteClasses:
    """The sites with weight. Each class is `counts` sites of one pattern and one weight."""

    patterns: NDArray[np.int64]
    weights: NDArray[np.int64]
    counts: NDArray[np.int64]


@dataclass(frozen=True, eq=False)
class SupportSettings:
    """`tree` is as `match` returns it. `chains` makes no difference to the result."""

    method: SupportMethod = "bootstrap"
    replicates: int = DEFAULT_REPLICATES
    deletion: float = math.exp(-1)
    seed: int = DEFAULT_SEED
    effort: int = DEFAULT_EFFORT
    max_trees: int = DEFAULT_MAX_TREES
    tree: Tree | None = None
    outgroup: tuple[str, ...] = ()
    chains: int = 1
    sites: SiteClasses | None = None
    steering: Steering = UNSTEERED
    genome_start: GenomeStart | None = None

    @property
    def search(self) -> SearchSettings:
        """The search for the shortest trees."""
        return SearchSettings(
            seed=self.seed,
            effort=self.effort,
            steering=self.steering,
            genome_start=self.genome_start,
        )


def support_settings(prepared: Prepared[MatrixProblem], asked: SupportSettings) -> SupportSettings:
    """The settings for these data, or an `InputError` if they cannot be met."""
    problem = prepared.problem
    check_search(problem, asked.search)
    taxa = match_listed(asked.outgroup, problem.taxa, field="outgroup")
    outgroup = tuple(sorted({problem.taxa[taxon] for taxon in taxa}))
    if outgroup and problem.rooted:
        raise InputError("cannot be given, since these costs place the root", field="outgroup")
    if len(outgroup) == len(problem.taxa):
        raise InputError("holds every taxon, which leaves no ingroup", field="outgroup")
    if outgroup and asked.tree:
        root_on_outgroup(asked.tree, outgroup)  # It refuses one that is not a group.
    if asked.method == "bremer":
        if asked.steering.absent:
            cause = "cannot forbid a group for Bremer's support, which forbids each in turn"
            raise InputError(cause, field="constraint_mode")
        return replace(asked, outgroup=outgroup)
    pairs = np.stack([prepared.pattern_of_site, prepared.site_weights])
    classes, counts = np.unique(pairs[:, prepared.site_weights > 0], axis=1, return_counts=True)
    if not len(counts):
        raise InputError("no site has weight, so there is none to resample", field="weights")
    return replace(asked, outgroup=outgroup, sites=SiteClasses(classes[0], classes[1], counts))


def shared_among(
    workers: int, settings: SupportSettings, problem: MatrixProblem
) -> SupportSettings:
    tasks = len(problem.taxa) if settings.method == "bremer" else settings.replicates
    return replace(settings, chains=max(1, min(workers, tasks)))


def support_key(problem: MatrixProblem, settings: SupportSettings) -> str:
    """Equal for jobs that must give the same answer."""
    plain = dict(vars(settings), tree=None, sites=None, chains=1, genome_start=None, steering=None)
    tree = settings.tree
    arrays = [
        *((tree.parents, tree.labels, tree.lengths) if tree else ()),
        *(vars(settings.sites).values() if settings.sites else ()),
    ]
    search = search_key(problem, settings.search)
    return digest("support", ENGINES["support"], search, plain, *arrays)
