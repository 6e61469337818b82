"""The client's replies, which are the service's JSON. A test holds them to openapi.yaml."""

from typing import Any, Literal, NotRequired, TypedDict

_Numbers = list[float | None]


class Provenance(TypedDict):
    version: str
    input_hash: str
    seed: int | None
    settings: dict[str, Any]
    methods: str
    references: list[str]


class _Warned(TypedDict):
    warnings: list[str]


class _Result(_Warned):
    provenance: Provenance


class _OfData(_Warned):
    assumptions: list[str]
    pattern_hash: str


class _Labelled(_OfData):
    character_labels: list[str | None] | None
    state_labels: list[dict[str, str]] | None


class Alignment(_Labelled):
    alignment_id: str
    format: str
    datatype: str
    taxa: list[str]
    tree_count: int
    site_count: int
    pattern_count: int
    constant_sites: int
    uninformative_sites: int
    informative_sites: int
    site_classes: list[str]


class _OfTree(_Result, _Labelled):
    score: float
    site_scores: _Numbers
    cached: bool


class Score(_OfTree):
    scores: list[float]
    best_tree: int
    min_steps: float | None
    max_steps: float | None
    consistency_index: float | None
    retention_index: float | None
    rescaled_consistency_index: float | None
    site_weights: _Numbers
    site_min_steps: _Numbers
    site_max_steps: _Numbers
    site_consistency_indices: _Numbers
    site_retention_indices: _Numbers
    site_rescaled_consistency_indices: _Numbers


class Node(TypedDict):
    id: int
    parent: int | None
    name: str | None
    states: list[str]
    branch_length: float
    min_length: float
    max_length: float
    changes: list[dict[str, Any]]
    synapomorphies: list[dict[str, Any]]
    first_pass: NotRequired[list[str]]
    cost_vectors: NotRequired[list[dict[str, float | None]]]


class Reconstruction(_OfTree):
    method: str
    newick: str
    sites: list[int]
    reconstruction_counts: list[str]
    nodes: list[Node]
    reconstructions: NotRequired[list[list[str]]]
    next_page: NotRequired[int | None]


class Rooted(_Result):
    newick: str
    trees: list[str]


class Consensus(_Result):
    newick: str
    tree_count: int
    taxa: list[str]
    clades: list[dict[str, Any]] | None


class Comparison(_Result):
    best_tree: int
    comparisons: list[dict[str, Any]]
    robinson_foulds: list[list[int]] | None
    assumptions: NotRequired[list[str]]
    pattern_hash: NotRequired[str]
    cached: NotRequired[bool]


class Progress(TypedDict):
    best_score: float | None
    stage: str
    seconds: float
    fraction: float | None


class Job(_OfData):
    id: str
    kind: Literal["search", "support"]
    status: Literal["queued", "running", "finished", "failed", "canceled"]
    progress: Progress
    error: str | None
    created_at: str
    started_at: str | None
    ended_at: str | None


class Submission(Job):
    cached: bool
    input_hash: str
    settings: dict[str, Any]


class _OfJob(_Result, _OfData):
    method: str
    rooted: bool
    seed: int
    seconds: float
    partial: bool
    cached: bool


class SearchResult(_OfJob):
    score: float
    trees: list[str]
    tree_count: int
    consensus: str
    consensus_stable: bool
    consensus_proven: bool
    steps: float
    consistency_index: float | None
    retention_index: float | None
    truncated: bool
    all_trees_found: bool
    proven_optimal: bool
    lower_bound: float | None
    stopped_by: str | None
    hits: int
    best_known_score: float
    shorter_tree_known: bool
    best_known_tree: str | None
    history: list[dict[str, float]]
    score_histogram: NotRequired[list[dict[str, float]]]


class CladeSupport(TypedDict):
    taxa: list[str]
    support: float | None
    exact: NotRequired[bool]


class SupportResult(_OfJob):
    score: float | None
    newick: str
    majority_newick: str | None
    clades: list[CladeSupport]
    replicates: int | None
