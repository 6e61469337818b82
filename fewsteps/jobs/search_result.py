"""What a search has found, whichever engine ran it."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Literal, get_args

from fewsteps.data.choices import SearchMethod
from fewsteps.data.decoding import decode
from fewsteps.data.encoding import encode
from fewsteps.data.tree import Tree
from fewsteps.data.tree_batch import TreeBatch
from fewsteps.scoring.indices import Value
from fewsteps.scoring.problem import Problem

StoppedBy = Literal["completed", "converged", "time_limit", "stop_at_score"]
"""A search has stopped for the last of these that holds for any of its chains."""

_DOUBT = "so the consensus may show groups that some shortest tree lacks, and trees may be missing"

_WHY_UNSTABLE: dict[StoppedBy | None, str] = {
    None: f"The search has not run to its end, {_DOUBT}. Let it finish.",
    "time_limit": f"The time limit cut the search short, {_DOUBT}. Raise time_limit.",
    "stop_at_score": f"The search stopped at the given score, {_DOUBT}. Leave out stop_at_score.",
}

_FEW_HITS = f"Independent searches have not confirmed these trees, {_DOUBT}. Raise effort."


@dataclass(frozen=True)
class Improvement:
    seconds: float
    score: int | float


@dataclass(frozen=True)
class ScoreCount:
    score: int | float
    trees: int


@dataclass(frozen=True, eq=False)
class SearchResult:
    """`method` is the one that gave the trees, never `auto`. `stopped_by` is None until the end.

    `all_trees_found` says that no shortest tree is missing. `has_outgroup` says that the trees are
    rooted on one, whether or not the costs make them `rooted`.

    `consensus` is that of all the shortest trees that were seen, of which `trees` may be a few.
    `consensus_stable` is None in the results of releases whose consensus was only that of `trees`.
    Under implied weights, tied trees can differ in their `steps`, which with the indices are the
    first tree's.
    """

    score: int | float
    trees: tuple[Tree, ...]
    truncated: bool
    consensus: Tree
    rooted: bool
    method: SearchMethod
    proven_optimal: bool
    lower_bound: int | float | None
    seed: int
    stopped_by: StoppedBy | None
    seconds: float
    history: tuple[Improvement, ...]
    score_histogram: tuple[ScoreCount, ...] | None
    hits: int
    all_trees_found: bool = False
    has_outgroup: bool = False
    warnings: tuple[str, ...] = ()
    consensus_stable: bool | None = None
    consensus_proven: bool = False
    consistency_index: Value = None
    retention_index: Value = None
    steps: Value = None
    fit: Value = None
    is_of_genomes: bool = False
    starts_from_genomes: bool = False
    swaps_by_spr: bool = False

    @property
    def consensus_warnings(self) -> tuple[str, ...]:
        return () if self.consensus_stable else (_WHY_UNSTABLE.get(self.stopped_by, _FEW_HITS),)


def first_reason(reasons: Iterable[StoppedBy | None]) -> StoppedBy | None:
    """None while any chain is unfinished."""
    return max(reasons, key=(*get_args(StoppedBy), None).index)


def improvements(
    problem: Problem, histories: Iterable[Iterable[tuple[float, int]]], longest: float = math.inf
) -> tuple[Improvement, ...]:
    history, record = [], longest + 1
    finds = (find for of_chain in histories for find in of_chain)
    for seconds, length in sorted(finds, key=lambda find: find[0]):
        if length < record:
            record = length
            history.append(Improvement(round(seconds, 4), problem.score(length)))
    return tuple(history)


@dataclass(frozen=True, eq=False)
class _Stored(SearchResult):
    """A result with its trees end to end, which is many times quicker to write and to read."""

    batch: TreeBatch | None = None


def encode_search(result: SearchResult) -> bytes:
    return encode(_Stored(**vars(replace(result, trees=())), batch=TreeBatch.of(result.trees)))


def decode_search(data: bytes) -> SearchResult:
    fields = vars(decode(_Stored, data))
    if batch := fields.pop("batch"):
        fields["trees"] = batch.trees(fields["consensus"].names)
    return SearchResult(**fields)
