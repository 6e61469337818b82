"""Counted polymorphism: a taxon with several states takes the steps that join them, on any tree."""

from dataclasses import replace

import numpy as np

from fewsteps.data.alignment import Alignment, Cell
from fewsteps.data.choices import Polymorphism
from fewsteps.data.costs.character_types import Rule, character_type, state_set
from fewsteps.data.costs.characters import CharacterGroup
from fewsteps.data.costs.step_limits import group_limits
from fewsteps.data.patterns import SitePatterns, compress
from fewsteps.errors import InputError

_MOST_CELLS = 2**16


def with_counted_cells(
    patterns: SitePatterns, polymorphism: Polymorphism, warnings: list[str]
) -> tuple[SitePatterns, int]:
    """The patterns, and the cell code from which on polymorphism is counted as steps."""
    alignment = patterns.alignment
    if polymorphism != "as_written":
        return patterns, 0 if polymorphism == "counted" else len(alignment.cells)
    if alignment.polymorphic is None:
        if any(len(cell.states) > 1 for cell in alignment.cells):
            warnings.append(
                "No cell is known to be written as (01), so no polymorphism was counted. An "
                "alignment that an earlier release stored must be sent again for that."
            )
        return patterns, len(alignment.cells)
    marked = compress(_with_marked_cells_apart(alignment))
    return replace(marked, pattern_hash=patterns.pattern_hash), len(alignment.cells)


def _with_marked_cells_apart(alignment: Alignment) -> Alignment:
    marked, numbers = np.unique(alignment.codes[alignment.polymorphic], return_inverse=True)
    cells = (*alignment.cells, *(alignment.cells[code] for code in marked.tolist()))
    if len(cells) > _MOST_CELLS:
        raise InputError(f"there are over {_MOST_CELLS:,} different cells", field="polymorphism")
    codes = alignment.codes.copy()
    codes[alignment.polymorphic] = len(alignment.cells) + numbers
    return replace(alignment, codes=codes, cells=cells)


def steps_inside(cell: Cell, rule: Rule, cost_scale: int) -> int:
    """The least steps that join a cell's states. A cell that may be missing data has none."""
    states = rule.states[:-1] if rule.model == "inapplicable" else rule.states
    if len(cell.states) < 2 or cell.unknown or not set(cell.states) <= set(states):
        return 0
    if rule.model in ("unordered", "inapplicable"):
        return (len(cell.states) - 1) * cost_scale
    # Each state is treated as a separate taxon.
    sets = np.array([state_set(Cell((state,)), states) for state in cell.states], dtype=np.uint64)
    kind = character_type(replace(rule, root_state=None), len(sets), cost_scale)
    codes, zero = np.arange(len(sets), dtype=np.uint16)[:, None], np.zeros(1, dtype=np.int64)
    (steps,), _ = group_limits(CharacterGroup(kind, codes, sets, zero, zero), cost_scale)
    if steps < 0:
        cause = f"no allowed changes were found that join the states {' '.join(cell.states)}"
        raise InputError(f"{cause} of a polymorphic cell", field="polymorphism")
    return int(steps)
