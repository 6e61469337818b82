"""Where each node of a figure goes. The root is at the left, and the tips are in rows."""

from dataclasses import dataclass

import numpy as np

from fewsteps.figures import lettering
from fewsteps.figures.content import Figure, Mark

SUPPORT_SIZE = 9
MARK_SIZE = 8
MOST_MARKS = 10
"""A branch with more changes shows their number."""

_PHYLOGRAM_WIDTH = 520
_CLADOGRAM_WIDTH = 360
_NARROWEST_STEP, _WIDEST_STEP = 12, 60


@dataclass(frozen=True)
class Layout:
    """`scale` is the width of a unit of length in a phylogram."""

    x: list[float]
    y: list[float]
    row_height: float
    scale: float


def mark_width(mark: Mark) -> float:
    return max(lettering.width(str(mark.site), MARK_SIZE), 8) + 4


def lay_out(figure: Figure) -> Layout:
    tree = figure.tree
    parents, tips = tree.parents.tolist(), tree.tips.tolist()
    row_height = 30 if figure.marks else 16 if len(tips) > 20 else 22
    lows, highs = [np.inf] * len(parents), [-np.inf] * len(parents)
    y = [0.0] * len(parents)
    for row, tip in enumerate(tips):
        lows[tip] = highs[tip] = (row + 0.5) * row_height
    for node in range(len(parents) - 1, -1, -1):
        y[node] = (lows[node] + highs[node]) / 2
        if node:
            parent = parents[node]
            lows[parent], highs[parent] = min(lows[parent], y[node]), max(highs[parent], y[node])

    stem = max(_width_needed(figure, 0), _NARROWEST_STEP)
    if figure.style == "phylogram":
        assert tree.lengths is not None
        depths = [0.0] * len(parents)
        for node, length in enumerate(np.nan_to_num(tree.lengths).clip(0, 1e300).tolist()[1:], 1):
            depths[node] = depths[parents[node]] + length
        scale = _PHYLOGRAM_WIDTH / max(depths) if max(depths) > 1e-300 else 1.0
        return Layout([stem + depth * scale for depth in depths], y, row_height, scale)
    levels = _heights(parents, [1.0] * len(parents))[0]
    step = min(max(_CLADOGRAM_WIDTH / max(levels, 1), _NARROWEST_STEP), _WIDEST_STEP)
    heights = _heights(
        parents, [max(step, _width_needed(figure, node)) for node in range(len(parents))]
    )
    return Layout([stem + heights[0] - height for height in heights], y, row_height, 0.0)


def _heights(parents: list[int], widths: list[float]) -> list[float]:
    heights = [0.0] * len(parents)
    for node in range(len(parents) - 1, 0, -1):
        heights[parents[node]] = max(heights[parents[node]], heights[node] + widths[node])
    return heights


def support_room(figure: Figure, node: int) -> float:
    support = figure.supports[node] if figure.supports else None
    return lettering.width(support, SUPPORT_SIZE) + 4 + 4 * bool(figure.trace) if support else 0


def _width_needed(figure: Figure, node: int) -> float:
    """The width that a branch needs for what is written on it."""
    marks = figure.marks[node] if figure.marks else ()
    listed = sum(map(mark_width, marks)) if len(marks) <= MOST_MARKS else 30
    return listed + support_room(figure, node) + (10 if marks else 3)
