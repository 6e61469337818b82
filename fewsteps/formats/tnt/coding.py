"""`ccode`, `costs`, `smatrix` and `cstree`: the characters' costs, weights and activity."""

import re
from collections.abc import Sequence
from itertools import product

import numpy as np

from fewsteps.data import assumptions
from fewsteps.data.alignment import GAP, Alignment, Alphabet
from fewsteps.data.assumptions import FileType
from fewsteps.errors import InputError
from fewsteps.formats.assumptions import UNORDERED, Draft
from fewsteps.formats.commands import Command
from fewsteps.formats.symbols import STANDARD_ORDER
from fewsteps.formats.text import shown
from fewsteps.formats.tnt.state_trees import read_drawn_tree

_SCOPE = r"[0-9]{0,18}\.[0-9]{0,18}|[0-9]{1,18}"
_NUMBER = r"[0-9]{0,18}\.[0-9]{1,18}|[0-9]{1,18}"
# In `/2.5` with nothing after it, `.5` is the characters up to 5.
_CODE = re.compile(rf"/\s*+(?:(?:{_NUMBER})(?=\s*+\S)|[0-9]{{1,18}})|{_SCOPE}|\S")
_STATES = r"(\[[^\[\]]*+\]|[^\s/>])"
_COST = re.compile(rf"\s*+{_STATES}\s*+([/>])\s*+{_STATES}\s*+({_NUMBER}|[iI](?:nf)?\b)")
_SMATRIX = re.compile(r"\s*+([=+])\s*+(\w++)\s*+(?:\(([^()]*+)\))?")
_BASES = dict(zip("01234U", "ACGT-T", strict=True))

_Change = tuple[str, str, str, str]
"""From which states, `/` for both ways or `>` for one, to which states, and the cost."""


def read_coding(commands: Sequence[Command], alignment: Alignment, draft: Draft) -> None:
    coding = _Coding(alignment, draft)
    for command in commands:
        if not command.text.strip():
            continue  # Without arguments, a command only prints its settings.
        if command.name == "ANCSTATES" and command.text.strip() != "-":
            draft.skip("ancstates is not supported; use root_state", command.line)
        elif command.name in ("CCODE", "COSTS", "SMATRIX", "CSTREE"):
            coding.last = command
            with draft.trying("types", command):
                coding.apply(command)
    if coding.last:
        with draft.trying("types", coding.last):
            coding.set_types()


