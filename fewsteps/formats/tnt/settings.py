"""The commands about the whole matrix: weighting, taxa, outgroup, constraints and kept trees."""

import re
from bisect import bisect_left
from collections.abc import Callable, Sequence

from fewsteps.data.choices import CollapseRule
from fewsteps.errors import InputError
from fewsteps.formats.assumptions import Draft
from fewsteps.formats.commands import Command
from fewsteps.formats.constraints import Constraint, nested_groups
from fewsteps.formats.options import folded
from fewsteps.formats.text import shown

_DEFAULT_CONCAVITY = "3"
_CONCAVITY = re.compile(r"=([0-9]{1,9}(?:\.[0-9]{0,9})?|\.[0-9]{1,9}|)")
_EXTENDED = re.compile(r"\(\*(?:0?\.50*)?(?:<5)?")
_STAND = re.compile(r"\s*+stand[a-z]*+", re.IGNORECASE)
_GROUP = re.compile(r"\s*+([-+=]?)\s*+\[([^\[\]()]*+)(?:\(([^\[\]()]*+)\)([^\[\]()]*+))?\]\s*+")
_HOLD = re.compile(r"\+?([0-9]{1,18})(?:/[0-9]++)?|/[0-9]++")
_COLLAPSE_RULES: dict[str, CollapseRule | None] = {
    **dict.fromkeys(("0", "-", "none"), None),
    **dict.fromkeys(("1", "rule3"), "max_length"),
    **dict.fromkeys(("3", "rule1", "amb"), "min_length"),
}
_TAXA = re.compile(r"([0-9]{0,18})\.([0-9]{0,18})|[0-9]{1,18}")


def read_settings(commands: Sequence[Command], taxa: Sequence[str], draft: Draft) -> None:
    """Without arguments, a command other than `xinact` only prints its settings."""
    given = [command for command in commands if command.text.strip() or command.name == "XINACT"]
    given = [each for each in given if each.name != "NSTATES" or _STAND.match(each.text)]
    readers: dict[str, Callable[[list[Command], Sequence[str], Draft], None]] = {
        "PIWE": _piwe,
        "XPIWE": _xpiwe,
        "TAXCODE": _taxcode,
        "XINACT": _xinact,
        "NSTATES": _stand,
        "OUTGROUP": _outgroup,
        "FORCE": _force,
        "COLLAPSE": _collapse,
        "HOLD": _hold,
    }
    for name, read in readers.items():
        if named := [each for each in given if each.name.replace("CONSTRAIN", "FORCE") == name]:
            read(named, taxa, draft)


def _collapse(commands: list[Command], taxa: Sequence[str], draft: Draft) -> None:
    for command in commands:
        # The brackets and `auto` say when trees are collapsed, and not by which rule.
        text = re.sub(r"[\s\[\]=+]|(?:no)?auto", "", command.text.lower())
        if text in _COLLAPSE_RULES:
            draft.set_collapse(_COLLAPSE_RULES[text], "collapse", command.line)
        elif text:
            draft.settle("collapse", None, command.line, collapse=None, collapse_rule=None)
            text = f"collapse {shown(text)} is not supported; use collapse_rule"
            draft.skip(text, command.line, "collapse")


def _hold(commands: list[Command], taxa: Sequence[str], draft: Draft) -> None:
    """A number after a slash is for each replicate of a search."""
    for command in commands:
        found = _HOLD.fullmatch(text := "".join(command.text.split()))
        if not found or not int(found[1] or 1):
            draft.skip(f"hold {shown(text)} is not supported; use max_trees", command.line)
        elif found[1]:
            draft.set_max_trees(int(found[1]), "hold", command.line)


def _piwe(commands: list[Command], taxa: Sequence[str], draft: Draft) -> None:
    concavity = draft.settings.concavity or _DEFAULT_CONCAVITY
    for command in commands:
        text = "".join(command.text.split())
        if text == "-":
            draft.settle("concavity", None, command.line, concavity=None)
        elif (found := _CONCAVITY.fullmatch(text)) and float(found[1] or 1) > 0:
            concavity = found[1] or concavity
            text = f"piwe sets implied weights with k = {concavity}"
            draft.settle("concavity", text, command.line, concavity=concavity)
        else:
            draft.skip(f"piwe {shown(text)} is not supported", command.line, "concavity")
            if text[0] in "=[":  # It sets the weighting to something that is not known.
                draft.settle("concavity", None, command.line, concavity=None)
                return


def _xpiwe(commands: list[Command], taxa: Sequence[str], draft: Draft) -> None:
    for command in commands:
        text = "".join(command.text.split())
        if text in (")", "-"):
            draft.settle("extension", None, command.line, extended_weights=None)
        elif _EXTENDED.fullmatch(text):
            text = "xpiwe corrects implied weights for missing cells"
            draft.settle("extension", text, command.line, extended_weights=True)
        elif text != "=":  # That only allows the extensions.
            draft.skip(f"xpiwe {shown(text)} is not supported", command.line, "extension")


def _xinact(commands: list[Command], taxa: Sequence[str], draft: Draft) -> None:
    draft.exclude_uninformative(True)
    draft.note("exclusions", "xinact excludes the uninformative characters", commands[-1].line)


