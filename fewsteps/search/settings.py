"""What a search is asked to do, and whether it can be done."""

import math
from dataclasses import dataclass
from decimal import Decimal

from fewsteps.data.choices import (
    DEFAULT_EFFORT,
    DEFAULT_MAX_TREES,
    DEFAULT_SEED,
    CollapseRule,
    SearchMethod,
)
from fewsteps.data.digest import digest
from fewsteps.errors import InputError
from fewsteps.genomes.problem import GenomeProblem
from fewsteps.genomes.search import GenomeSettings, genome_search_key
from fewsteps.scoring.matrix import MatrixProblem
from fewsteps.search.space import UNSTEERED, Steering, TreeSpace
from fewsteps.versions import ENGINES

AUTO_MOST_LEAVES = 40
"""Up to this many, `auto` tries to prove the optimum."""

_EXHAUSTIVE_SECONDS = 3600
"""The longest that an exhaustive search without a time limit may be expected to take."""

_TREES_A_SECOND = 5e7
_WORDS_A_SECOND = 5e9
"""Exhaustive search on a fast core, with very few characters and with very many."""


@dataclass(frozen=True, eq=False)
class GenomeStart:
    """The search of the same genomes as differences, whose tree a matrix search begins with."""

    problem: GenomeProblem
    settings: GenomeSettings

    @property
    def key(self) -> str:
        return genome_search_key(self.problem, self.settings)


@dataclass(frozen=True)
class SearchSettings:
    """Without `ties`, one shortest tree is all that is wanted.

    `shown_on` is an outgroup that only roots the result, and that the trees need not have as a
    group. An exact search has `pieces` for each chain, which go to whichever chain is free.
    """

    method: SearchMethod = "auto"
    seed: int = DEFAULT_SEED
    time_limit: float | None = None
    stop_at_score: float | None = None
    max_trees: int = DEFAULT_MAX_TREES
    collapse: bool = False
    effort: int = DEFAULT_EFFORT
    parallel: int = 1
    steering: Steering = UNSTEERED
    collapse_rule: CollapseRule = "min_length"
    ties: bool = True
    shown_on: tuple[int, ...] = ()
    pieces: int = 1
    genome_start: GenomeStart | None = None

    def enumerates(self, leaves: int) -> bool:
        """Whether the heuristic only finds the bound for an exact search."""
        return leaves <= AUTO_MOST_LEAVES if self.method == "auto" else self.method != "heuristic"

    @property
    def collapse_by(self) -> CollapseRule | None:
        return self.collapse_rule if self.collapse else None

    @property
    def chains(self) -> int:
        return self.parallel


def search_key(problem: MatrixProblem, settings: SearchSettings) -> str:
    """Equal for searches that must give the same answer."""
    start = settings.genome_start
    fields = {
        name: float(value) if name in ("time_limit", "stop_at_score") and value else value
        for name, value in vars(settings).items()
    } | {"steering": vars(settings.steering), "genome_start": start and start.key}
    return digest("search", ENGINES["search"], problem.key, fields)


def check_search(problem: MatrixProblem, settings: SearchSettings) -> None:
    """Raise `InputError` for a search that could not end well."""
    if len(problem.taxa) < 2:
        raise InputError("a search needs at least two taxa", field="alignment")
    space = TreeSpace(problem, settings.steering)
    if settings.method != "exhaustive":
        return
    count = math.prod(range(1, 2 * space.leaves - 4, 2))
    seconds = settings.time_limit or _EXHAUSTIVE_SECONDS
    work = seconds * settings.parallel
    if count <= work * _TREES_A_SECOND and count * space.matrix.words <= work * _WORDS_A_SECOND:
        return
    steered = space.required_splits or space.absent_group
    sifting = " to sift out those that the constraints allow" if steered else ""
    written = f"{count:,}" if count < 10**30 else f"{Decimal(count):.2e}"
    raise InputError(
        f"an exhaustive search of {len(problem.taxa)} taxa would score {written} "
        f"{'rooted' if space.rooted else 'unrooted'} trees{sifting}, which cannot be done in "
        f"{seconds:g} seconds; use branch_and_bound or heuristic",
        field="method",
    )
