"""Results that draw themselves in a notebook, and are otherwise a plain text or dictionary."""

from typing import Any

from fewsteps.operations.context import Context
from fewsteps.operations.figure import FigureRequest, figure

_MOST_TAXA = 1000


def drawing_of(newick: str) -> str | None:
    """The tree as SVG, or None for a large one, which the notebook then shows as text."""
    if newick.count(",") >= _MOST_TAXA:
        return None
    return str(figure(FigureRequest(tree=newick), Context()).content)


class Svg(str):
    __slots__ = ()

    def _repr_svg_(self) -> str:
        return str(self)


class TreeReply(dict[str, Any]):
    def _repr_svg_(self) -> str | None:
        return drawing_of(self.get("consensus") or self["newick"])


def drawable(reply: Any) -> Any:
    return TreeReply(reply) if reply.keys() & {"newick", "consensus"} else reply
