"""Three functions that run an operation in this process, and give a few of its fields."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from dataclasses import fields as attributes
from numbers import Integral
from typing import Any, TypeVar, Unpack

from fewsteps.client import fields
from fewsteps.client.errors import WrongTypeError
from fewsteps.client.local import Local
from fewsteps.client.notebooks import drawing_of
from fewsteps.client.sources import Source
from fewsteps.errors import InputError
from fewsteps.operations.catalog import OPERATIONS
from fewsteps.operations.context import Context
from fewsteps.operations.fields.request import Request, declarations
from fewsteps.operations.fields.results import ResultRequest
from fewsteps.scoring.indices import ScoreReport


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
    steps: float | None = None
    fit: float | None = None

    def _repr_svg_(self) -> str | None:
        return drawing_of(self.consensus)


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

    def _repr_svg_(self) -> str | None:
        return drawing_of(self.newick)


Result = TypeVar("Result", ScoreReport, AncestralStates, ShortestTrees)


def score_trees(
    alignment: Source, tree: Source | None = None, **given: Unpack[fields.Score]
) -> ScoreReport:
    """Score each tree, by default those in the alignment's file."""
    return _as_result(ScoreReport, _LOCAL.score(alignment, tree, **given))


def reconstruct_states(
    alignment: Source, tree: Source | None = None, **given: Unpack[fields.Reconstruct]
) -> AncestralStates:
    """The ancestors' states and the branch lengths of the first tree."""
    reply = _LOCAL.reconstruct(alignment, tree, **given)
    nodes = reply["nodes"]
    by_node = {
        "parents": [-1 if node["parent"] is None else node["parent"] for node in nodes],
        "names": [node["name"] for node in nodes],
        "states": [node["states"] for node in nodes],
    }
    return _as_result(AncestralStates, {**reply, **by_node})


def search_trees(alignment: Source, **given: Unpack[fields.Search]) -> ShortestTrees:
    """Search in this process. It gives the trees that the service gives for the same seed."""
    if given.get("time_limit") == math.inf:
        del given["time_limit"]
    job = _LOCAL.run("searches", **given, alignment=alignment)
    if job.is_partial:
        raise KeyboardInterrupt
    reply = job.described(ResultRequest(), Context())  # JSON may have no room for the seed.
    return _as_result(ShortestTrees, {**reply, "trees": tuple(reply["trees"])})


class _FunctionRunner(Local):
    """As Python functions do, it takes whole numbers of any size, and raises `TypeError`."""

    def _request(
        self, route: str, given: Mapping[str, object], file_format: str | None = None
    ) -> Request:
        # Only JSON and a shared service call for an upper limit on these two.
        unbounded: dict[str, Any] = {
            name: int(value)
            for name in ("seed", "max_trees")
            if route == "searches"
            and isinstance(value := given.get(name), Integral)
            and int(value) > 0
        }
        try:
            request = super()._request(route, {**given, **dict.fromkeys(unbounded)}, file_format)
        except InputError as error:
            if error.field in declarations(OPERATIONS[route].request_type):
                raise
            raise WrongTypeError(error.cause, field=error.field) from None
        return replace(request, **unbounded)


_LOCAL = _FunctionRunner(progress=False)


def _as_result(result_type: type[Result], reply: Mapping[str, Any]) -> Result:
    values = {attribute.name: reply[attribute.name] for attribute in attributes(result_type)}
    values["warnings"] = tuple(values["warnings"])
    return result_type(**values)
