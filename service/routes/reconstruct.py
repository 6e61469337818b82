"""Ancestral states, the changes on each branch, and branch lengths."""

from collections.abc import Sequence
from functools import cache
from typing import Any

import numpy as np
from flask import Response

from fewsteps import methods
from fewsteps.analysis.long_branches import long_branch_warnings
from fewsteps.data.alignment import Alignment
from fewsteps.data.numbers import unscaled
from fewsteps.data.problem import FORBIDDEN
from fewsteps.errors import InputError
from fewsteps.formats import write_newick
from fewsteps.formats.fasta import write_fasta
from fewsteps.formats.symbols import one_symbol
from fewsteps.scoring.ancestors import Ancestors
from fewsteps.scoring.common import polytomy_warnings
from fewsteps.scoring.passes import cost_vectors, first_pass, list_reconstructions
from fewsteps.scoring.reconstruction import with_lengths
from service.replies import (
    TABLE_TYPES,
    check_reply,
    describe_labels,
    json_reply,
    table_reply,
    text_reply,
)
from service.routes.blueprint import NO_CACHE, Blueprint
from service.schemas.alignments import EXAMPLE_ALIGNMENT
from service.schemas.reconstruction import (
    ReconstructionQuery,
    ReconstructionSchema,
    ReconstructRequestSchema,
)
from service.schemas.trees import EXAMPLE_TREE
from service.subjects import mapped_subject

blueprint = Blueprint("reconstruct", __name__, url_prefix="/v1/reconstruct", description=__doc__)

_PAGE_SIZE = 100
_JSON_ONLY = ("first_pass", "cost_vectors", "page", "page_size")


@blueprint.post("")
@blueprint.doc(parameters=[NO_CACHE])
@blueprint.query(ReconstructionQuery)
@blueprint.body(
    ReconstructRequestSchema, example={"alignment": EXAMPLE_ALIGNMENT, "tree": EXAMPLE_TREE}
)
@blueprint.response(200, ReconstructionSchema, description="The reconstruction.")
@blueprint.also_as("The reconstruction.", "text/plain", *TABLE_TYPES.values())
@blueprint.looks_up
def reconstruct_states(query: dict[str, Any], fields: dict[str, Any]) -> Response:
    """Reconstruct the ancestors of one tree, or what several trees have in common"""
    if query["format"] != "json" and (idle := [name for name in _JSON_ONLY if fields.get(name)]):
        raise InputError(f"has no place in the format {query['format']}", field=idle[0])
    common = fields.get("common", False)
    if common and (idle := [name for name in _JSON_ONLY if fields.get(name)]):
        raise InputError("is about one tree, so it cannot be given with common", field=idle[0])
    subject = mapped_subject(fields)
    method = fields.get("method", "mpr")
    ancestors, cached = subject.ancestors(fields.get("sites"), method, common=common)
    check_reply(_reply_size(ancestors, fields), "ask for fewer sites")
    problem = subject.prepared.problem
    measured = with_lengths(problem, ancestors.tree, ancestors.found)
    remarks = polytomy_warnings(problem, subject.trees)
    sentence = methods.RECONSTRUCTION[method]
    if common:
        sentence += f" {methods.COMMON.format(count=len(subject.trees))}"
    else:
        remarks += long_branch_warnings(problem, ancestors.tree, ancestors.found)
    if query["format"] == "fasta":
        return text_reply(
            _fasta(ancestors, subject.alignment), "text/plain", subject.warnings + remarks
        )
    if query["format"] != "json":
        columns = _change_columns(ancestors, subject.alignment)
        return table_reply(columns, query["format"], subject.warnings + remarks)
    page = _page(ancestors, fields) if "page" in fields or "page_size" in fields else {}
    return json_reply(
        {
            "score": ancestors.score,
            "method": method,
            "newick": write_newick(measured),
            **subject.describe(sentence, *remarks),
            "cached": cached,
            "sites": ancestors.sites + 1,
            "site_scores": ancestors.site_scores,
            "reconstruction_counts": ancestors.counts,
            **describe_labels(subject.alignment, ancestors.sites.tolist()),
            **page,
            "nodes": _nodes(ancestors, fields),
        }
    )


