"""What a figure shows. Sequences are indexed by node."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import TypeVar

from fewsteps.data.choices import Style
from fewsteps.data.tree import Tree

T = TypeVar("T")

SIGNS = {1: "+", -1: "\N{MINUS SIGN}"}
"""What a mark has for its state where a continuous character rises or falls."""


@dataclass(frozen=True)
class Mark:
    """A change on a branch, to a state at a site."""

    site: int
    state: str
    unique: bool


@dataclass(frozen=True)
class Trace:
    """One character along the tree.

    `states` are each node's possible states, and `observed` are the tips' cells, which are empty
    for missing data. `names` has each state's entry in the legend, in order.
    """

    title: str
    states: Sequence[Sequence[str]]
    observed: Sequence[Sequence[str]]
    names: Mapping[str, str]


@dataclass(frozen=True, eq=False)
class Figure:
    """A phylogram's tree has lengths, in `unit`s.

    `supports` are written above the branches and `notes` below. `legend` has further lines of text.
    """

    tree: Tree
    style: Style = "cladogram"
    supports: Sequence[str | None] = ()
    marks: Sequence[Sequence[Mark]] = ()
    trace: Trace | None = None
    title: str | None = None
    unit: str = ""
    notes: Sequence[str | None] = ()
    legend: Sequence[str] = ()
    width: int | None = None


def along(figure: Figure, tree: Tree, paths: Sequence[Sequence[int]]) -> Figure:
    """Restrict the figure to `tree`, each of whose branches is one of the `paths` of nodes."""

    def kept(by_node: Sequence[T]) -> list[T]:
        return [by_node[path[-1]] for path in paths] if by_node else []

    marks = [[m for node in path for m in figure.marks[node]] for path in paths[1:] if figure.marks]
    trace = figure.trace
    return replace(
        figure,
        tree=tree,
        supports=kept(figure.supports),
        marks=marks and [[], *marks],
        trace=trace and replace(trace, states=kept(trace.states), observed=kept(trace.observed)),
        notes=kept(figure.notes),
    )