def _stand(commands: list[Command], taxa: Sequence[str], draft: Draft) -> None:
    for command in commands:
        if _STAND.sub("", command.text).split() in ([], ["1"], ["1", "."]):
            text = "nstates stand rescales each continuous character to a range of 1"
            draft.settle("rescaling", text, command.line, rescale_continuous=True)
        else:
            text = f"nstates {shown(command.text.strip())} is not supported"
            draft.skip(text, command.line, "rescaling")


def _taxcode(commands: list[Command], taxa: Sequence[str], draft: Draft) -> None:
    rows, left_out = _Rows(taxa), set(draft.settings.excluded_taxa or ())
    inactive = {row for row, taxon in enumerate(taxa) if taxon in left_out}
    for command in commands:
        with draft.trying("taxa", command):
            change = None
            for word in re.findall(r"(?<!\S)[-+]|\S++", command.text):
                if word in "+-":
                    change = inactive.update if word == "-" else inactive.difference_update
                elif change is None:
                    raise InputError(f"expected + or - before {shown(word)}")
                else:
                    change(listed := rows.of(word))
                    draft.spend(len(listed))
    draft.exclude_taxa([taxa[row] for row in sorted(inactive)], "taxcode", commands[-1].line)


def _outgroup(commands: list[Command], taxa: Sequence[str], draft: Draft) -> None:
    last = commands[-1]
    with draft.trying("outgroup", last, "skipped"):
        if len(rows := _Rows(taxa).of(last.text.strip())) != 1:
            raise InputError("expected one taxon")
        draft.set_outgroup([taxa[rows[0]]], last.line)


def _force(commands: list[Command], taxa: Sequence[str], draft: Draft) -> None:
    """`force` defines the constraints anew, and `constrain =` has the searches keep to them."""
    force = next((command for command in commands[::-1] if command.name == "FORCE"), None)
    switches = [command for command in commands if command.name == "CONSTRAIN"]
    is_on = bool(switches) and switches[-1].text.strip() == "="
    if switches and not is_on:
        draft.settle("constraint", None, switches[-1].line, constraint=None, constraint_mode=None)
    if force and not is_on:
        draft.skip("force, since no constrain = puts it into effect", force.line, "constraint")
    elif force:
        with draft.trying("constraint", force, "skipped"):
            draft.constrain(_constraint(force.text.strip(), taxa, draft), "force", force.line)
    elif is_on and not draft.settings.constraint:
        draft.skip("constrain, since no force comes with it", switches[-1].line, "constraint")


def _constraint(text: str, taxa: Sequence[str], draft: Draft) -> Constraint:
    rows, everything = _Rows(taxa), frozenset(range(len(taxa)))

    def listed(words: str) -> frozenset[int]:
        runs = [rows.of(word) for word in words.split()]
        draft.spend(sum(map(len, runs)) // 16)
        return frozenset(row for run in runs for row in run)

    if re.match(r"/\s*+\(", text):  # The taxa that a skeleton lacks may go anywhere.
        *groups, among = nested_groups(text[1:], listed)
        return Constraint(taxa, groups, among)
    if re.match(r"=\s*+\(", text):
        groups = [group for group in nested_groups(text[1:], listed) if group != everything]
        return Constraint(taxa, groups, everything)
    groups, signs, floaters, sign, position = [], set(), set(), "+", 0
    while found := _GROUP.match(text, position):
        sign, position = found[1] or sign, found.end()
        groups.append(listed(f"{found[2]} {found[4] or ''}"))
        signs.add(sign.replace("=", "+"))
        floaters.add(listed(found[3] or ""))
    if position < len(text) or not groups or not all(groups):
        raise InputError(f"{shown(text[position:].strip())} is not supported; use constraint")
    if len(signs) > 1 or len(floaters) > 1:
        raise InputError(
            "groups that differ in their sign or their floating taxa are not supported"
        )
    among = everything - floaters.pop()
    if not all(group <= among for group in groups):
        raise InputError("a taxon is both in a group and floating")
    return Constraint(taxa, groups, among, "present" if "+" in signs else "absent")


class _Rows:
    """Taxa by number, by name, or as in TNT by the start of a name that no other has."""

    def __init__(self, taxa: Sequence[str]) -> None:
        self._count = len(taxa)
        self._names = sorted((folded(taxon), row) for row, taxon in enumerate(taxa))

    def of(self, word: str) -> range:
        if not (found := _TAXA.fullmatch(word)):
            start = bisect_left(self._names, (wanted := folded(word),))
            fits = [pair for pair in self._names[start : start + 2] if pair[0].startswith(wanted)]
            if not fits or (len(fits) > 1 and fits[0][0] != wanted):
                raise InputError(f"no{' single' * bool(fits)} taxon is named {shown(word)}")
            return range(fits[0][1], fits[0][1] + 1)
        ends = (found[1] or 0, found[2] or self._count - 1) if "." in word else (word, word)
        first, last = map(int, ends)
        if not first <= last < self._count:
            raise InputError(f"{word} is not among the taxa, which are 0 to {self._count - 1}")
        return range(first, last + 1)
