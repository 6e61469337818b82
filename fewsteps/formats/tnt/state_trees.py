r"""`cstree`: a character's states, drawn with lines of `-`, `|`, `/` and `\` between them."""

from fewsteps.data.alignment import MAX_STATES
from fewsteps.errors import InputError
from fewsteps.formats.step_matrix import Table, costs_along
from fewsteps.formats.text import shown

_DIRECTIONS = {"-": (0, 1), "|": (1, 0), "\\": (1, 1), "/": (1, -1)}
"""How each kind of line goes on, in rows and columns."""


def read_drawn_tree(drawing: str) -> Table:
    grid = {
        (row, column): symbol
        for row, line in enumerate(drawing.expandtabs().split("\n"))
        for column, symbol in enumerate(line)
        if symbol != " "
    }
    nodes = {place: symbol.upper() for place, symbol in grid.items() if symbol not in _DIRECTIONS}
    labels = list(nodes.values())
    if (
        not 1 < len(labels) <= MAX_STATES
        or len(set(labels)) < len(labels)
        or not "".join(labels).isalnum()
    ):
        raise InputError(
            f"expected '=' and a drawing with each state once, not {shown(drawing.strip())}"
        )
    branches, drawn = [], set(nodes)
    for start, state in nodes.items():
        for symbol, (down, right) in _DIRECTIONS.items():
            line = [(start[0] + down, start[1] + right)]
            while grid.get(line[-1]) == symbol:
                line.append((line[-1][0] + down, line[-1][1] + right))
            if len(line) > 1 and line[-1] in nodes:
                branches.append((labels.index(state), labels.index(nodes[line[-1]])))
                drawn.update(line)
    if len(drawn) < len(grid):
        raise InputError("a line of the drawing doesn't run straight from one state to another")
    try:
        return costs_along(labels, branches)
    except InputError as error:
        raise InputError(error.cause) from None
