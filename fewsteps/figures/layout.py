"""Where each node of a figure goes. The root is at the left, and the tips are in rows.

No two texts can overlap. Each clade has a separate horizontal band, which holds all that is
written in it. A text that fits its branch stands there, to the left of everything else in the
band. One that doesn't stands beside the node: after a tip's name, or in a gap that is opened
between an inner node's children.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from fewsteps.figures import lettering
from fewsteps.figures.content import Figure, Mark

NAME_SIZE = 12
SUPPORT_SIZE = 9
MARK_SIZE = 8
MARK_LINE = 27
"""The height of a line of changes: the site, the dot and the state."""

_MOST_MARKS = 32
_MOST_MARK_LINES = 4
"""A branch with more changes than these allow shows their number."""

_MARK_HEIGHT = 14.5
_TEXT_HEIGHT = 12.5
_PADDING = 6
_USUAL_WIDTH = {"phylogram": 520, "cladogram": 360}
_WIDEST_TREE = 720
_NARROWEST_TREE = 100
_NARROWEST_STEP, _WIDEST_STEP = 12, 60


@dataclass(frozen=True)
class Labels:
    """A node's texts by their place. `columns` is the number of its changes on a line, or 0."""

    above: str = ""
    below: str = ""
    beside: tuple[str, str] = ("", "")
    """A support and a note that found no room on the branch."""
    columns: int = 0


@dataclass(frozen=True)
class Layout:
    """`scale` is the width of a unit of length in a phylogram. Names start `indent` after tips."""

    x: list[float]
    y: list[float]
    labels: list[Labels]
    height: float
    scale: float
    indent: float


def mark_width(marks: Sequence[Mark]) -> float:
    return max(lettering.width(str(marks[-1].site), MARK_SIZE), 8) + 3


def observed(figure: Figure, tip: int) -> str:
    return ("".join(figure.trace.observed[tip]) or "?") if figure.trace else ""


def lay_out(figure: Figure, width: float | None) -> Layout:
    """Fit the tree and its names into `width`, unless that would make the tree too narrow."""
    tree = figure.tree
    parents, tips = tree.parents.tolist(), tree.tips.tolist()
    cells = {observed(figure, tip) for tip in tips}
    indent = 14 + max(lettering.width(cell, SUPPORT_SIZE) for cell in cells) if figure.trace else 5
    room = None
    if width:
        names = (
            lettering.width(name, NAME_SIZE) + _width_of(" ".join(_labels(figure, tip, 0).beside))
            for tip, name in zip(tips, tree.taxa, strict=True)
        )
        room = max(width - indent - max(names), _NARROWEST_TREE)
    x, scale = (_to_scale if figure.style == "phylogram" else _aligned)(figure, parents, room)
    labels = [
        _labels(figure, node, x[node] - (x[parent] if node else 0))
        for node, parent in enumerate(parents)
    ]
    y, height = _rows(figure, parents, labels)
    return Layout(x, y, labels, height, scale, indent)


def _to_scale(figure: Figure, parents: list[int], room: float | None) -> tuple[list[float], float]:
    assert figure.tree.lengths is not None
    depths = [0.0] * len(parents)
    lengths = np.nan_to_num(figure.tree.lengths).clip(0, 1e300).tolist()
    for node in range(1, len(parents)):
        depths[node] = depths[parents[node]] + lengths[node]
    span = room - _NARROWEST_STEP if room else _USUAL_WIDTH["phylogram"]
    scale = span / max(depths) if max(depths) > 1e-300 else 1.0
    return [_NARROWEST_STEP + depth * scale for depth in depths], scale