def _reply_size(ancestors: Ancestors, fields: dict[str, Any]) -> int:
    nodes = len(ancestors.tree.parents)
    states = max(len(group.type.states) for group in ancestors.prepared.problem.groups)
    cell = 4 + 4 * fields.get("first_pass", False) + 8 * states * fields.get("cost_vectors", False)
    page = 4 * fields.get("page_size", _PAGE_SIZE * ("page" in fields))
    return int(nodes * (150 + page + cell * len(ancestors.sites)) + 100 * ancestors.change_count)


def _nodes(ancestors: Ancestors, fields: dict[str, Any]) -> list[dict[str, object]]:
    problem, found = ancestors.prepared.problem, ancestors.found
    columns: dict[str, Sequence[object]] = {
        "id": range(len(ancestors.tree.parents)),
        "parent": [None, *ancestors.tree.parents[1:].tolist()],
        "name": ancestors.names,
        "branch_length": (found.lengths / problem.scale).tolist(),
        "min_length": list(map(problem.score, found.least.tolist())),
        "max_length": list(map(problem.score, found.greatest.tolist())),
        "states": ancestors.states(),
        "changes": ancestors.changes(),
        "synapomorphies": ancestors.synapomorphies(),
    }

    @cache
    def costs_by_state(pattern: int) -> list[dict[str, float | None]]:
        states = problem.locate(pattern)[0].type.states
        return [
            {
                state: None if cost == FORBIDDEN else unscaled(cost, problem.cost_scale)
                for state, cost in zip(states, costs, strict=True)
            }
            for costs in cost_vectors(problem, ancestors.tree, pattern).tolist()
        ]

    patterns = ancestors.patterns.tolist()
    if fields.get("first_pass"):
        sets = {p: first_pass(cost_vectors(problem, ancestors.tree, p)) for p in set(patterns)}
        by_site = np.stack([sets[pattern] for pattern in patterns])
        columns["first_pass"] = ancestors.spelled(by_site, ancestors.patterns).T.tolist()
    if fields.get("cost_vectors"):
        columns["cost_vectors"] = list(zip(*map(costs_by_state, patterns), strict=True))
    return [dict(zip(columns, node, strict=True)) for node in zip(*columns.values(), strict=True)]


def _page(ancestors: Ancestors, fields: dict[str, Any]) -> dict[str, object]:
    if len(ancestors.sites) != 1:
        raise InputError("lists the reconstructions of one site; name it in sites", field="page")
    problem, pattern = ancestors.prepared.problem, int(ancestors.patterns[0])
    page, size = fields.get("page", 1), fields.get("page_size", _PAGE_SIZE)
    symbols = problem.locate(pattern)[0].type.states
    numbers = range((page - 1) * size, page * size + 1)
    listed = list(list_reconstructions(problem, ancestors.tree, pattern, numbers))
    return {
        "reconstructions": [[symbols[state] for state in states] for states in listed[:size]],
        "next_page": page + 1 if len(listed) > size else None,
    }


def _fasta(ancestors: Ancestors, alignment: Alignment) -> str:
    alphabets = alignment.site_alphabets[ancestors.sites].tolist()
    datatypes = [alignment.alphabets[index].datatype for index in alphabets]
    symbol = cache(one_symbol)
    nodes = enumerate(zip(ancestors.names, ancestors.states(), strict=True))
    return write_fasta(
        {
            f"node_{node}": "".join(map(symbol, states, datatypes))
            for node, (name, states) in nodes
            if name is None
        }
    )


def _change_columns(ancestors: Ancestors, alignment: Alignment) -> dict[str, Sequence[object]]:
    names, parents = ancestors.names, ancestors.tree.parents.tolist()
    labels = dict(enumerate(alignment.character_labels, 1))
    rows = [(node, change) for node, own in enumerate(ancestors.changes()) for change in own]
    changes: list[dict[str, Any]] = [change for _, change in rows]
    return {
        "node": [node for node, _ in rows],
        "parent": [parents[node] if node else None for node, _ in rows],
        "name": [names[node] for node, _ in rows],
        "site": [change["site"] for change in changes],
        "label": [labels.get(change["site"]) for change in changes],
        **{key: [row[key] for row in changes] for key in ("from", "to", "unambiguous", "share")},
    }
