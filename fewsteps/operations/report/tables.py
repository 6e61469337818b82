"""The tables of an analysis: its characters, and its synapomorphies."""

from collections.abc import Sequence

import numpy as np

from fewsteps.analysis.settings import Matrix
from fewsteps.data.numbers import unscaled
from fewsteps.genomes.alignment import MOST_LISTED_SITES
from fewsteps.operations.outputs.describing import site_columns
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
        **site_columns(scored),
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
    nodes = [node for node in findings.nodes for _ in node.synapomorphies]
    mapped = [item for node in findings.nodes for item in node.synapomorphies]
    changes = [item.change for item in mapped]
    return {
        "clade": [node.number for node in nodes],
        "taxon": [node.name for node in nodes],
        "site": [change.site for change in changes],
        "label": [character_name(matrix, change.site) for change in changes],
        "from": [item.start for item in mapped],
        "to": [change.state for change in changes],
        "from_label": [state_names(matrix, item.change.site, item.start) for item in mapped],
        "to_label": [state_names(matrix, change.site, change.state) for change in changes],
        "unique": [change.unique for change in changes],
    }
