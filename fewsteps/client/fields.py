"""The keyword arguments of the client's methods. A test holds them to the service's fields."""

from collections.abc import Mapping, Sequence
from typing import Any, Literal, TypedDict

from fewsteps.sources import Source

Optimization = Literal["mpr", "acctran", "deltran"]


class _Encoded(TypedDict, total=False):
    encoding: str


class Reading(_Encoded, total=False):
    datatype: Literal["dna", "protein", "standard"]
    alignment_format: str
    matrix: int | str
    header: bool


class _Rooting(_Encoded, total=False):
    outgroup: str | Sequence[str]


class _Costs(Reading, _Rooting, total=False):
    model: Literal["unordered", "ordered", "irreversible", "dollo"]
    step_matrix: Source
    gaps: Literal["missing", "state"]
    weights: Sequence[float]
    partitions: Sequence[Mapping[str, Any]]
    root_state: str
    assumptions: Literal["apply", "ignore"]
    ordered_sets: Literal["listed", "range"]


class OnTrees(_Costs, total=False):
    prune: bool


class _OnOneTree(OnTrees, total=False):
    tree_number: int


class _Ancestors(_OnOneTree, total=False):
    method: Optimization
    sites: str | Sequence[int]
    common: bool


class Reconstruct(_Ancestors, total=False):
    first_pass: bool
    cost_vectors: bool
    page: int
    page_size: int


class Figure(_Ancestors, total=False):
    style: Literal["cladogram", "phylogram"]
    support: bool
    changes: bool
    character: int
    title: str
    support_tree: Source


class Compare(OnTrees, total=False):
    rooted: bool


class Root(_Rooting, total=False):
    method: Literal["outgroup", "midpoint"]


class Consensus(_Rooting, total=False):
    method: Literal["strict", "majority"]
    rooted: bool
    prune: bool


class _Job(TypedDict, total=False):
    seed: int
    effort: int
    max_trees: int
    parallel: int
    callback_url: str


class Search(_Costs, _Job, total=False):
    method: Literal["auto", "exhaustive", "branch_and_bound", "heuristic"]
    time_limit: float
    stop_at_score: float
    collapse: bool
    collapse_rule: Literal["min_length", "max_length"]
    constraint: Source
    constraint_mode: Literal["present", "absent"]
    start_tree: Source
    start_from_best: bool


class Support(_OnOneTree, _Job, total=False):
    method: Literal["bootstrap", "jackknife", "bremer"]
    replicates: int
    deletion: float
