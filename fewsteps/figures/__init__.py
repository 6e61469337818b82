"""Drawings of trees as SVG, PDF and PNG."""

from fewsteps.figures.content import Figure, Mark, Trace
from fewsteps.figures.drawing import draw

__all__ = ["Figure", "Mark", "Trace", "draw"]
