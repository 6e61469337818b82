"""From a reconstruction to what a figure shows of it."""

from dataclasses import replace

import numpy as np

from fewsteps.data.alignment import Alignment
from fewsteps.figures.content import Mark, Trace
from fewsteps.scoring.ancestors import Ancestors


def marks_of(ancestors: Ancestors) -> list[list[Mark]]:
    return [
        [Mark(change.site, change.state, change.unique) for change in changes]
        for changes in ancestors.synapomorphies()
    ]


def trace_of(ancestors: Ancestors, alignment: Alignment, site: int) -> Trace:
    """`site` is counted from 0."""
    ancestors = replace(ancestors, sites=np.array([site]))
    pattern = int(ancestors.patterns[0])
    group, column = ancestors.prepared.problem.locate(pattern)
    symbols = group.type.states

    def listed(members: int) -> list[str]:
        return [state for bit, state in enumerate(symbols) if members >> bit & 1]

    states = list(map(listed, ancestors.found.states[pattern].tolist()))
    cells = list(map(listed, group.state_sets[group.codes[:, column]].tolist()))
    cells = [[] if len(cell) == len(symbols) > 1 else cell for cell in cells]
    observed = [cells[label] if label >= 0 else [] for label in ancestors.tree.labels.tolist()]
    shown = {state for node in (*states, *observed) for state in node}
    labels = dict(alignment.state_labels[site]) if alignment.state_labels else {}
    names = {s: f"{s}: {labels[s]}" if s in labels else s for s in symbols if s in shown}
    label = alignment.character_labels[site] if alignment.character_labels else ""
    (steps,) = ancestors.site_scores
    cost = "impossible" if steps is None else f"{steps:g} step{'s' * (steps != 1)}"
    if (vary := ancestors.found.steps_vary) is not None and vary[pattern]:
        cost = "its steps vary among the trees"
    title = f"Site {site + 1}{f': {label}' if label else ''} ({cost})"
    return Trace(title, states, observed, names)
