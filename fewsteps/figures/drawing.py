"""Draws a figure: branches, names, what is written on them, and a legend below.

Each branch is a path with `data-node` and `data-parent`, which number the nodes in preorder, and
each name has its `data-node`. The web page uses them to identify branches and tips.
"""

import math
from collections.abc import Sequence
from typing import Any

import drawsvg

from fewsteps.figures import lettering
from fewsteps.figures.content import SIGNS, Figure, Trace
from fewsteps.figures.layout import (
    MARK_LINE,
    MARK_SIZE,
    NAME_SIZE,
    SUPPORT_SIZE,
    lay_out,
    mark_width,
    observed,
)

# Okabe and Ito's colours, which colour-blind readers tell apart. Each tip also has its symbols.
_COLOURS = ("#0072B2", "#E69F00", "#009E73", "#CC79A7", "#56B4E9", "#D55E00", "#F0E442", "#000000")
_INK, _GREY, _PAPER = "#222222", "#8C8C8C", "#FFFFFF"
_NOTE = "#005A8C"
_DASHES = "3 2"
_MARGIN = 16
_LEGEND_SIZE = 11
_LEGEND_ROW = 18
_NARROWEST_LEGEND = 400
_NODE_RADIUS = 4.5


def draw(figure: Figure) -> str:
    return _Drawing(figure).svg()


