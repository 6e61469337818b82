"""The three functions for use without a server. They raise `InputError` for bad input."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, Literal, TypedDict, Unpack

import numpy as np

from fewsteps.data.alignment import Alignment, Datatype
from fewsteps.data.costs import (
    CostModel,
    GapMode,
    NamedModel,
    OrderedSets,
    Partition,
    StepMatrix,
    TransitionTransversion,
)
from fewsteps.data.matching import match
from fewsteps.data.prepare import Prepared, prepare
from fewsteps.data.tree import Tree
from fewsteps.errors import InputError
from fewsteps.formats import read_alignment, read_step_matrix, read_trees, write_newick
from fewsteps.scoring import ScoreReport, check_feasible, report, score_patterns
from fewsteps.scoring.ancestors import Ancestors
from fewsteps.scoring.common import polytomy_warnings
from fewsteps.scoring.reconstruction import Optimization, reconstruct, with_lengths
from fewsteps.search import Search, SearchSettings, check_search, search_result, steer
from fewsteps.search.settings import Method
from fewsteps.sources import Source, content_of

_NAMED = "transition_transversion"


class Options(TypedDict, total=False):
    """As the request fields of the same names."""

    datatype: Datatype
    model: NamedModel
    step_matrix: Source
    gaps: GapMode
    weights: Sequence[float]
    partitions: Sequence[Mapping[str, Any]]
    root_state: str
    assumptions: Literal["apply", "ignore"]
    ordered_sets: OrderedSets


@dataclass(frozen=True)
class ShortestTrees:
    """The trees are Newick."""

    score: int | float
    trees: tuple[str, ...]
    consensus: str
    proven_optimal: bool
    truncated: bool
    warnings: tuple[str, ...]
    consensus_stable: bool = False
    consistency_index: float | None = None
    retention_index: float | None = None


@dataclass(frozen=True)
class AncestralStates:
    """`parents`, `names` and `states` are by node, in preorder. The root's parent is -1."""

    score: int | float
    newick: str
    parents: list[int]
    names: list[str | None]
    states: list[list[str]]
    reconstruction_counts: list[str]
    warnings: tuple[str, ...]


def score_trees(
    alignment: Source, tree: Source | None = None, **options: Unpack[Options]
) -> ScoreReport:
    """Score each tree, by default those in the alignment's file."""
    prepared, trees, warnings = _with_trees(alignment, tree, options)
    scored = report(prepared, score_patterns(prepared.problem, trees))
    return replace(scored, warnings=warnings + scored.warnings)


def reconstruct_states(
    alignment: Source,
    tree: Source | None = None,
    *,
    method: Optimization = "mpr",
    **options: Unpack[Options],
) -> AncestralStates:
    """The ancestors' states and the branch lengths of the first tree."""
    _check_choice("method", method, Optimization)
    prepared, (first, *others), warnings = _with_trees(alignment, tree, options)
    warnings += (f"Of {len(others) + 1} trees the first was used.",) * bool(others)
    warnings += polytomy_warnings(prepared.problem, [first])
    found = reconstruct(prepared.problem, first, method)
    ancestors = Ancestors(prepared, first, found, np.arange(len(prepared.pattern_of_site)))
    return AncestralStates(
        ancestors.score,
        write_newick(with_lengths(prepared.problem, first, found)),
        first.parents.tolist(),
        ancestors.names,
        ancestors.states(),
        ancestors.counts,
        warnings,
    )


def search_trees(
    alignment: Source,
    *,
    method: Method = "auto",
    seed: int = 1,
    effort: int = 3,
    time_limit: float | None = None,
    max_trees: int = 100,
    outgroup: Sequence[str] = (),
    **options: Unpack[Options],
) -> ShortestTrees:
    """Search in this process. It gives the trees that the service gives for the same seed."""
    _check_choice("method", method, Method)
    read = _read(alignment, options)
    prepared = prepare(read, _cost_model(options))
    problem = prepared.problem
    check_feasible(prepared)
    steering = steer(problem, outgroup=[outgroup] if isinstance(outgroup, str) else outgroup or ())
    settings = SearchSettings(
        method, seed, time_limit, max_trees=max_trees, effort=effort, steering=steering
    )
    check_search(problem, settings)
    search = Search(problem, settings)
    while not search.finished:
        search.advance(60, lambda progress: True)
    found = search_result(problem, settings, [search.save()])
    assert found is not None
    return ShortestTrees(
        found.score,
        tuple(map(write_newick, found.trees)),
        write_newick(found.consensus),
        found.proven_optimal,
        found.truncated,
        read.warnings + prepared.warnings + found.warnings,
        bool(found.consensus_stable),
        found.consistency_index,
        found.retention_index,
    )


def _check_choice(field: str, value: object, choices: Any) -> None:
    if value not in choices.__args__:
        raise InputError(f"must be one of {', '.join(choices.__args__)}", field=field)


def _read(alignment: Source, options: Options) -> Alignment:
    _check_choice("datatype", options.get("datatype", "dna"), Datatype)
    return read_alignment(content_of(alignment), datatype=options.get("datatype"))


def _with_trees(
    alignment: Source, tree: Source | None, options: Options
) -> tuple[Prepared, tuple[Tree, ...], tuple[str, ...]]:
    read = _read(alignment, options)
    trees = read.trees if tree is None else read_trees(content_of(tree), taxa=read.taxa)
    prepared = prepare(read, _cost_model(options))
    return prepared, match(read, trees).trees, read.warnings + prepared.warnings


def _cost_model(options: Options) -> CostModel:
    if unknown := options.keys() - Options.__optional_keys__:
        raise TypeError(f"unexpected keyword argument {min(unknown)!r}")
    fields = _costs(options)
    fields.pop("datatype", None)
    try:
        fields["partitions"] = [Partition(**_costs(part)) for part in fields.get("partitions", ())]
    except (TypeError, AttributeError):
        cause = "each must have sites, and may have model, step_matrix and weight"
        raise InputError(cause, field="partitions") from None
    return CostModel(**fields)


def _costs(given: Mapping[str, Any]) -> dict[str, Any]:
    """The fields that are given, in the forms that a `CostModel` or a `Partition` takes."""
    fields = {name: value for name, value in given.items() if value is not None}
    if "root_state" in fields:
        fields["root_state"] = str(fields["root_state"])
    if isinstance(fields.get("weights"), str):
        raise InputError("must be a list with one number a site", field="weights")
    if not isinstance(fields.get("sites", ""), str):
        fields["sites"] = " ".join(map(str, fields["sites"]))
    if "step_matrix" in fields:
        fields["step_matrix"] = _step_matrix(fields["step_matrix"])
    return fields


def _step_matrix(costs: Any) -> StepMatrix | TransitionTransversion:
    if not isinstance(costs, Mapping):
        is_named = isinstance(costs, str) and costs == _NAMED
        return (
            TransitionTransversion()
            if is_named
            else StepMatrix.parse(*read_step_matrix(content_of(costs)))
        )
    if costs.get("name") == _NAMED and costs.keys() <= {"name", "transition", "transversion"}:
        return TransitionTransversion(costs.get("transition", 1), costs.get("transversion", 2))
    if costs.keys() != {"states", "costs"}:
        raise InputError(f"must have states and costs, or the name {_NAMED}", field="step_matrix")
    return StepMatrix.parse(costs["states"], costs["costs"])
