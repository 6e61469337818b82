"""The types, weights, exclusions and gap mode that a NEXUS file gives its matrix.

Declarations come first: the default type, and the TYPESET, WTSET and EXSET that have a star. Then
come the commands of PAUP* and MrBayes, inside their blocks or not. These are scripts, so their
commands count only if they all come before the first analysis: otherwise the assumptions differ
between analyses.
"""

import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from decimal import Decimal

from fewsteps.data.alignment import Alignment
from fewsteps.data.assumptions import Aspect, FileType
from fewsteps.data.choices import Polymorphism
from fewsteps.data.costs.model import StepMatrix
from fewsteps.errors import InputError
from fewsteps.formats.assumptions import UNORDERED, Draft
from fewsteps.formats.commands import Command
from fewsteps.formats.nexus.keywords import (
    ANALYSES,
    DEFINITIONS,
    OF_TNT,
    SCRIPTED,
    SETS,
    in_full,
    is_one_of,
)
from fewsteps.formats.nexus.sets import Definition, Sets, read_definition
from fewsteps.formats.nexus.steering import read_constraints
from fewsteps.formats.options import folded
from fewsteps.formats.step_matrix import read_state_tree, read_user_type
from fewsteps.formats.text import shown

_DEFAULT_GK = 2
_UNINFORMATIVE = re.compile(r"(?<![^\s,])uninf(?:ormative)?(?![^\s,])", re.IGNORECASE)
_PROGRAMS = ("PAUP", "MRBAYES")
_BLOCKS = (
    "", "ASSUMPTIONS", "SETS", "CODONS", "DATA", "CHARACTERS", "TAXA", "TREES", "NOTES", *_PROGRAMS,
)  # fmt: skip
"""Commands are applied in these, and outside any. Another block may have been switched off."""

_MODELS = {
    **dict.fromkeys(("unord", "unordered"), UNORDERED),
    **dict.fromkeys(("ord", "ordered"), FileType("ordered")),
    **dict.fromkeys(("irrev", "irrev.up", "irreversible"), FileType("irreversible")),
    **dict.fromkeys(("dollo", "dollo.up"), FileType("dollo")),
}
# The options that bear on a tree's length, with the one value that fewsteps supports.
_FIXED_OPTIONS = {"POLYTCOUNT": "MIN", "IGNORE": "NONE", "ZAP": "NONE", "INCLUDEANC": "N"}
_MSTAXA: dict[str, Polymorphism] = {
    "UNCERTAIN": "uncertain",
    "POLYMORPH": "counted",
    "VARIABLE": "as_written",
}


def with_assumptions(
    commands: Sequence[tuple[str, Command]], alignment: Alignment, source: str | None = None
) -> Alignment:
    """`commands` are those about this matrix, each with the name of its block."""
    reader = _Reader(alignment, source)
    known: list[tuple[str, Command]] = []
    for block, written in commands:
        command = replace(written, name=in_full(written.name, (*SCRIPTED, "CONSTRAINTS")))
        if command.name in OF_TNT:
            text = f"{command.name}, which is TNT's; give TNT's commands in the field commands"
            reader.draft.skip(text, command.line)
        elif block in _BLOCKS:
            known.append((block, command))
        elif command.name in (*SETS, *SCRIPTED, "OPTIONS", "ELIMINATE", "ANCSTATES"):
            reader.draft.skip(f"{command.name}, in the unknown block {shown(block)}", command.line)
    definitions = [Command(*stored) for stored in alignment.definitions]
    reader.declare([command for _, command in known], definitions)
    reader.run([command for block, command in known if block != "MRBAYES"])
    reader.run([command for block, command in known if block == "MRBAYES"])
    kept = [(each.name, each.text, each.line) for _, each in known if each.name in DEFINITIONS]
    return replace(alignment, assumptions=reader.draft.finished(), definitions=tuple(kept))


def _changes_assumptions(command: Command) -> bool:
    is_unrelated = command.name == "PSET" and not re.search("GAP|GOL|GK|MST", command.text.upper())
    return command.name in SCRIPTED and command.name != "OUTGROUP" and not is_unrelated


