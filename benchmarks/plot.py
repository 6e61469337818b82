"""Score against time as an SVG: a small panel for each matrix, a line for each run."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from html import escape

from benchmarks.peers import PeerRun
from benchmarks.searching import Search

COLUMNS = 4
WIDTH, HEIGHT, LEFT, TOP, GAP, LEGEND = 180, 110, 44, 28, 26, 30
FIRST_DECADE, LAST_DECADE = -2, 2.5
MOST_EXTRA_STEPS = 300
OURS, THEIRS = "#0072b2", "#d55e00"


@dataclass(frozen=True)
class Panel:
    name: str
    reference_score: int
    ours: Sequence[Search]
    theirs: Sequence[PeerRun]


def score_against_time(panels: Sequence[Panel]) -> str:
    across, down = LEFT + WIDTH, TOP + HEIGHT + GAP
    width, height = COLUMNS * across + GAP, LEGEND + math.ceil(len(panels) / COLUMNS) * down
    parts = [
        f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {width} {height}" '
        'font-family="sans-serif" font-size="10" fill="#333">',
        '<rect width="100%" height="100%" fill="white"/>',
        f'<text x="{LEFT}" y="20" font-size="13">Steps above the reference score, against seconds:'
        f' <tspan fill="{OURS}" font-weight="bold">fewsteps</tspan> and'
        f' <tspan fill="{THEIRS}" font-weight="bold">MPBoot</tspan> (dashed), a line a seed</text>',
    ]
    for number, panel in enumerate(panels):
        row, column = divmod(number, COLUMNS)
        left, top = column * across + LEFT, LEGEND + row * down + TOP
        parts.append(f'<g transform="translate({left} {top})">')
        parts += [*_axes(panel), *_lines(panel), "</g>"]
    return "\n".join([*parts, "</svg>\n"])


def _axes(panel: Panel) -> Iterator[str]:
    yield f'<text y="-8" font-size="11">{escape(panel.name)} ({panel.reference_score})</text>'
    for seconds in (0.01, 0.1, 1, 10, 100):
        yield f'<path d="M{_x(seconds)} 0V{HEIGHT}" stroke="#e4e4e4"/>'
        yield f'<text x="{_x(seconds)}" y="{HEIGHT + 14}" text-anchor="middle">{seconds}</text>'
    for steps in (0, 1, 10, 100):
        yield f'<path d="M0 {_y(steps)}H{WIDTH}" stroke="#e4e4e4"/>'
        yield f'<text x="-5" y="{_y(steps)}" dy="3" text-anchor="end">{steps}</text>'


def _lines(panel: Panel) -> Iterator[str]:
    for runs, colour, dashes in ((panel.theirs, THEIRS, "4 2"), (panel.ours, OURS, "none")):
        for run in runs:
            points = [
                (_x(seconds), _y(score - panel.reference_score)) for seconds, score in run.history
            ]
            (x, y), *later = points
            steps = "".join(f"H{x}V{y}" for x, y in later)
            yield (
                f'<path d="M{x} {y}{steps}H{_x(run.seconds)}" fill="none" stroke="{colour}" '
                f'stroke-width="1.5" stroke-dasharray="{dashes}" opacity="0.8"/>'
            )
            yield f'<circle cx="{_x(run.seconds)}" cy="{points[-1][1]}" r="2.5" fill="{colour}"/>'


def _x(seconds: float) -> float:
    share = (math.log10(max(seconds, 1e-9)) - FIRST_DECADE) / (LAST_DECADE - FIRST_DECADE)
    return round(WIDTH * min(max(share, 0), 1), 1)


def _y(extra_steps: float) -> float:
    """Logarithmic, but with a place for zero."""
    share = math.log1p(min(max(extra_steps, 0), MOST_EXTRA_STEPS)) / math.log1p(MOST_EXTRA_STEPS)
    return round(HEIGHT * (1 - share), 1)