class _Coding:
    def __init__(self, alignment: Alignment, draft: Draft) -> None:
        self.last: Command | None = None
        self._alignment = alignment
        self._draft = draft
        self._additive = draft.settings.has_model("ordered")
        self._sankoff = draft.settings.has_model(None)
        self._is_retyped = np.zeros(alignment.site_count, dtype=bool)
        self._tables: list[tuple[int, tuple[_Change, ...]]] = [(0, ())]
        """Each is the index of the table that it amends, and its changes."""
        self._site_tables = np.zeros(alignment.site_count, dtype=np.intp)
        self._named: dict[str, int] = {}

    def apply(self, command: Command) -> None:
        if command.name == "CCODE":
            self._ccode(command)
        elif command.name == "COSTS":
            scope, _, changes = command.text.partition("=")
            self._costs(self._scopes(scope), _changes(changes))
            self._draft.note("types", "costs", command.line)
        elif command.name == "CSTREE":
            self._cstree(command)
        else:
            self._smatrix(command)

    def _cstree(self, command: Command) -> None:
        scope, _, drawing = command.text.partition("=")
        states, costs = read_drawn_tree(drawing)
        kind, scopes = FileType(None, states, tuple(map(tuple, costs))), self._scopes(scope)
        self._draft.set_type(scopes, kind)
        self._draft.fill(self._is_retyped, scopes, False)
        self._draft.note("types", f"cstree {scope.strip()[:40]}", command.line)

    def _ccode(self, command: Command) -> None:
        draft = self._draft
        codes: dict[str, str] = {}
        for word in _CODE.findall(command.text):
            if word == "*":
                codes.clear()
            elif pair := next((pair for pair in ("+-", "[]", "()") if word in pair), None):
                codes[pair] = word
            elif word[0] == "/" and len(word) > 1:
                codes["/"] = word[1:].strip()
            else:
                sites = [self._scope(word)]
                if "+-" in codes or "()" in codes:
                    draft.fill(self._is_retyped, sites, True)
                if "+-" in codes:
                    draft.fill(self._additive, sites, codes["+-"] == "+")
                    draft.note("types", assumptions.CCODE_ORDER, command.line)
                if "()" in codes:
                    draft.fill(self._sankoff, sites, codes["()"] == "(")
                    draft.note("types", assumptions.CCODE_STEP_MATRICES, command.line)
                if "[]" in codes:
                    draft.set_excluded(sites, codes["[]"] == "]")
                    draft.note("exclusions", assumptions.CCODE_EXCLUSIONS, command.line)
                if "/" in codes:
                    draft.set_weight(sites, codes["/"])
                    draft.note("weights", assumptions.CCODE_WEIGHTS, command.line)

    def _costs(self, scopes: list[range], changes: tuple[_Change, ...]) -> None:
        for sites in scopes:
            self._draft.spend(len(sites) + len(changes))
            self._is_retyped[sites.start : sites.stop] = True
            tables = self._site_tables[sites.start : sites.stop]
            amended, tables[:] = np.unique(tables, return_inverse=True)
            tables += len(self._tables)
            self._tables += [(table, changes) for table in amended.tolist()]

    def _smatrix(self, command: Command) -> None:
        found = _SMATRIX.match(command.text)
        if not found:
            text = f"smatrix {shown(command.text.strip())} is not supported"
            self._draft.skip(text, command.line, "types")
        elif found[1] == "=":
            self._tables.append((0, _changes(command.text[found.end() :])))
            self._named[found[2]] = self._named[found[3] or ""] = len(self._tables) - 1
        elif found[2] in self._named:
            scopes = self._scopes(command.text[found.end() :])
            self._draft.fill(self._site_tables, scopes, self._named[found[2]])
            self._draft.fill(self._is_retyped, scopes, True)
            self._draft.note("types", f"smatrix {shown(found[2])}", command.line)
        else:
            raise InputError(f"no step matrix is named {shown(found[2])}")

    def _scopes(self, text: str) -> list[range]:
        return list(map(self._scope, _CODE.findall(text)))

    def _scope(self, word: str) -> range:
        if not re.fullmatch(_SCOPE, word):
            raise InputError(f"{shown(word)} is not supported; expected characters, as in 0.9")
        count = self._alignment.site_count
        start, dot, end = word.partition(".")
        first, last = int(start or 0), int(end or count - 1) if dot else int(start)
        if first < count == last and self.last:  # Its author has counted the characters from 1.
            text = f"character {last} of {word}, since TNT counts from 0 and the last is {last - 1}"
            self._draft.skip(text, self.last.line, "types")
            last -= 1
        if not first <= last < count:
            raise InputError(f"{word} is not among the characters, which are 0 to {count - 1}")
        return range(first, last + 1)

    def set_types(self) -> None:
        alignment, draft = self._alignment, self._draft
        for kind, chosen in (UNORDERED, ~self._additive), (FileType("ordered"), self._additive):
            draft.set_type_where(self._is_retyped & ~self._sankoff & chosen, kind)
        # A step matrix from an earlier file stands, unless it is given costs here.
        had_costs = draft.settings.has_model(None)
        sankoff = self._is_retyped & self._sankoff & ((self._site_tables > 0) | ~had_costs)
        if (unused := np.flatnonzero((self._site_tables > 0) & ~self._sankoff)).size and self.last:
            text = f"the costs of character {unused[0]}, which no ccode ( makes a Sankoff character"
            draft.skip(text, self.last.line, "types")
        ranks = np.array([max(map(_rank, cell.states), default=0) for cell in alignment.cells])
        highest = ranks.astype(np.uint8)[alignment.codes[:, sankoff]].max(axis=0).tolist()
        made: dict[tuple[int, int, int], FileType] = {}
        for site, rank in zip(np.flatnonzero(sankoff).tolist(), highest, strict=True):
            key = (int(self._site_tables[site]), int(alignment.site_alphabets[site]), rank)
            if key not in made:
                made[key] = self._step_matrix(key[0], alignment.alphabets[key[1]], rank)
            draft.set_type([range(site, site + 1)], made[key])

    def _step_matrix(self, table: int, alphabet: Alphabet, highest: int) -> FileType:
        """A change for which the file gives no cost takes one step."""
        if alphabet.datatype == "continuous":
            raise InputError("a continuous character cannot be a Sankoff character")
        changes: list[_Change] = []
        while table:
            table, amendments = self._tables[table]
            changes += amendments[::-1]
            self._draft.spend(len(amendments))
        aliases = _BASES if alphabet.datatype == "dna" else {}
        named = {aliases.get(s, s) for change in changes for s in change[0] + change[2]} - {"?"}
        if alphabet.datatype == "standard":
            states = tuple(STANDARD_ORDER[: max(highest, *map(_rank, named), 1) + 1])
        else:
            has_gap = GAP in named or self._draft.settings.gaps == "state"
            states = (*alphabet.symbols, GAP) if has_gap else alphabet.symbols
        if unknown := named - set(states):
            raise InputError(f"{min(unknown)!r} is not a state of {alphabet.datatype} data")
        self._draft.spend(len(states) ** 2 // 16)
        costs = {(a, b): "0" if a == b else "1" for a in states for b in states}
        for start, direction, end, cost in reversed(changes):
            sides = [states if "?" in s else {aliases.get(x, x) for x in s} for s in (start, end)]
            self._draft.spend(len(sides[0]) * len(sides[1]) // 16)
            for parent, child in product(*sides):
                if parent != child:
                    costs[parent, child] = cost
                    if direction == "/":
                        costs[child, parent] = cost
        return FileType(None, states, tuple(tuple(costs[a, b] for b in states) for a in states))


def _rank(symbol: str) -> int:
    return max(STANDARD_ORDER.find(symbol), 0)


def _changes(text: str) -> tuple[_Change, ...]:
    changes, position = [], 0
    while found := _COST.match(text, position):
        start, end = (re.sub(r"[\[\]\s]", "", side).upper() for side in (found[1], found[3]))
        changes.append((start, found[2], end, "inf" if found[4][0] in "iI" else found[4]))
        position = found.end()
    if (rest := text[position:].strip()) or not changes:
        raise InputError(f"expected costs such as 0/1 2 or 0>1 3, but found {shown(rest)}")
    return tuple(changes)
