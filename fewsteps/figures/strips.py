"""A tall figure cut into strips, so that a page break never goes through a text."""

import re

_TEXT = re.compile(r'<text x="[^"]*" y="([^"]*)" font-size="([^"]*)"')
_VIEW = re.compile(r'viewBox="\S+ (\S+) (\S+) (\S+)"')


def strips_of(svg: str, most: float) -> list[tuple[float, float, float]]:
    """Each strip's top, width and height, in units from the figure's top left corner."""
    view = _VIEW.search(svg)
    assert view is not None
    origin, width, height = map(float, view.groups())
    lines = ((float(y) - origin, float(size)) for y, size in _TEXT.findall(svg))
    cuts, clear, bottom = [0.0], 0.0, 0.0
    texts = sorted((y - 0.8 * size, y + 0.25 * size) for y, size in lines)
    for top, end in [*texts, (height, height)]:
        if top >= bottom:
            clear = (top + bottom) / 2
        if end - cuts[-1] > most and clear > cuts[-1]:
            cuts.append(clear)
        bottom = max(bottom, end)
    return [(top, width, end - top) for top, end in zip(cuts, [*cuts[1:], height], strict=True)]
