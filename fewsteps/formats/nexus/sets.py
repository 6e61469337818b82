r"""Lists of sites, such as `1-300\3 tail 412-.`, and the commands that give them names."""

import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass

from fewsteps.data.alignment import Alignment
from fewsteps.errors import InputError
from fewsteps.formats.assumptions import Draft
from fewsteps.formats.commands import QUOTED, Command, unquoted, whole_number
from fewsteps.formats.options import folded
from fewsteps.formats.text import shown

_HEAD = re.compile(
    rf"""\s*+(\*?)\s*+({QUOTED}|"[^"]*+"|[^\s=(*]*+)\s*+(\*?)\s*+"""
    rf"(?:\(((?>{QUOTED}|[^()'])*+)\)\s*+|([A-Za-z]++)\s*+)?="
)
_TOKEN = re.compile(rf"{QUOTED}|[,:\\]|[^\s,:\\]++")
_DEEPEST = 40


@dataclass(frozen=True)
class Definition:
    """`KEYWORD * name (options) = body`, where the star puts it into effect."""

    command: Command
    name: str
    is_starred: bool
    options: frozenset[str]
    body: str

    @property
    def title(self) -> str:
        return f"{self.command.name} {shown(self.name)}"


def read_definition(command: Command) -> Definition:
    head = _HEAD.match(command.text)
    if head is None:
        raise command.error("expected a name and '='")
    options = frozenset(re.sub(QUOTED, " ", head[4] or head[5] or "").upper().split())
    body = command.text[head.end() :]
    return Definition(command, unquoted(head[2]), bool(head[1] or head[3]), options, body)