def _aligned(figure: Figure, parents: list[int], room: float | None) -> tuple[list[float], float]:
    """Branches are as long as their texts need, as far as there is room."""
    most, nodes = room or _WIDEST_TREE, range(len(parents))
    levels = max(_heights(parents, [1.0] * len(parents))[0], 1)
    step = min(max(_USUAL_WIDTH["cladogram"] / levels, _NARROWEST_STEP), _WIDEST_STEP)
    step = min(step, most / (levels + 1) / (2 if figure.marks else 1))

    def placed(needs: Sequence[float], cap: float) -> list[float]:
        widths = [max(step, min(need, cap)) for need in needs]
        heights = _heights(parents, widths)
        stem = max(min(needs[0], cap), min(step, _NARROWEST_STEP))
        return [stem + heights[0] - height for height in heights]

    for lines in range(1, _MOST_MARK_LINES + 1 if figure.marks else 2):
        needs = [_width_needed(figure, node, lines) for node in nodes]
        if max(x := placed(needs, math.inf)) <= most:
            break
    else:
        low, high = step, max(needs)
        while high - low > 0.5:
            cap = (low + high) / 2
            low, high = (cap, high) if max(placed(needs, cap)) <= most else (low, cap)
        x = placed(needs, low)
    stretch = room / max(x) if room else 1.0
    return [position * stretch for position in x], 0.0


def _heights(parents: list[int], widths: list[float]) -> list[float]:
    heights = [0.0] * len(parents)
    for node in range(len(parents) - 1, 0, -1):
        heights[parents[node]] = max(heights[parents[node]], heights[node] + widths[node])
    return heights


def _width_of(text: str) -> float:
    return lettering.width(text, SUPPORT_SIZE) + _PADDING if text.strip() else 0


def _texts(figure: Figure, node: int) -> tuple[str, str]:
    support = figure.supports[node] if figure.supports else None
    note = figure.notes[node] if figure.notes else None
    return support or "", note or ""


def _width_needed(figure: Figure, node: int, lines: int) -> float:
    if not figure.marks:
        return max(map(_width_of, _texts(figure, node))) + 4 * bool(figure.trace) + 0.1
    if not 0 < len(marks := figure.marks[node]) <= _MOST_MARKS:
        return 0
    columns = max(math.ceil(len(marks) / lines), min(len(marks), 2))
    return columns * mark_width(marks) + _PADDING + 4 * bool(figure.trace) + 0.1


def _labels(figure: Figure, node: int, length: float) -> Labels:
    support, note = _texts(figure, node)
    room = length - 4 * bool(figure.trace)
    if not figure.marks:
        above, below = (text if _width_of(text) <= room else "" for text in (support, note))
        return Labels(above, below, ("" if above else support, "" if below else note))
    # Beside changes, a support on the branch could be taken for a site's number.
    marks, columns = figure.marks[node], 0
    if marks:
        columns = min(max(int((room - _PADDING) // mark_width(marks)), 0), len(marks))
    if len(marks) > min(columns * _MOST_MARK_LINES, _MOST_MARKS):
        columns, note = 0, f"({len(marks)}) {note}".strip()
    return Labels(beside=(support, note), columns=columns)


def _rows(figure: Figure, parents: list[int], labels: list[Labels]) -> tuple[list[float], float]:
    """Each node's y, and the total height. A node's band holds its children's and its texts."""
    children: list[list[int]] = [[] for _ in parents]
    for node in range(1, len(parents)):
        children[parents[node]].append(node)
    row = 15 if len(figure.tree.tips) > 20 else 22
    offsets, tops, bottoms = ([0.0] * len(parents) for _ in range(3))
    for node in range(len(parents) - 1, -1, -1):
        texts, below = labels[node], children[node]
        top = bottom = row / 2
        if below:
            gap_before = len(below) // 2 if any(texts.beside) else None
            end, middle = 0.0, None
            for number, child in enumerate(below):
                if number == gap_before:
                    middle, end = end + _TEXT_HEIGHT / 2, end + _TEXT_HEIGHT
                offsets[child], end = end + tops[child], end + tops[child] + bottoms[child]
            top = (offsets[below[0]] + offsets[below[-1]]) / 2 if middle is None else middle
            bottom = end - top
            for child in below:
                offsets[child] -= top
        if texts.columns:
            lines = math.ceil(len(figure.marks[node]) / texts.columns)
            top = max(top, _MARK_HEIGHT)
            bottom = max(bottom, _MARK_HEIGHT + (lines - 1) * MARK_LINE)
        tops[node] = max(top, _TEXT_HEIGHT * bool(texts.above))
        bottoms[node] = max(bottom, _TEXT_HEIGHT * bool(texts.below))
    y = [tops[0]] * len(parents)
    for node in range(1, len(parents)):
        y[node] = y[parents[node]] + offsets[node]
    return y, tops[0] + bottoms[0]
