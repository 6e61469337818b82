"""Turns a reconstruction into the marks, traces and notes of a figure."""

from dataclasses import replace

import numpy as np

from fewsteps.data.alignment import Alignment
from fewsteps.data.choices import Downpass
from fewsteps.data.costs.characters import FORBIDDEN
from fewsteps.data.numbers import unscaled
from fewsteps.errors import InputError
from fewsteps.figures.content import SIGNS, Mark, Trace
from fewsteps.scoring.ancestors import Ancestors
from fewsteps.scoring.passes import cost_vectors, first_pass

_CLASSES = 5
"""A continuous character is coloured by this many equal parts of its range."""

_ByNode = list[list[str]]


def marks_of(ancestors: Ancestors) -> list[list[Mark]]:
    return [
        [Mark(each.site, SIGNS.get(each.sign, each.state), each.unique) for each in changes]
        for changes in ancestors.synapomorphies()
    ]


def trace_of(ancestors: Ancestors, alignment: Alignment, site: int) -> Trace:
    """`site` is counted from 0."""
    ancestors = replace(ancestors, sites=np.array([site]))
    pattern = int(ancestors.patterns[0])
    labels = dict(alignment.state_labels[site]) if alignment.state_labels else {}
    is_continuous = ancestors.is_continuous[0]
    states, cells, names = _classes(ancestors) if is_continuous else _states(ancestors, labels)
    observed = [cells[label] if label >= 0 else [] for label in ancestors.tree.labels.tolist()]
    shown = {state for node in (*states, *observed) for state in node}
    names = {state: name for state, name in names.items() if state in shown or is_continuous}
    label = alignment.character_labels[site] if alignment.character_labels else ""
    (steps,) = ancestors.site_scores
    cost = "impossible" if steps is None else f"{steps:g} step{'s' * (steps != 1)}"
    if (vary := ancestors.found.steps_vary) is not None and vary[pattern]:
        cost = "its steps vary among the trees"
    title = f"Site {site + 1}{f': {label}' if label else ''} ({cost})"
    return Trace(title, states, observed, names)


def _states(
    ancestors: Ancestors, labels: dict[str, str]
) -> tuple[_ByNode, _ByNode, dict[str, str]]:
    """Each node's states, each taxon's cell, and the states' names."""
    pattern = int(ancestors.patterns[0])
    group, column = ancestors.prepared.problem.locate(pattern)
    symbols = group.type.states
    if group.type.model == "inapplicable":
        labels = labels | {symbols[-1]: "does not apply"}

    def listed(members: int) -> list[str]:
        return [state for bit, state in enumerate(symbols) if members >> bit & 1]

    cells = map(listed, group.state_sets[group.codes[:, column]].tolist())
    return (
        list(map(listed, ancestors.found.states_of(ancestors.patterns)[0].tolist())),
        [[] if len(cell) == len(symbols) > 1 else cell for cell in cells],
        {s: f"{s}: {labels[s]}" if s in labels else s for s in symbols},
    )


def _classes(ancestors: Ancestors) -> tuple[_ByNode, _ByNode, dict[str, str]]:
    """The same for a continuous character, whose values are sorted into classes."""
    problem, values = ancestors.prepared.problem, ancestors.found.values
    assert problem.continuous is not None
    assert values is not None
    column = int(ancestors.patterns[0]) - problem.first_continuous
    lows = problem.continuous.lows[:, column].tolist()
    highs = problem.continuous.highs[:, column].tolist()
    least, span = min(lows), max(highs) - min(lows)
    symbols = "abcde"[: _CLASSES if span else 1]

    def listed(low: int, high: int) -> list[str]:
        classes = ((end - least) * _CLASSES // max(span, 1) for end in (low, high))
        first, last = (min(number, _CLASSES - 1) for number in classes)
        return list(symbols[first : last + 1])

    bounds = [
        unscaled(least * _CLASSES + span * part, problem.cost_scale * _CLASSES)
        for part in range(_CLASSES + 1)
    ]
    return (
        list(map(listed, values.lows[:, column].tolist(), values.highs[:, column].tolist())),
        [
            [] if high - low == span > 0 else listed(low, high)
            for low, high in zip(lows, highs, strict=True)
        ],
        {s: f"{s}: {bounds[n]:g} to {bounds[n + 1]:g}" for n, s in enumerate(symbols)},
    )


def downpass_of(ancestors: Ancestors, site: int, kind: Downpass) -> tuple[list[str], str]:
    """What the pass from the tips to the root finds at each node, and a line for the legend."""
    problem, pattern = ancestors.prepared.problem, int(ancestors.prepared.pattern_of_site[site])
    if pattern >= problem.first_continuous:
        raise InputError(f"needs states, but site {site + 1} is continuous", field="downpass")
    vectors = cost_vectors(problem, ancestors.tree, pattern)
    if kind == "sets":
        sets = ancestors.spelled(first_pass(vectors)[None], np.array([pattern]))[0].tolist()
        legend = "In braces: the cheapest states after the downpass."
        return [f"{{{text}}}" for text in sets], legend
    texts = [
        " ".join("∞" if c == FORBIDDEN else f"{unscaled(c, problem.cost_scale):g}" for c in costs)
        for costs in vectors.tolist()
    ]
    states = ", ".join(problem.locate(pattern)[0].type.states)
    legend = f"In brackets: the least cost of the node's clade if the node has {states}."
    return [f"[{text}]" for text in texts], legend
