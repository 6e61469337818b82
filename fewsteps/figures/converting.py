"""A drawn figure as PDF, with its font embedded, or as PNG."""

import math
import re

import vl_convert

from fewsteps.errors import limits

_SIZE = re.compile(r'width="([0-9]+)" height="([0-9]+)"')
_LONGEST_PAGE = 14_400
"""In points. Acrobat shows no more."""

_MOST_PIXELS = 40_000_000
_LONGEST_IMAGE = 60_000
_NOT_IN_FONT = re.compile("[\u0530-\u1cff\u2700-\U0010ffff]")


def as_pdf(svg: str, warnings: list[str]) -> bytes:
    width, height = _size(svg, warnings)
    if (scale := _LONGEST_PAGE / max(width, height)) < 1:
        svg = _SIZE.sub(f'width="{width * scale:.2f}" height="{height * scale:.2f}"', svg, count=1)
        warnings.append(f"The figure was scaled to {scale:.0%}, to fit the longest PDF page.")
    limits.spend(1000 * len(svg), 100 * len(svg), "draw a smaller tree")
    return vl_convert.svg_to_pdf(svg)


def as_png(svg: str, dpi: float, warnings: list[str]) -> bytes:
    """A unit of the SVG is a point, as in the PDF."""
    width, height = _size(svg, warnings)
    scale = min(math.sqrt(_MOST_PIXELS / (width * height)), _LONGEST_IMAGE / max(width, height))
    if dpi > 72 * scale:
        dpi = max(72 * scale, 72 / min(width, height))
        warnings.append(f"The figure is so large that its PNG has only {dpi:.0f} dpi. Use PDF.")
    pixels = width * height * (dpi / 72) ** 2
    limits.spend(1000 * len(svg) + 10 * pixels, 100 * len(svg) + 8 * pixels, "draw a smaller tree")
    return vl_convert.svg_to_png(svg, ppi=dpi)


def _size(svg: str, warnings: list[str]) -> tuple[int, int]:
    if found := _NOT_IN_FONT.search(svg):
        warnings.append(
            f"The built-in font lacks characters such as {found[0]!r}. Check the figure or use SVG."
        )
    size = _SIZE.search(svg)
    assert size is not None
    return int(size[1]), int(size[2])
