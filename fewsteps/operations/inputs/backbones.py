"""A backbone is a stored alignment with its tree and the cost fields that it was built under."""

import base64
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import orjson

from fewsteps.data.alignment import Alignment
from fewsteps.data.patterns import alignment_id
from fewsteps.data.tree import Tree
from fewsteps.errors import limits
from fewsteps.operations.context import Context
from fewsteps.operations.fields.costs import CostFields
from fewsteps.operations.fields.loading import request_from_json
from fewsteps.operations.fields.request import declarations

_ALREADY_APPLIED = ("commands", "exclude_taxa")
_MUTUALLY_EXCLUSIVE = {"model", "step_matrix"}


def store(
    alignment: Alignment, tree: Tree, cost_fields: Mapping[str, object], context: Context
) -> str | None:
    if not context.stores_alignments:
        return None
    size = alignment.size
    limits.spend(20 * size + 1500 * len(alignment.taxa), 12 * size + 150 * len(alignment.taxa))
    kept = {name: value for name, value in cost_fields.items() if name not in _ALREADY_APPLIED}
    assumptions = alignment.assumptions
    backbone = replace(
        alignment.as_backbone(),
        trees=(tree,),
        warnings=(),
        headers=(),
        definitions=tuple(each for each in alignment.definitions if each[0] == "CHARSET"),
        assumptions=assumptions and replace(assumptions, excluded_taxa=()),
        cost_fields=orjson.dumps(kept, _as_base64, orjson.OPT_SORT_KEYS).decode() if kept else None,
    )
    context.store_alignment(name := alignment_id(backbone), backbone)
    return name


def _as_base64(workbook: bytes) -> dict[str, str]:
    return {"base64": base64.b64encode(workbook).decode()}


def noting_replaced_mask(request: CostFields, alignment: Alignment) -> Alignment:
    """With a warning if the request's `exclude_sites` takes the place of a backbone's."""
    if not alignment.cost_fields or "exclude_sites" not in request.given:
        return alignment
    stored = orjson.loads(alignment.cost_fields).get("exclude_sites")
    if not stored or stored == request.given["exclude_sites"]:
        return alignment
    return alignment.warning(
        "The request's exclude_sites replaces the mask that was stored with the backbone, so sites "
        "that only the stored mask has count again. To keep both, list them all."
    )


def with_stored_costs(request: CostFields, alignment: Alignment) -> tuple[CostFields, list[str]]:
    """The request's cost fields over those of a backbone, and the names of the latter."""
    stored: dict[str, Any] = orjson.loads(alignment.cost_fields or "{}")
    given = {
        name: request.given[name] for name in declarations(CostFields) if name in request.given
    }
    for name in [*given, *(_MUTUALLY_EXCLUSIVE if _MUTUALLY_EXCLUSIVE & given.keys() else ())]:
        stored.pop(name, None)
    if not stored:
        return replace(request, given=given), []
    if isinstance(costs := stored.get("step_matrix"), dict) and "base64" in costs:
        stored["step_matrix"] = base64.b64decode(costs["base64"])
    return request_from_json(CostFields, stored | given), list(stored)
