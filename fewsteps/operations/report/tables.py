"""The tables of an analysis: its characters, and its synapomorphies."""

from collections.abc import Sequence

import numpy as np

from fewsteps.analysis.settings import Matrix
from fewsteps.data.numbers import unscaled
from fewsteps.genomes.alignment import MOST_LISTED_SITES
from fewsteps.operations.provenance.methods import site_models
from fewsteps.operations.report.findings import Findings
from fewsteps.scoring.indices import report
from fewsteps.scoring.lengths import score_patterns
from fewsteps.scoring.problem import Problem

Columns = dict[str, Sequence[object]]


def character_columns(findings: Findings, problem: Problem) -> Columns:
    """The steps and the indices are on the first tree, and the range of steps over all."""
    matrix, changes = findings.result.matrix, findings.result.changes
    prepared, count = matrix.prepared(problem), len(matrix.site_weights)
    first = changes.witnesses[0] if changes else findings.result.search.trees[0]
    scores = score_patterns(problem, [first])
    sites = np.arange(count)
    if count > MOST_LISTED_SITES and not matrix.character_labels:  # A genome's constant sites go.
        sites = np.flatnonzero(scores.most[prepared.pattern_of_site])
    prepared = prepared.at(sites)
    scored = report(prepared, scores)
    extremes = changes.steps if changes else np.stack([scores.steps] * 2)
    fewest, most = (
        [None if steps < 0 else unscaled(steps, problem.cost_scale) for steps in row]
        for row in extremes[:, prepared.pattern_of_site].tolist()
    )
    return {
        "site": (sites + 1).tolist(),
        "label": matrix.character_labels or [""] * len(sites),
        "type": site_models(prepared).tolist(),
        "weight": scored.site_weights,
        "steps": scored.site_scores,
        "min_steps": scored.site_min_steps,
        "max_steps": scored.site_max_steps,
        "consistency_index": scored.site_consistency_indices,
        "retention_index": scored.site_retention_indices,
        "rescaled_consistency_index": scored.site_rescaled_consistency_indices,
        "fewest_steps_in_shortest_trees": fewest,
        "most_steps_in_shortest_trees": most,
    }


def character_name(matrix: Matrix, site: int) -> str:
    """`site` is counted from 1."""
    return matrix.character_labels[site - 1] if matrix.character_labels else ""


def state_names(matrix: Matrix, site: int, states: str) -> str:
    """The file's words for these states, or nothing if it has none."""
    names = dict(matrix.state_labels[site - 1]) if matrix.state_labels else {}
    if not any(state in names for state in states):
        return ""
    return " or ".join(names.get(state, state) for state in states)


def synapomorphy_columns(findings: Findings) -> Columns:
    matrix = findings.result.matrix
    rows = [
        (node, mapped, mapped.change) for node in findings.nodes for mapped in node.synapomorphies
    ]
    return {
        "clade": [node.number for node, _, _ in rows],
        "taxon": [node.name for node, _, _ in rows],
        "site": [change.site for _, _, change in rows],
        "label": [character_name(matrix, change.site) for _, _, change in rows],
        "from": [mapped.start for _, mapped, _ in rows],
        "to": [change.state for _, _, change in rows],
        "from_label": [
            state_names(matrix, change.site, mapped.start) for _, mapped, change in rows
        ],
        "to_label": [state_names(matrix, change.site, change.state) for _, _, change in rows],
        "unique": [change.unique for _, _, change in rows],
    }
