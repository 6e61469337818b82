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
    are_states = len(set(labels)) == len(labels) and "".join(labels).isalnum()
    if not (are_states and 1 < len(labels) <= MAX_STATES):
        found = shown(drawing.strip())
        raise InputError(f"expected '=' and a drawing with each state once, not {found}")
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
