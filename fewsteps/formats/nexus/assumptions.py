"""The types, weights, exclusions and gap mode that a NEXUS file gives its matrix.

Declarations come first: the default type, and the TYPESET, WTSET and EXSET that have a star. Then
come the commands of PAUP* and MrBayes, inside their blocks or not. These are scripts, and the
commands that count are those before the first search, or else before the first other analysis.
"""

import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from decimal import Decimal

from fewsteps.data.alignment import Alignment
from fewsteps.data.assumptions import COMMANDS, Aspect, FileType
from fewsteps.data.choices import CollapseRule, Polymorphism
from fewsteps.data.costs.model import StepMatrix
from fewsteps.errors import InputError
from fewsteps.formats.assumptions import UNORDERED, Draft
from fewsteps.formats.commands import Command
from fewsteps.formats.nexus.keywords import (
    ANALYSES,
    DEFINITIONS,
    OF_TNT,
    SCRIPTED,
    SEARCHES,
    SETS,
    UNSUPPORTED,
    in_full,
    is_one_of,
)
from fewsteps.formats.nexus.sets import Definition, Sets, read_definition
from fewsteps.formats.nexus.steering import changing_constraints, read_constraints
from fewsteps.formats.options import folded
from fewsteps.formats.scripts import Script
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
_FIXED_OPTIONS = {
    "POLYTCOUNT": "MIN", "IGNORE": "NONE", "ZAP": "NONE", "INCLUDEANC": "N", "STEPMATRIX": "ALL",
}  # fmt: skip
_COLLAPSE_RULES: dict[str, CollapseRule | None] = {
    "NO": None,
    "MAX": "max_length",
    "YES": "max_length",
    "MIN": "min_length",
}
_DECLARATIONS = (*SETS, "OPTIONS", "ELIMINATE", "ANCSTATES")
_CRITERION = re.compile(r"\bcri\w*+\s*+=\s*+(\w++)", re.IGNORECASE)
_MAXTREES = re.compile(r"\bmaxt\w*+\s*+=\s*+([1-9][0-9]{0,17})\b", re.IGNORECASE)
_INCREASE = re.compile(r"\binc\w*+\s*+=\s*+(\w++)", re.IGNORECASE)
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
        command = replace(
            written, name=in_full(written.name, (*SCRIPTED, "CONSTRAINTS", *UNSUPPORTED))
        )
        if command.name in OF_TNT:
            text = f"{command.name}, which is TNT's; give TNT's commands in the field commands"
            reader.draft.skip(text, command.line)
        elif block in _BLOCKS:
            known.append((block, command))
        elif command.name in (*_DECLARATIONS, *SCRIPTED):
            reader.draft.skip(f"{command.name}, in the unknown block {shown(block)}", command.line)
    paup = _script([command for block, command in known if block != "MRBAYES"])
    mrbayes = _script([command for block, command in known if block == "MRBAYES"])
    late = {
        id(each) for script in (paup, mrbayes) for each in script.commands[len(script.up_to(0)) :]
    }
    if len(paup.searches) < 2:  # What describes the matrix, or roots the trees, may stand anywhere.
        late -= {id(c) for block, c in known if block not in _PROGRAMS and c.name not in SCRIPTED}
        late -= {id(command) for command in paup.commands if command.name == "OUTGROUP"}
    definitions = [Command(*stored) for stored in alignment.definitions]
    reader.declare([command for _, command in known if id(command) not in late], definitions)
    for script in paup, mrbayes:
        commands_in_force = [command for command in script.commands if id(command) not in late]
        reader.run(commands_in_force, has_others=len(script.searches) > 1)
        changes = [each for each in script.commands if id(each) in late and _is_setting(each)]
        changes += changing_constraints(script.commands)
        script.warn_of_the_rest(changes, reader.draft)
    kept = [(each.name, each.text, each.line) for _, each in known if each.name in DEFINITIONS]
    return replace(
        alignment, assumptions=reader.draft.finished(), definitions=(*alignment.definitions, *kept)
    )


def _script(commands: Sequence[Command]) -> Script:
    script = Script.of(commands, lambda command: is_one_of(command.name, SEARCHES))
    if script.searches:
        return script
    return Script.of(commands, lambda command: is_one_of(command.name, ANALYSES))


def _is_setting(command: Command) -> bool:
    if command.name == "PSET":
        return re.search("GAP|GOL|GK|MST|COL", command.text.upper()) is not None
    if command.name == "SET":
        return _CRITERION.search(command.text) is not None
    return command.name in (*SCRIPTED, *_DECLARATIONS, *UNSUPPORTED, "CONSTRAINTS")


class _Reader:
    def __init__(self, alignment: Alignment, source: str | None) -> None:
        self.draft = Draft("NEXUS", alignment, source)
        self._source = source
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

    def run(self, script: Sequence[Command], *, has_others: bool) -> None:
        if any(c.name == "CONSTRAINTS" or "ENF" in c.text[:1000].upper() for c in script):
            every = self._definitions.items()
            defined = {name: each for (kind, name), each in every if kind == "CONSTRAINTS"}
            sets = self._taxon_sets
            read_constraints(script, defined, self._taxa, sets, self.draft, has_others=has_others)
        for command in script:
            if command.name in SCRIPTED:
                with self.draft.trying(SCRIPTED[command.name], command, "skipped"):
                    self._step(command)
            elif advice := UNSUPPORTED.get(command.name):
                self.draft.skip(f"{command.name} is not supported; {advice}", command.line)
        # The first file that a separate script opens is taken to be the matrix.
        opening = [command for command in script if in_full(command.name, ["EXECUTE"]) == "EXECUTE"]
        for command in opening[self._source == COMMANDS :]:
            text = f"EXECUTE {shown(command.text.strip())}, since nothing is run"
            self.draft.skip(text, command.line)
        self._set([command for command in script if command.name == "SET"])

    def _set(self, commands: Sequence[Command]) -> None:
        def last(option: re.Pattern[str]) -> tuple[str, int]:
            found = [(word, each.line) for each in commands for word in option.findall(each.text)]
            return (found[-1][0].upper(), found[-1][1]) if found else ("", 0)

        criterion, line = last(_CRITERION)
        if not "PARSIMONY".startswith(criterion):
            self.draft.skip(f"CRITERION={criterion[:40]}, since only parsimony is used", line)
        count, line = last(_MAXTREES)
        if count and not last(_INCREASE)[0].startswith("A"):  # With AUTO, it is no limit.
            self.draft.set_max_trees(int(count), "MAXTREES", line)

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
            known = ("DEFTYPE", "GAPMODE", "GOLOBOFF", "MSTAXA", "COLLAPSE", *_FIXED_OPTIONS)
            key = in_full(word, known)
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
            elif key == "COLLAPSE":
                if value[:3] in _COLLAPSE_RULES:
                    self.draft.set_collapse(_COLLAPSE_RULES[value[:3]], key, command.line)
                else:
                    text = f"{setting} is not supported; use collapse_rule"
                    self.draft.skip(text, command.line, "collapse")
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
