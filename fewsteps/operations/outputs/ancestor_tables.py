"""A reconstruction written out: by node, by change, as sequences, or one site's in full."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cache
from itertools import chain
from typing import cast

import numpy as np

from fewsteps.data.alignment import Alignment
from fewsteps.data.choices import Optimization
from fewsteps.data.costs.characters import FORBIDDEN
from fewsteps.data.numbers import unscaled
from fewsteps.errors import InputError
from fewsteps.formats.fasta import write_fasta
from fewsteps.formats.symbols import one_symbol
from fewsteps.operations import replies
from fewsteps.operations.outputs.mutations import kinds_of_change, name_mutations, recurrent_sites
from fewsteps.scoring.ancestors import Ancestors, Synapomorphy
from fewsteps.scoring.passes import cost_vectors, first_pass, list_reconstructions


def describe_nodes(
    ancestors: Ancestors,
    alignment: Alignment,
    *,
    with_states: bool,
    with_first_pass: bool,
    with_cost_vectors: bool,
) -> list[replies.Node]:
    problem, found = ancestors.prepared.problem, ancestors.found
    columns: dict[str, Sequence[object]] = {
        "id": range(len(ancestors.tree.parents)),
        "parent": [None, *ancestors.tree.parents[1:].tolist()],
        "name": ancestors.names,
        "label": ancestors.inner_labels,
        "branch_length": (found.lengths / problem.scale).tolist(),
        "min_length": list(map(problem.in_steps, found.least.tolist())),
        "max_length": list(map(problem.in_steps, found.greatest.tolist())),
        "states": ancestors.states() if with_states else [()] * len(ancestors.tree.parents),
        "changes": _changes(ancestors, alignment),
        "synapomorphies": [list(map(_describe, derived)) for derived in ancestors.synapomorphies()],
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

    for field, is_wanted in ("first_pass", with_first_pass), ("cost_vectors", with_cost_vectors):
        if is_wanted:
            _require_discrete(ancestors, field)
    patterns = ancestors.patterns.tolist()
    if with_first_pass:
        sets = {p: first_pass(cost_vectors(problem, ancestors.tree, p)) for p in set(patterns)}
        by_site = np.stack([sets[pattern] for pattern in patterns])
        columns["first_pass"] = ancestors.spelled(by_site, ancestors.patterns).T.tolist()
    if with_cost_vectors:
        columns["cost_vectors"] = list(zip(*map(costs_by_state, patterns), strict=True))
    rows = zip(*columns.values(), strict=True)
    return cast(list[replies.Node], [dict(zip(columns, row, strict=True)) for row in rows])


def _changes(ancestors: Ancestors, alignment: Alignment) -> list[list[dict[str, object]]]:
    changes = ancestors.changes()
    if alignment.datatype == "dna":
        name_mutations(chain.from_iterable(changes), alignment)
    return changes


def _require_discrete(ancestors: Ancestors, field: str) -> None:
    if len(sites := ancestors.sites[ancestors.is_continuous]):
        cause = f"needs discrete states, but site {sites[0] + 1} is continuous"
        raise InputError(f"{cause}; name others in sites", field=field)


def _describe(derived: Synapomorphy) -> replies.Synapomorphy:
    return {"site": derived.site, "state": derived.state, "unique": derived.unique}


def describe_page(ancestors: Ancestors, page: int, size: int) -> replies.ReconstructionPage:
    if len(ancestors.sites) != 1:
        raise InputError("lists the reconstructions of one site; name it in sites", field="page")
    _require_discrete(ancestors, "page")
    problem, pattern = ancestors.prepared.problem, int(ancestors.patterns[0])
    symbols = problem.locate(pattern)[0].type.states
    numbers = range((page - 1) * size, page * size + 1)
    listed = list(list_reconstructions(problem, ancestors.tree, pattern, numbers))
    return {
        "reconstructions": [[symbols[state] for state in states] for states in listed[:size]],
        "next_page": page + 1 if len(listed) > size else None,
    }


def as_fasta(ancestors: Ancestors, alignment: Alignment) -> str:
    _require_discrete(ancestors, "format")
    alphabets = alignment.site_alphabets[ancestors.sites].tolist()
    datatypes = [alignment.alphabets[index].datatype for index in alphabets]
    symbol = cache(one_symbol)
    inner = ancestors.inner_labels
    nodes = enumerate(zip(ancestors.names, ancestors.states(), strict=True))
    rows = {
        f"node_{node} {inner[node] or ''}": "".join(map(symbol, states, datatypes))
        for node, (name, states) in nodes
        if name is None
    }
    return write_fasta(rows)


def change_columns(ancestors: Ancestors, alignment: Alignment) -> dict[str, Sequence[object]]:
    names, parents = ancestors.names, ancestors.tree.parents.tolist()
    inner = ancestors.inner_labels
    labels: dict[object, str] = dict(enumerate(alignment.character_labels, 1))
    by_node = enumerate(_changes(ancestors, alignment))
    rows = [(node, change) for node, on_branch in by_node for change in on_branch]
    changes = [change for _, change in rows]
    columns: dict[str, Sequence[object]] = {
        "node": [node for node, _ in rows],
        "parent": [parents[node] if node else None for node, _ in rows],
        "name": [names[node] for node, _ in rows],
        "site": [change["site"] for change in changes],
        "label": [labels.get(change["site"]) for change in changes],
        **{key: [row[key] for row in changes] for key in ("from", "to", "unambiguous", "share")},
        "node_label": [inner[node] for node, _ in rows],
    }
    if alignment.datatype == "dna":
        columns["mutation"] = [change["mutation"] for change in changes]
    return columns


def recurrent_columns(ancestors: Ancestors, method: Optimization) -> dict[str, Sequence[object]]:
    sites = recurrent_sites(ancestors.prepared, ancestors.found.steps)
    recurrent = replace(ancestors, sites=sites[np.isin(sites, ancestors.sites)])
    in_order = replace(recurrent, sites=np.sort(recurrent.sites))
    kinds = kinds_of_change(in_order, covers_all=method == "mpr")
    numbers = (recurrent.sites + 1).tolist()
    changes = list(map(kinds.get, numbers))
    return {"site": numbers, "steps": recurrent.site_scores, "changes": changes}