class Sets:
    """Sites may be given by number, by label or by the name of a CHARSET, and taxa likewise."""

    def __init__(self, draft: Draft, alignment: Alignment, *, of_taxa: bool = False) -> None:
        labels = alignment.taxa if of_taxa else alignment.character_labels
        self._draft = draft
        self._count = len(labels) if of_taxa else draft.site_count
        self._member, self._set = ("taxon", "TAXSET") if of_taxa else ("character", "CHARSET")
        self._labels = {folded(name): site for site, name in reversed(list(enumerate(labels)))}
        self._definitions: dict[str, Definition] = {}
        self._known = {"all": [range(self._count)]}
        for gene in () if of_taxa else alignment.genes:
            self._known[folded(gene.name)] = [range(gene.start, gene.end)]

    def define(self, definition: Definition) -> None:
        self._definitions[folded(definition.name)] = definition

    def define_positions(self, definition: Definition) -> None:
        """A CODONPOSSET names the sets POS1, POS2, POS3 and NONCODING."""
        for position, sites in list(self.assignments(definition.body, definition.options)):
            name = "noncoding" if position.upper() == "N" else f"pos{position}"
            self._known.setdefault(name, []).extend(sites)

    def is_label(self, name: str) -> bool:
        return folded(name) in self._labels

    def named(self, name: str) -> list[range] | None:
        """The members of the set that a definition gives this name, if one does."""
        runs = self._named(name, 0) if self._is_set(name) else None
        self._draft.spend(sum(map(len, runs or ())))
        return runs

    def listed(self, text: str) -> list[range]:
        return self._ranges(_TOKEN.findall(text), 0)

    def members(self, definition: Definition, depth: int = 0) -> list[range]:
        """The sites of a CHARSET or an EXSET."""
        if "VECTOR" not in definition.options:
            return self._ranges(_TOKEN.findall(definition.body), depth)
        flags = self._vector(list("".join(definition.body.split())))
        if invalid := set(flags) - {"0", "1"}:
            raise InputError(f"a VECTOR of sites has only 0 and 1, not {min(invalid)!r}")
        return [range(site, site + 1) for site, flag in enumerate(flags) if flag == "1"]

    def assignments(self, text: str, options: frozenset[str]) -> Iterator[tuple[str, list[range]]]:
        """The values and their sites in `value: sites, value: sites`, or in a VECTOR."""
        if "VECTOR" in options:
            words = text.split()
            values = list("".join(words)) if "NOTOKENS" in options or len(words) == 1 else words
            for site, value in enumerate(self._vector(words if self._count == 1 else values)):
                yield unquoted(value), [range(site, site + 1)]
            return
        tokens = _TOKEN.findall(text)
        colons = [index for index, token in enumerate(tokens) if token == ":"]
        if tokens and colons[:1] != [1]:
            raise InputError(f"expected a value, ':' and sites, but found {shown(text.strip())}")
        groups = [
            (unquoted(tokens[colon - 1]), tokens[colon + 1 : end - 1])
            for colon, end in zip(colons, [*colons[1:], len(tokens) + 1], strict=False)
        ]
        # REMAINDER is applied first and to all sites, and the other groups then override it.
        rest = [group for group in groups if "REMAINDER" in map(str.upper, group[1])]
        yield from ((value, self._known["all"]) for value, _ in rest)
        for value, sites in groups:
            yield value, self._ranges([word for word in sites if word.upper() != "REMAINDER"], 0)

    def _vector(self, values: list[str]) -> list[str]:
        if len(values) != self._count:
            raise InputError(f"the VECTOR has {len(values)} values for {self._count} characters")
        return values

    def _ranges(self, tokens: Sequence[str], depth: int) -> list[range]:
        words: list[str] = []
        for token in tokens:
            if token[0] == "'" or self._is_name(token):
                words.append(token)
            elif token != ",":
                words += filter(None, re.split("(-)", token))
        words.reverse()
        ranges: list[range] = []
        while words:
            word = words.pop()
            if words[-1:] == ["-"] and len(words) > 1:
                words.pop()
                first, last, stride = self._site(word), self._site(words.pop()), 1
                if words[-1:] == ["\\"] and len(words) > 1:
                    words.pop()
                    stride = whole_number(words.pop()) or 0
                if first > last or not stride:
                    raise InputError(f"the range from {first + 1} to {last + 1} holds no sites")
                ranges.append(range(first, last + 1, stride))
            elif (named := self._named(word, depth)) is not None:
                self._draft.spend(len(named))
                ranges += named
            else:
                ranges.append(range(self._site(word), self._site(word) + 1))
        return ranges

    def _is_name(self, word: str) -> bool:
        return not word[0].isdigit() and (
            folded(word) in self._labels or folded(word) in self._known or self._is_set(word)
        )

    def _is_set(self, word: str) -> bool:
        return folded(unquoted(word)) in self._definitions

    def _named(self, word: str, depth: int) -> list[range] | None:
        name = folded(unquoted(word))
        if name not in self._known and self._is_set(word) and whole_number(word) is None:
            if depth > _DEEPEST:
                raise InputError(f"the {self._set} {shown(word)} is defined by itself")
            self._known[name] = self.members(self._definitions[name], depth + 1)
        return self._known.get(name)

    def _site(self, word: str) -> int:
        number = self._count if word == "." else whole_number(word)
        if number is None:
            if (name := folded(unquoted(word))) not in self._labels:
                kinds = f"neither a {self._member} nor a {self._set}"
                raise InputError(f"{shown(word)} is {kinds} of the file")
            return self._labels[name]
        if not 1 <= number <= self._count:
            raise InputError(f"there is no {self._member} {number}; they are 1 to {self._count}")
        return number - 1


def stored_sets(alignment: Alignment, *, of_taxa: bool = False) -> Sets:
    """The CHARSETs or the TAXSETs that came with the alignment."""
    sets = Sets(Draft("NEXUS", alignment), alignment, of_taxa=of_taxa)
    for stored in alignment.definitions:
        if stored[0] == ("TAXSET" if of_taxa else "CHARSET"):
            with suppress(InputError):
                sets.define(read_definition(Command(*stored)))
    return sets
