"""The groups that a TNT or PAUP* script requires of a search, as a request gives them."""

import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass

from fewsteps.data.choices import ConstraintMode
from fewsteps.errors import InputError
from fewsteps.formats.commands import QUOTED
from fewsteps.formats.newick import quoted

_PIECE = re.compile(rf"[(),]|:[^(),]*+|(?>{QUOTED}|[^(),:'])++")
_MOST_MEMBERS = 20_000_000


@dataclass(frozen=True)
class Constraint:
    """`groups` hold rows of `taxa`. Taxa that are not in `among` may go anywhere."""

    taxa: Sequence[str]
    groups: Sequence[frozenset[int]]
    among: frozenset[int]
    mode: ConstraintMode = "present"

    def newick(self) -> str:
        if self.mode == "absent" and (len(self.groups) != 1 or len(self.among) < len(self.taxa)):
            raise InputError("only a single group among all the taxa can be forbidden")
        # Each taxon belongs to the largest clade made so far, which is kept under its first taxon.
        clades = {row: (quoted(self.taxa[row]), 1) for row in self.among}
        owners = {row: row for row in self.among}
        for group in sorted({*self.groups, self.among}, key=len):
            parts = [clades.pop(owner) for owner in sorted({owners[row] for row in group})]
            if sum(size for _, size in parts) != len(group):
                raise InputError("two of its groups overlap, and neither holds the other")
            clades[min(group)] = f"({','.join(text for text, _ in parts)})", len(group)
            owners.update(dict.fromkeys(group, min(group)))
        return f"{clades[min(self.among)][0]};"


def nested_groups(text: str, rows_of: Callable[[str], Iterable[int]]) -> list[frozenset[int]]:
    """The taxa within each pair of parentheses, from the inside out."""
    groups: list[frozenset[int]] = []
    open_groups: list[set[int]] = []
    members = 0
    for piece in _PIECE.findall(text):
        if piece == "(":
            open_groups.append(set())
        elif piece == ")" and open_groups:
            groups.append(frozenset(open_groups.pop()))
            if (members := members + len(groups[-1])) > _MOST_MEMBERS:
                raise InputError("the tree is too deep; give it as constraint")
            if open_groups:
                open_groups[-1] |= groups[-1]
        elif piece.strip() and piece[0] not in ",:":
            if not open_groups:
                raise InputError("expected a tree in parentheses")
            open_groups[-1].update(rows_of(piece))
    if open_groups or not groups or not all(groups):
        raise InputError("expected a tree in parentheses, with taxa in each")
    return groups