class _Drawing:
    def __init__(self, figure: Figure) -> None:
        self._figure = figure
        self._room = figure.width - 2 * _MARGIN if figure.width else None
        self._layout = layout = lay_out(figure, self._room)
        self._x, self._y = layout.x, layout.y
        self._parents = figure.tree.parents.tolist()
        self._elements: list[Any] = []
        self._right = 0.0
        self._bottom = layout.height + 4
        states = figure.trace.names if figure.trace else ()
        self._colours = {state: _COLOURS[n % len(_COLOURS)] for n, state in enumerate(states)}

    def svg(self) -> str:
        figure = self._figure
        self._branches()
        self._labels(self._names())
        if figure.style == "phylogram":
            self._scale_bar()
        if figure.marks:
            self._marks()
        if figure.trace:
            self._trace(figure.trace)
        for line in figure.legend:
            self._legend_line(line, indent=0)
        top = -_MARGIN
        if figure.title:
            self._text(figure.title, 14, 0, -10, font_weight="bold")
            top -= 24
        width = max(math.ceil(self._right - 0.01 + 2 * _MARGIN), figure.width or 0)
        size = width, math.ceil(self._bottom + _MARGIN - top)
        page = drawsvg.Drawing(*size, origin=(-_MARGIN, top), font_family=lettering.FONT, fill=_INK)
        if figure.width and width > figure.width:  # The names don't fit, so scale it all down.
            page.set_render_size(figure.width, math.ceil(size[1] * figure.width / width))
        page.append(drawsvg.Rectangle(-_MARGIN, top, *size, fill=_PAPER))
        page.extend(self._elements)
        return str(page.as_svg())

    def _start(self, node: int) -> float:
        return self._x[self._parents[node]] if node else 0.0

    def _colour(self, node: int) -> str:
        if not (trace := self._figure.trace):
            return _INK
        return self._colours[trace.states[node][0]] if len(trace.states[node]) == 1 else _GREY

    def _branches(self) -> None:
        """The bar that joins a node's children has that node's colour."""
        paths: dict[str, list[Any]] = {_GREY: []}
        spans: dict[int, tuple[float, float]] = {}
        for node, parent in enumerate(self._parents):
            y = self._y[node]
            stroke = f"M{self._start(node):.1f} {y:.1f}H{self._x[node]:.1f}"
            path = drawsvg.Path(stroke, data_node=node, data_parent=parent)
            paths.setdefault(self._colour(node), []).append(path)
            if node:
                low, high = spans.get(parent, (self._y[parent],) * 2)
                spans[parent] = min(low, y), max(high, y)
        bars: dict[str, list[str]] = {}
        for node, (low, high) in spans.items():
            stroke = f"M{self._x[node]:.1f} {low:.1f}V{high:.1f}"
            bars.setdefault(self._colour(node), []).append(stroke)
        for colour, strokes in paths.items():
            is_doubtful = colour == _GREY
            strokes += [drawsvg.Path("".join(bars[colour]))] if colour in bars else []
            group = drawsvg.Group(
                strokes,
                fill="none",
                stroke=colour,
                stroke_width=1.5 if is_doubtful else 2.5 if self._figure.trace else 1.2,
                stroke_dasharray=_DASHES if is_doubtful else None,
                stroke_linecap=None if is_doubtful else "square",
            )
            self._elements += [group] * bool(strokes)

    def _names(self) -> dict[int, float]:
        """Draw the tips' names, and return the x at which each one ends."""
        tree, ends = self._figure.tree, {}
        for tip, name in zip(tree.tips.tolist(), tree.taxa, strict=True):
            x, y = self._x[tip], self._y[tip]
            self._text(observed(self._figure, tip), SUPPORT_SIZE, x + 8, y + 3.2)
            x += self._layout.indent
            ends[tip] = self._text(
                name, NAME_SIZE, x, y + 4.2, font_style="italic", data_node=str(tip)
            )
        return ends

    def _labels(self, name_ends: dict[int, float]) -> None:
        clearance = 3 + 4 * bool(self._figure.trace)
        for node, labels in enumerate(self._layout.labels):
            x, y = self._x[node], self._y[node]
            self._text(labels.above, SUPPORT_SIZE, x - clearance, y - 3.2, "end")
            self._text(labels.below, SUPPORT_SIZE, x - clearance, y + 9.8, "end", fill=_NOTE)
            x = name_ends[node] + 3 if node in name_ends else x + clearance
            for text, colour in zip(labels.beside, (_INK, _NOTE), strict=True):
                x = self._text(text, SUPPORT_SIZE, x, y + 3.2, fill=colour) + 3 * bool(text)

    def _marks(self) -> None:
        has_counts = False
        for node, marks in enumerate(self._figure.marks):
            if not (columns := self._layout.labels[node].columns):
                has_counts |= bool(marks)
                continue
            pitch, end = mark_width(marks), self._x[node] - 4 * bool(self._figure.trace)
            left = (self._start(node) + end - (columns - 1) * pitch) / 2
            for number, mark in enumerate(marks):
                line, column = divmod(number, columns)
                x, y = left + column * pitch, self._y[node] + line * MARK_LINE
                self._dot(x, y, mark.unique)
                self._text(str(mark.site), MARK_SIZE, x, y - 5.2, "middle")
                self._text(mark.state, MARK_SIZE, x, y + 11, "middle")
        self._dot(6, self._legend_line("Unique change: the site above, its new state below"), True)
        self._dot(6, self._legend_line("Homoplastic change"), False)
        if any(mark.state in SIGNS.values() for marks in self._figure.marks for mark in marks):
            self._legend_line("A continuous character rises (+) or falls (\N{MINUS SIGN})")
        if has_counts:
            y = self._legend_line("The number of changes, where there is no room to list them")
            self._text("(n)", MARK_SIZE, 6, y + 3, "middle", fill=_NOTE)

    def _trace(self, trace: Trace) -> None:
        is_tip = set(self._figure.tree.tips.tolist())
        for node, states in enumerate(trace.states):
            if node in is_tip or len(states) > 1:
                shown = trace.observed[node] if node in is_tip else states
                self._pie(self._x[node], self._y[node], shown)
        self._legend_line(trace.title, indent=0, font_weight="bold")
        for state, name in trace.names.items():
            self._pie(6, self._legend_line(name), [state])
        if any(len(states) > 1 for states in trace.states):
            y = self._legend_line("Ambiguous: a node shows each state that it may have")
            line = {"stroke": _GREY, "stroke_width": 1.5, "stroke_dasharray": _DASHES}
            self._elements.append(drawsvg.Line(0, y, 13, y, **line))
        if any(not trace.observed[tip] for tip in is_tip):
            self._pie(6, self._legend_line("Missing data"), [])

    def _scale_bar(self) -> None:
        aim = 80 / self._layout.scale
        power = 10.0 ** math.floor(math.log10(aim))
        length = max(step * power for step in (1, 2, 5) if step == 1 or step * power <= aim)
        size = length * self._layout.scale
        unit = self._figure.unit.removesuffix("s") if length == 1 else self._figure.unit
        y = self._legend_line(f"{length:g} {unit}".strip(), indent=size + 6)
        bar = f"M0 {y - 3:.1f}v6m0 -3h{size:.1f}m0 -3v6"
        self._elements.append(drawsvg.Path(bar, fill="none", stroke=_INK, stroke_width=1.2))

    def _legend_line(self, text: str, indent: float = 20, **style: str) -> float:
        """Add a line to the legend, and return the y at which its symbol goes."""
        first = self._bottom + _LEGEND_ROW
        room = (self._room or max(self._right, _NARROWEST_LEGEND)) - indent
        for line in lettering.wrapped(text, _LEGEND_SIZE, room):
            self._bottom += _LEGEND_ROW
            self._text(line, _LEGEND_SIZE, indent, self._bottom, "start", **style)
        return first - 4

    def _dot(self, x: float, y: float, is_filled: bool) -> None:
        fill = _INK if is_filled else _PAPER
        self._elements.append(drawsvg.Circle(round(x, 1), round(y, 1), 3, fill=fill, stroke=_INK))

    def _pie(self, x: float, y: float, states: Sequence[str]) -> None:
        x, y, radius = round(x, 1), round(y, 1), _NODE_RADIUS
        fill = self._colours[states[0]] if states else _PAPER
        edge = {"stroke": _INK, "stroke_width": 0.6}
        self._elements.append(drawsvg.Circle(x, y, radius, fill=fill, **edge))
        angles = [2 * math.pi * part / len(states) for part in range(1, len(states))]
        rim = [
            f"{x + radius * math.sin(a):.2f} {y - radius * math.cos(a):.2f}" for a in (*angles, 0)
        ]
        for state, start, end in zip(states[1:], rim, rim[1:], strict=False):
            wedge = f"M{x} {y}L{start}A{radius} {radius} 0 0 1 {end}Z"
            self._elements.append(drawsvg.Path(wedge, fill=self._colours[state], **edge))

    def _text(
        self, text: str, size: float, x: float, y: float, anchor: str = "start", **style: str
    ) -> float:
        """Draw a text, and return the x at which it ends if it starts at `x`."""
        if not text:
            return x
        text = lettering.printable(text)
        end = x + lettering.width(text, size) * (1.1 if "font_weight" in style else 1)
        if anchor == "start":
            self._right = max(self._right, end)
        else:
            style["text_anchor"] = anchor
        self._elements.append(drawsvg.Text(text, size, round(x, 1), round(y, 1), **style))
        return end
