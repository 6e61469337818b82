"""The engine for genomes: unordered bases, with gaps as missing data."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from fewsteps import _kernels
from fewsteps.data.alignment import DNA
from fewsteps.data.choices import Optimization
from fewsteps.data.costs.character_types import Rule, character_type
from fewsteps.data.costs.characters import CharacterGroup
from fewsteps.data.costs.model import CostModel
from fewsteps.data.costs.site_costs import SiteCosts
from fewsteps.data.digest import digest
from fewsteps.data.patterns import rows_by_name
from fewsteps.data.tree import Tree
from fewsteps.errors import limits
from fewsteps.genomes.alignment import GenomeAlignment, check_writing_out
from fewsteps.genomes.differences import (
    BASES,
    FEWER_SAMPLES,
    Differences,
    N,
    blocks_of_sites,
    by_site,
)
from fewsteps.scoring.matrix import MatrixProblem
from fewsteps.scoring.placed_tree import PlacedTree, Placement, places_in_order
from fewsteps.scoring.prepare import Prepared, check_range, with_exclusions, with_implied_weights
from fewsteps.scoring.problem import FEWER_TREES, Counts, PlacementTask, Problem, TreeTask
from fewsteps.scoring.reconstruction import Changes, Reconstruction, StateRuns

_CONSTANT_PATTERNS = np.append(BASES, np.uint8(N))
"""They follow the variable ones. In the last, every taxon is missing."""

_TREES_AT_ONCE = 64
_LOG_OF_EXACT = math.log(1e11)


@dataclass(frozen=True, eq=False, kw_only=True)
class GenomeProblem(Problem):
    """The sites of its `differences` are the patterns, and its one group has `codes` without rows.

    It gives no warnings about trees: those of genomes are meant to have polytomies, and too few
    sites change for chance to join two long branches.
    """

    differences: Differences

    engine = "genomes"

    def count_steps(self, trees: Sequence[Tree], *, per_pattern: bool) -> Counts:
        held, lengths = self.differences.held(), []
        for start in reversed(range(0, len(trees), _TREES_AT_ONCE)):
            batch = self.batch_of(trees[start : start + _TREES_AT_ONCE])
            steps = _kernels.portable.genome_steps(held, batch.parents, batch.labels, batch.starts)
            lengths.append(steps @ self.weights)
        return np.concatenate(lengths[::-1]), steps[0]

    def _find_step_limits(self) -> Counts:
        sites, listed, missing = self.differences.tallies
        counts = np.zeros((len(missing), N + 1), dtype=np.int64)
        counts[sites] = listed
        unlisted = len(self.taxa) - missing - counts.sum(axis=1)
        counts[np.arange(len(counts)), self.differences.base] += unlisted
        cells = np.arange(N + 1)
        lacks = cells[:, None] & cells == 0
        unexplained = counts @ lacks  # By set of bases, the taxa that have none of them.
        sizes = np.bitwise_count(cells).astype(np.int64)
        least = np.where(unexplained[:, 1:] == 0, sizes[1:], len(BASES)).min(axis=1) - 1
        return least, unexplained[:, BASES].min(axis=1)

    def reconstruct(
        self, tree: Tree, optimization: Optimization = "mpr", *, lengths_only: bool = False
    ) -> Reconstruction:
        steps, logarithms, lengths, runs, changes = _kernels.portable.reconstruct_genomes(
            self.differences.held(),
            tree.parents,
            tree.labels,
            self.weights,
            _kernels.portable.Optimization[optimization],
            lengths_only,
        )
        counts = (
            str(round(math.exp(log))) if log < _LOG_OF_EXACT else "" for log in logarithms.tolist()
        )
        no_states = np.empty((0, 0), dtype=np.uint64)
        return Reconstruction(
            steps, *lengths, no_states, tuple(counts), Changes(*changes), runs=StateRuns(*runs)
        )

    def place(self, task: PlacementTask) -> PlacedTree:
        nodes = len(task.tree.parents) + 2 * len(task.samples)
        self.check_work("lengths", 2 * nodes)
        limits.spend(len(task.samples) * (2 * nodes + 200_000), 150 * nodes, FEWER_SAMPLES)
        parents, labels, order, length, found = _kernels.portable.place_genomes(
            self.differences.held(),
            task.tree.parents,
            task.tree.labels,
            self.varying_weights,
            np.array(task.samples, dtype=np.int64),
            task.joins_nodes,
            task.most_branches,
        )
        numbers = places_in_order(order)
        placements = [
            Placement(self.score(cost), self.score(cost), ties, numbers[branches])
            for cost, ties, branches in found
        ]
        tree = Tree(numbers[parents[order]], labels[order], self.taxa)
        return PlacedTree(tree, order, length, self.score(length), placements)

    def locate(self, pattern: int) -> tuple[CharacterGroup, int]:
        return self._written_out(np.array([pattern])), 0

    def as_matrix(self) -> MatrixProblem:
        """The same problem, with the same patterns and the same key."""
        check_writing_out(len(self.taxa) * len(self.weights))
        group, scales = self._written_out(np.arange(len(self.weights))), (1, self.weight_scale)
        return MatrixProblem(
            self.taxa, (group,), *scales, self.pattern_hash, self.key, self.implied
        )

    def _written_out(self, patterns: NDArray[np.int64]) -> CharacterGroup:
        (group,) = self.groups
        cells = self.differences.cells_at(np.arange(len(self.taxa)), patterns)
        codes = np.subtract(cells, 1, dtype=np.uint16)
        return replace(group, codes=codes, weights=group.weights[patterns], surcharges=patterns * 0)

    def check_work(self, task: TreeTask, nodes: int) -> None:
        """The work on each tree follows the cells that differ or are missing."""
        each, genomes = 80 if task == "reconstruction" else 30, self.differences
        trees = max(nodes / (1.5 * len(self.taxa)), 1)
        work = trees * (each * genomes.visited_cells + 100 * len(self.weights)) + 100 * nodes
        limits.spend(work, 6 * len(genomes.entries) + 3 * each * nodes / trees, FEWER_TREES)

    @property
    def varying_weights(self) -> NDArray[np.int64]:
        """Without the pattern in which every taxon is missing."""
        return np.where(self.differences.base == N, 0, self.weights)


def genome_problem(
    alignment: GenomeAlignment, weights_by_site: NDArray[np.int64], scale: int, pattern_hash: str
) -> tuple[GenomeProblem, NDArray[np.int64]]:
    """The problem, in which each variable site is a pattern, and each site's pattern."""
    whole, (rows, taxa) = alignment.differences, rows_by_name(alignment)
    sites, _, missing = whole.tallies
    places = np.full(N + 1, len(sites) + len(BASES))
    places[BASES] = len(sites) + np.arange(len(BASES))
    pattern_of_site, blocks = by_site(len(missing)), blocks_of_sites(len(missing))
    for block in blocks:
        pattern_of_site[block] = places[np.where(missing[block] == len(taxa), N, whole.base[block])]
    pattern_of_site[sites] = np.arange(len(sites))
    base, reference = np.append(whole.base[sites], _CONSTANT_PATTERNS), None
    if whole.reference is not None:
        known = np.where(whole.reference[sites] == 0, np.uint8(N), whole.reference[sites])
        reference = np.append(known, _CONSTANT_PATTERNS)
    starts, entries = whole.held().restricted(rows, sites)
    weights = np.zeros(len(base), dtype=np.int64)
    for block in blocks:
        np.add.at(weights, pattern_of_site[block], weights_by_site[block])
    group = CharacterGroup(
        character_type(Rule("unordered", DNA.symbols, None), len(taxa), 1),
        np.empty((0, len(base)), dtype=np.uint16),
        np.arange(1, N + 1, dtype=np.uint64),
        weights,
        np.zeros_like(weights),
    )
    key = digest(pattern_hash, "differences", scale, weights, base, starts, entries, reference)
    differences = Differences(base, starts, entries, reference)
    problem = GenomeProblem(taxa, (group,), 1, scale, pattern_hash, key, differences=differences)
    return problem, pattern_of_site


def prepare_genomes(
    alignment: GenomeAlignment, site_costs: SiteCosts, warnings: list[str]
) -> Prepared[GenomeProblem]:
    """`prepare` for costs that are no more than weights, which may be implied."""

    def build(costs: SiteCosts, warnings: list[str]) -> Prepared[GenomeProblem]:
        weights, scale = costs.weights, costs.weight_scale
        problem, patterns = genome_problem(alignment, weights, scale, pattern_hash)
        check_range(len(problem.taxa), problem.groups, None, CostModel())
        if costs.concavity is not None:
            problem = with_implied_weights(problem, costs, problem.weights * 0, patterns)
        return Prepared(
            problem, patterns, costs.weights, tuple(warnings), costs.assumptions, column_count=count
        )

    limits.spend(1000 * len(alignment.taxa), 8 * alignment.size + 100 * len(alignment.taxa))
    pattern_hash, count = alignment.hash_and_pattern_count()
    return with_exclusions(build, site_costs, warnings)
