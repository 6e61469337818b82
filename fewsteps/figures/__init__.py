"""Drawings of trees as SVG."""

from fewsteps.figures.content import Figure, Mark, Trace
from fewsteps.figures.drawing import draw

__all__ = ["Figure", "Mark", "Trace", "draw"]
