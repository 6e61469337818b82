"""Draws a figure: branches, names, what is written on them, and a legend below."""

import math
from collections.abc import Sequence
from typing import Any

import drawsvg

from fewsteps.figures import lettering
from fewsteps.figures.content import SIGNS, Figure, Trace
from fewsteps.figures.layout import (
    MARK_SIZE,
    MOST_MARKS,
    SUPPORT_SIZE,
    lay_out,
    mark_width,
    support_room,
)

# Okabe and Ito's colours, which colour-blind readers tell apart. Each tip also has its symbols.
_COLOURS = ("#0072B2", "#E69F00", "#009E73", "#CC79A7", "#56B4E9", "#D55E00", "#F0E442", "#000000")
_INK, _GREY, _PAPER = "#222222", "#8C8C8C", "#FFFFFF"
_DASHES = "3 2"
_MARGIN = 16
_NAME_SIZE = 12
_LEGEND_SIZE = 11
_LEGEND_ROW = 18
_NODE_RADIUS = 4.5


def draw(figure: Figure) -> str:
    return _Drawing(figure).svg()


class _Drawing:
    def __init__(self, figure: Figure) -> None:
        self._figure = figure
        self._layout = layout = lay_out(figure)
        self._x, self._y = layout.x, layout.y
        self._parents = figure.tree.parents.tolist()
        self._elements: list[Any] = []
        self._right = 0.0
        self._bottom = len(figure.tree.tips) * layout.row_height + 8
        self._has_counts = False
        states = figure.trace.names if figure.trace else ()
        self._colours = {state: _COLOURS[n % len(_COLOURS)] for n, state in enumerate(states)}

    def svg(self) -> str:
        figure = self._figure
        self._branches()
        self._names()
        for node, support in enumerate(figure.supports):
            if support:
                x = self._x[node] - 3 - 4 * bool(figure.trace)
                self._text(support, SUPPORT_SIZE, x, self._y[node] - 4, "end", halo=True)
        if figure.style == "phylogram":
            self._scale_bar()
        if figure.marks:
            self._marks()
        if figure.trace:
            self._trace(figure.trace)
        top = -_MARGIN
        if figure.title:
            self._text(figure.title, 14, 0, -10, font_weight="bold")
            top -= 24
        size = math.ceil(self._right + 2 * _MARGIN), math.ceil(self._bottom + _MARGIN - top)
        page = drawsvg.Drawing(*size, origin=(-_MARGIN, top), font_family=lettering.FONT, fill=_INK)
        page.append(drawsvg.Rectangle(-_MARGIN, top, *size, fill=_PAPER))
        page.extend(self._elements)
        return str(page.as_svg())

    def _start(self, node: int) -> float:
        return self._x[self._parents[node]] if node else 0.0

    def _branches(self) -> None:
        trace = self._figure.trace
        paths: dict[str, list[str]] = {}
        for node, parent in enumerate(self._parents):
            colour = _INK
            if trace:
                states = trace.states[node]
                colour = self._colours[states[0]] if len(states) == 1 else _GREY
            corner = f"M{self._start(node):.1f} {self._y[max(parent, 0)]:.1f}V{self._y[node]:.1f}"
            paths.setdefault(colour, []).append(f"{corner}H{self._x[node]:.1f}")
        for colour, strokes in paths.items():
            is_doubtful = colour == _GREY
            path = drawsvg.Path(
                "".join(strokes),
                fill="none",
                stroke=colour,
                stroke_width=2.5 if trace and not is_doubtful else 1.5 if trace else 1.2,
                stroke_dasharray=_DASHES if is_doubtful else None,
                stroke_linecap=None if is_doubtful else "square",
            )
            self._elements.insert(0 if is_doubtful else len(self._elements), path)

    def _names(self) -> None:
        tree, trace = self._figure.tree, self._figure.trace
        tips = tree.tips.tolist()
        cells = ["".join(trace.observed[tip]) or "?" for tip in tips] if trace else []
        indent = 14 + max(lettering.width(cell, SUPPORT_SIZE) for cell in cells) if cells else 5
        for row, (tip, name) in enumerate(zip(tips, tree.taxa, strict=True)):
            x, y = self._x[tip], self._y[tip]
            if cells:
                self._text(cells[row], SUPPORT_SIZE, x + 8, y + 3.2)
            self._text(name, _NAME_SIZE, x + indent, y + 4.2, font_style="italic")

    def _marks(self) -> None:
        for node, marks in enumerate(self._figure.marks):
            start, y = self._start(node), self._y[node]
            room = self._x[node] - start - support_room(self._figure, node)
            needed = sum(map(mark_width, marks))
            if len(marks) > MOST_MARKS or (marks and needed + 4 > room):
                self._text(f"({len(marks)})", MARK_SIZE, start + 3, y + 11, halo=True)
                self._has_counts = True
                continue
            x = start + (room - needed) / 2
            for mark in marks:
                middle = x + mark_width(mark) / 2
                self._dot(middle, y, mark.unique)
                self._text(str(mark.site), MARK_SIZE, middle, y - 5.5, "middle")
                self._text(mark.state, MARK_SIZE, middle, y + 11.5, "middle")
                x += mark_width(mark)
        self._dot(6, self._entry("Unique change: the site above, its new state below"), True)
        self._dot(6, self._entry("Homoplastic change"), False)
        if any(mark.state in SIGNS.values() for marks in self._figure.marks for mark in marks):
            self._entry("A continuous character rises (+) or falls (\N{MINUS SIGN})")
        if self._has_counts:
            y = self._entry("The number of changes, where there is no room to list them")
            self._text("(n)", MARK_SIZE, 6, y + 3, "middle")

    def _trace(self, trace: Trace) -> None:
        is_tip = set(self._figure.tree.tips.tolist())
        for node, states in enumerate(trace.states):
            if node in is_tip or len(states) > 1:
                shown = trace.observed[node] if node in is_tip else states
                self._pie(self._x[node], self._y[node], shown)
        self._entry(trace.title, indent=0, font_weight="bold")
        for state, name in trace.names.items():
            self._pie(6, self._entry(name), [state])
        if any(len(states) > 1 for states in trace.states):
            y = self._entry("Ambiguous: a node shows each state that it may have")
            line = {"stroke": _GREY, "stroke_width": 1.5, "stroke_dasharray": _DASHES}
            self._elements.append(drawsvg.Line(0, y, 13, y, **line))
        if any(not trace.observed[tip] for tip in is_tip):
            self._pie(6, self._entry("Missing data"), [])

    def _scale_bar(self) -> None:
        aim = 80 / self._layout.scale
        power = 10.0 ** math.floor(math.log10(aim))
        length = max(step * power for step in (1, 2, 5) if step == 1 or step * power <= aim)
        size = length * self._layout.scale
        unit = self._figure.unit.removesuffix("s") if length == 1 else self._figure.unit
        y = self._entry(f"{length:g} {unit}".strip(), indent=size + 6)
        bar = f"M0 {y - 3:.1f}v6m0 -3h{size:.1f}m0 -3v6"
        self._elements.append(drawsvg.Path(bar, fill="none", stroke=_INK, stroke_width=1.2))

    def _entry(self, text: str, indent: float = 20, **style: str) -> float:
        """Add a line to the legend, and give the height at which its sign goes."""
        self._bottom += _LEGEND_ROW
        self._text(text, _LEGEND_SIZE, indent, self._bottom, "start", False, **style)
        return self._bottom - 4

    def _dot(self, x: float, y: float, is_filled: bool) -> None:
        fill = _INK if is_filled else _PAPER
        self._elements.append(drawsvg.Circle(round(x, 1), round(y, 1), 3, fill=fill, stroke=_INK))

    def _pie(self, x: float, y: float, states: Sequence[str]) -> None:
        x, y, radius = round(x, 1), round(y, 1), _NODE_RADIUS
        fill = self._colours[states[0]] if states else _PAPER
        self._elements.append(
            drawsvg.Circle(x, y, radius, fill=fill, stroke=_INK, stroke_width=0.6)
        )
        angles = [2 * math.pi * part / len(states) for part in range(1, len(states))]
        rim = [
            f"{x + radius * math.sin(a):.2f} {y - radius * math.cos(a):.2f}" for a in (*angles, 0)
        ]
        for state, start, end in zip(states[1:], rim, rim[1:], strict=False):
            wedge = f"M{x} {y}L{start}A{radius} {radius} 0 0 1 {end}Z"
            edge = {"stroke": _INK, "stroke_width": 0.6}
            self._elements.append(drawsvg.Path(wedge, fill=self._colours[state], **edge))

    def _text(
        self,
        text: str,
        size: float,
        x: float,
        y: float,
        anchor: str = "start",
        halo: bool = False,
        **style: str,
    ) -> None:
        text = lettering.printable(text)
        if anchor == "start":
            self._right = max(self._right, x + lettering.width(text, size))
        else:
            style["text_anchor"] = anchor
        place = (text, size, round(x, 1), round(y, 1))
        if (
            halo and self._figure.style == "phylogram"
        ):  # There, short branches make text cross lines.
            self._elements.append(drawsvg.Text(*place, stroke=_PAPER, stroke_width=2.5, **style))
        self._elements.append(drawsvg.Text(*place, **style))