class _Reader:
    def __init__(self, alignment: Alignment, source: str | None) -> None:
        self.draft = Draft("NEXUS", alignment, source)
        self._everything = [range(alignment.site_count)]
        self._sets = Sets(self.draft, alignment)
        self._definitions: dict[tuple[str, str], Definition] = {}
        self._types = dict(_MODELS)
        self._default_type = UNORDERED
        self._taxa = alignment.taxa
        self._taxon_sets = Sets(self.draft, alignment, of_taxa=True)
        earlier = self.draft.settings
        left_out = set(earlier.excluded_taxa or ())
        self._deleted = {row for row, taxon in enumerate(self._taxa) if taxon in left_out}
        self._concavity = Decimal(earlier.concavity or _DEFAULT_GK + 1)

    def declare(self, commands: Sequence[Command], earlier: Sequence[Command]) -> None:
        """The `earlier` definitions can be referred to, but are not applied again."""
        draft = self.draft
        for command in *earlier, *commands:
            if command.name in DEFINITIONS:
                with suppress(InputError):  # The fault is reported if anything uses it.
                    self._define(command)
        declared: list[Definition] = []
        for command in commands:
            if command.name in SETS:
                with draft.trying(SETS[command.name], command):
                    declared.append(read_definition(command))
            elif command.name == "ANCSTATES":
                draft.skip("ANCSTATES is not supported; use root_state", command.line)
        starred = {each.command.name: each for each in declared if each.is_starred}
        for command in commands:
            if command.name == "OPTIONS":
                with draft.trying("types", command):
                    self._set_options(command)
        for definition in starred.values():
            with draft.trying(SETS[definition.command.name], definition.command):
                self._put_into_effect(definition)
        for command in commands:
            if command.name == "ELIMINATE":
                with draft.trying("exclusions", command):
                    draft.set_excluded(self._sets.listed(command.text), True)
                    draft.note("exclusions", "ELIMINATE", command.line)
        assumed = {key for c in commands if c.name == "ASSUME" for key in c.text.upper().split()}
        for unused in declared:
            kind = unused.command.name
            if kind not in starred and not any(kind in key for key in assumed):
                text = f"{unused.title}, which has no * to put it into effect"
                draft.skip(text, unused.command.line, SETS[kind])
            elif unused.is_starred and folded(unused.name) != folded(starred[kind].name):
                text = f"{unused.title}, since the later {starred[kind].title} replaces it"
                draft.skip(text, unused.command.line, SETS[kind])

    def run(self, script: Sequence[Command]) -> None:
        if any(c.name == "CONSTRAINTS" or "ENF" in c.text[:1000].upper() for c in script):
            every = self._definitions.items()
            defined = {name: each for (kind, name), each in every if kind == "CONSTRAINTS"}
            read_constraints(script, defined, self._taxa, self._taxon_sets, self.draft)
        steps = [command for command in script if command.name in SCRIPTED]
        analyses = (command for command in script if is_one_of(command.name, ANALYSES))
        first = next(analyses, None)
        later = script[script.index(first) :] if first else ()
        if first and any(map(_changes_assumptions, later)):
            names = ", ".join(dict.fromkeys(command.name for command in steps))
            reason = f"they change between analyses, after {first.name} on line {first.line}"
            self.draft.skip(f"the commands {names}, since {reason}", steps[0].line)
            return
        for command in steps:
            with self.draft.trying(SCRIPTED[command.name], command, "skipped"):
                self._step(command)

    def _step(self, command: Command) -> None:
        if command.name == "PSET":
            self._set_options(command)
            return
        if command.name == "ASSUME":
            for kind, name in command.settings().items():
                if (definition := self._definitions.get((kind, folded(name or "")))) is None:
                    raise InputError(f"{kind} {shown(name or '')} is not supported or not defined")
                self._put_into_effect(definition)
            return
        text, slash, option = command.text.partition("/")
        if command.name == "OUTGROUP":
            earlier = () if "ONLY" in option.upper() else self.draft.settings.outgroup or ()
            listed = (self._taxa[row] for run in self._taxon_sets.listed(text) for row in run)
            if outgroup := list(dict.fromkeys([*earlier, *listed])):
                self.draft.set_outgroup(outgroup, command.line)
            return
        if SCRIPTED[command.name] == "taxa":
            self._delete(command, text, option.upper().split())
            return
        if command.name == "REWEIGHT" or (slash and option.strip().upper() != "ONLY"):
            raise InputError(f"{shown(command.text.strip())} is not supported")
        if command.name in ("EXCLUDE", "INCLUDE"):
            self._exclude(text, excluded=command.name == "EXCLUDE", only=bool(slash))
        else:
            self._assign(SCRIPTED[command.name], text, frozenset())
        self.draft.note(SCRIPTED[command.name], command.name, command.line)

    def _exclude(self, text: str, *, excluded: bool, only: bool) -> None:
        """Which sites are uninformative is only known once the costs and the taxa are."""
        draft = self.draft
        listed, has_uninformative = _UNINFORMATIVE.subn(" ", text) if excluded else (text, 0)
        sites = self._sets.listed(listed)
        if only or (not excluded and self._everything[0] in sites):
            draft.exclude_uninformative(False)
        elif not excluded and draft.settings.excludes_uninformative:
            raise InputError("including some sites after EXCLUDE UNINF is not supported")
        if only:
            draft.set_excluded(self._everything, not excluded)
        draft.set_excluded(sites, excluded)
        if has_uninformative:
            draft.exclude_uninformative(True)

    def _delete(self, command: Command, text: str, options: list[str]) -> None:
        """The options other than ONLY say what becomes of the trees in PAUP*'s memory."""
        runs = self._taxon_sets.listed(text)
        self.draft.spend(sum(map(len, runs)))
        listed = {row for run in runs for row in run}
        is_deleting = command.name == "DELETE"
        if "ONLY" in options:
            self._deleted = set() if is_deleting else set(range(len(self._taxa)))
        self._deleted = self._deleted | listed if is_deleting else self._deleted - listed
        deleted = [self._taxa[row] for row in sorted(self._deleted)]
        self.draft.spend(len(deleted))
        self.draft.exclude_taxa(deleted, "DELETE", command.line)

    def _define(self, command: Command) -> None:
        definition = read_definition(command)
        if command.name == "CHARSET":
            self._sets.define(definition)
        elif command.name == "TAXSET":
            self._taxon_sets.define(definition)
        elif command.name != "CODONPOSSET":
            self._definitions[command.name, folded(definition.name)] = definition
        elif definition.is_starred:
            self._sets.define_positions(definition)

    def _set_implied_weights(self, is_on: bool, line: int) -> None:
        text = f"GOLOBOFF sets implied weights with k = {self._concavity}, which is GK + 1"
        concavity = str(self._concavity) if is_on else None
        self.draft.settle("concavity", text if is_on else None, line, concavity=concavity)

    def _set_options(self, command: Command) -> None:
        for word, given in command.settings().items():
            key = in_full(word, ("DEFTYPE", "GAPMODE", "GOLOBOFF", "MSTAXA", *_FIXED_OPTIONS))
            value = (given or "YES").upper()
            setting = f"{key}={value}" if re.fullmatch(r"\w{1,40}", value) else key
            if key == "DEFTYPE":
                self._default_type = self._type(given or "")
                self.draft.set_type(self._everything, self._default_type)
                self.draft.note("types", setting, command.line)
            elif key == "GAPMODE":
                if not ("NEWSTATE".startswith(value) or "MISSING".startswith(value)):
                    raise InputError(f"GAPMODE must be MISSING or NEWSTATE, not {shown(value)}")
                gaps = "state" if value.startswith("N") else "missing"
                self.draft.settle("gaps", setting, command.line, gaps=gaps)
            elif key == "MSTAXA":
                names = [name for name in _MSTAXA if name.startswith(value[:6])]
                if not names:
                    choices = ", ".join(_MSTAXA)
                    raise InputError(f"MSTAXA must be one of {choices}, not {shown(value)}")
                mode = None if names[0] == "UNCERTAIN" else _MSTAXA[names[0]]
                text = mode and f"MSTAXA={names[0]}"
                self.draft.settle("polymorphism", text, command.line, polymorphism=mode)
            elif key in ("GOLOBOFF", "NOGOLOBOFF"):
                is_on = key == "GOLOBOFF" and not value.startswith("N")
                self._set_implied_weights(is_on, command.line)
            elif key == "GK":
                if not re.fullmatch(r"[0-9]{1,9}(\.[0-9]{1,9})?", value):
                    self._set_implied_weights(False, command.line)
                    raise InputError(f"GK must be a number, not {shown(value)}")
                self._concavity = Decimal(value) + 1
                self._set_implied_weights(bool(self.draft.settings.concavity), command.line)
            elif key in _FIXED_OPTIONS and not value.startswith(_FIXED_OPTIONS[key]):
                self.draft.skip(f"{setting} is not supported", command.line)
            elif key not in _FIXED_OPTIONS and command.name == "OPTIONS":
                self.draft.skip(f"the option {shown(key)} is not supported", command.line)

    def _put_into_effect(self, definition: Definition) -> None:
        aspect = SETS.get(definition.command.name)
        if aspect is None:
            raise InputError(f"{definition.title} cannot be assumed")
        if aspect == "exclusions":
            sites = self._sets.members(definition)
            self.draft.set_excluded(self._everything, False)
            self.draft.set_excluded(sites, True)
        else:
            self._assign(aspect, definition.body, definition.options, afresh=True)
        self.draft.note(aspect, definition.title, definition.command.line)

    def _assign(
        self, aspect: Aspect, text: str, options: frozenset[str], *, afresh: bool = False
    ) -> None:
        assignments = list(self._sets.assignments(text, options))
        if aspect == "weights":
            for weight, sites in [("1", self._everything)] * afresh + assignments:
                self.draft.set_weight(sites, weight)
            return
        types = [(self._type(name), sites) for name, sites in assignments]
        for kind, sites in [(self._default_type, self._everything)] * afresh + types:
            self.draft.set_type(sites, kind)

    def _type(self, name: str) -> FileType:
        if folded(name) not in self._types:
            definition = self._definitions.get(("USERTYPE", folded(name)))
            if definition is None:
                raise InputError(f"the type {shown(name)} is not supported, nor a USERTYPE")
            read = read_state_tree if "CSTREE" in definition.options else read_user_type
            try:
                states, costs = read(definition.body)
                StepMatrix.parse(states, costs)
            except InputError as error:
                raise definition.command.error(f"{definition.title}: {error.cause}") from None
            self._types[folded(name)] = FileType(None, states, tuple(map(tuple, costs)))
            self.draft.note("types", definition.title, definition.command.line)
        return self._types[folded(name)]
