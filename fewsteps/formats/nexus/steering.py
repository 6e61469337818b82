"""The constraints that a search of a PAUP block enforces."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import pairwise

from fewsteps.errors import InputError
from fewsteps.formats.assumptions import Draft
from fewsteps.formats.commands import Command
from fewsteps.formats.constraints import Constraint, nested_groups
from fewsteps.formats.nexus.keywords import SEARCHES, in_full, is_one_of
from fewsteps.formats.nexus.sets import Definition, Sets
from fewsteps.formats.options import folded
from fewsteps.formats.text import shown

_OPTIONS = ("ENFORCE", "NOENFORCE", "CONSTRAINTS", "CONVERSE", "NOCONVERSE")


def read_constraints(
    script: Sequence[Command],
    defined: Mapping[str, Definition],
    taxa: Sequence[str],
    sets: Sets,
    draft: Draft,
    *,
    has_others: bool,
) -> None:
    """For the last search of `script`. `defined` has the CONSTRAINTS by their folded names."""
    searches = [command for command in script if is_one_of(command.name, SEARCHES)]
    if not searches or (enforced := [*_enforced(searches)][-1]) is None:
        for unused in defined.values():
            who = "the first search doesn't enforce" if has_others else "no search enforces"
            draft.skip(f"{unused.title}, which {who}", unused.command.line, "constraint")
        return
    with draft.trying("constraint", searches[-1], "skipped"):
        name, is_converse = enforced
        if (definition := defined.get(name or next(reversed([*defined]), ""))) is None:
            raise InputError(f"the file doesn't define the constraints {shown(name)}")
        groups = nested_groups(
            definition.body, lambda text: (row for run in sets.listed(text) for row in run)
        )
        # In a monophyly constraint, the taxa that are not named attach at the root.
        is_backbone = any("BACKBONE".startswith(word) for word in definition.options)
        among = groups[-1] if is_backbone else frozenset(range(len(taxa)))
        inner = [group for group in dict.fromkeys(groups) if group != among and len(group) > 1]
        constraint = Constraint(taxa, inner, among, "absent" if is_converse else "present")
        draft.constrain(constraint, definition.title, definition.command.line)


def changing_constraints(script: Sequence[Command]) -> list[Command]:
    """The searches that enforce something other than the one before them does."""
    searches = [command for command in script if is_one_of(command.name, SEARCHES)]
    if not any("ENF" in search.text.upper() for search in searches):
        return []
    pairs = zip(searches[1:], pairwise(_enforced(searches)), strict=True)
    return [search for search, (before, now) in pairs if before != now]


def _enforced(searches: Sequence[Command]) -> Iterator[tuple[str, bool] | None]:
    """For each search, the constraints' name and whether they are converse. Options persist."""
    name, is_on = "", {"ENFORCE": False, "CONVERSE": False}
    for search in searches:
        text = search.text.replace("/", " ").rstrip("= \t\n")
        for word, value in Command(search.name, text, search.line).options():
            key = in_full(word, _OPTIONS) if len(word) > 3 or word == "ENF" else ""
            if key == "CONSTRAINTS":
                name = folded(value or "")
            elif key in _OPTIONS:
                is_off = key.startswith("NO") or (value or "").upper().startswith("N")
                is_on[key.removeprefix("NO")] = not is_off
        yield (name, is_on["CONVERSE"]) if is_on["ENFORCE"] else None
