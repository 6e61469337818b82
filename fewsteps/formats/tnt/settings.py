"""`piwe`, `xpiwe`, `nstates stand`, `taxcode` and `xinact`: the weighting, and what is left out.

A file is also a script. If it changes one of these between two searches, no one value is meant.
"""

import re
from collections.abc import Callable, Sequence

from fewsteps.errors import InputError
from fewsteps.formats.assumptions import Draft
from fewsteps.formats.commands import Command
from fewsteps.formats.options import folded
from fewsteps.formats.text import shown

_SEARCHES = ("MULT", "XMULT", "IENUM", "BBREAK", "RATCHET", "DRIFT", "SECTSCH", "RESAMPLE")
_DEFAULT_CONCAVITY = "3"
_CONCAVITY = re.compile(r"=([0-9]{1,9}(?:\.[0-9]{0,9})?|\.[0-9]{1,9}|)")
_EXTENDED = re.compile(r"\(\*(?:0?\.50*)?(?:<5)?")
_STAND = re.compile(r"\s*+stand[a-z]*+", re.IGNORECASE)
_TAXA = re.compile(r"([0-9]{0,18})\.([0-9]{0,18})|[0-9]{1,18}")


def read_settings(commands: Sequence[Command], taxa: Sequence[str], draft: Draft) -> None:
    """Without arguments, a command other than `xinact` only prints its settings."""
    given = [command for command in commands if command.text.strip() or command.name == "XINACT"]
    given = [own for own in given if own.name != "NSTATES" or _STAND.match(own.text)]
    readers: dict[str, Callable[[list[Command], Sequence[str], Draft], None]] = {
        "PIWE": _piwe,
        "XPIWE": _xpiwe,
        "TAXCODE": _taxcode,
        "XINACT": _xinact,
        "NSTATES": _stand,
    }
    searches = [index for index, command in enumerate(commands) if _is_search(command)]
    between = {id(command) for command in commands[searches[0] : searches[-1]]} if searches else ()
    after = {id(command) for command in commands[searches[-1] :]} if searches else ()
    for name, read in readers.items():
        own = [command for command in given if command.name == name]
        if changed := next((command for command in own if id(command) in between), None):
            draft.skip(f"{name.lower()}, since it changes between searches", changed.line)
            continue
        for command in own:
            if id(command) in after:
                draft.skip(f"{name.lower()}, since it comes after the last search", command.line)
        if own := [command for command in own if id(command) not in after]:
            read(own, taxa, draft)


def _is_search(command: Command) -> bool:
    """With a colon, such a command only changes the options of later searches."""
    is_named = len(command.name) > 1 and any(name.startswith(command.name) for name in _SEARCHES)
    return is_named and not command.text.lstrip().startswith(":")


def _piwe(commands: list[Command], taxa: Sequence[str], draft: Draft) -> None:
    concavity, last = _DEFAULT_CONCAVITY, None
    for command in commands:
        text = "".join(command.text.split())
        if text == "-":
            last = None
        elif (found := _CONCAVITY.fullmatch(text)) and float(found[1] or 1) > 0:
            concavity, last = found[1] or concavity, command
        else:
            draft.skip(f"piwe {shown(text)} is not supported", command.line, "concavity")
            if text[0] in "=[":  # It sets the weighting to something that is not known.
                return
    if last:
        draft.concavity = concavity
        draft.note("concavity", f"piwe sets implied weights with k = {concavity}", last.line)


def _xpiwe(commands: list[Command], taxa: Sequence[str], draft: Draft) -> None:
    last = None
    for command in commands:
        text = "".join(command.text.split())
        if text in (")", "-"):
            last = None
        elif _EXTENDED.fullmatch(text):
            last = command
        elif text != "=":  # That only allows the extensions.
            draft.skip(f"xpiwe {shown(text)} is not supported", command.line, "extension")
    if last:
        draft.extended_weights = True
        draft.note("extension", "xpiwe corrects implied weights for missing cells", last.line)


def _xinact(commands: list[Command], taxa: Sequence[str], draft: Draft) -> None:
    draft.excludes_uninformative = True
    draft.note("exclusions", "xinact excludes the uninformative characters", commands[-1].line)


def _stand(commands: list[Command], taxa: Sequence[str], draft: Draft) -> None:
    for command in commands:
        if _STAND.sub("", command.text).split() in ([], ["1"], ["1", "."]):
            draft.rescale_continuous = True
            text = "nstates stand rescales each continuous character to a range of 1"
            draft.note("rescaling", text, command.line)
        else:
            text = f"nstates {shown(command.text.strip())} is not supported"
            draft.skip(text, command.line, "rescaling")


def _taxcode(commands: list[Command], taxa: Sequence[str], draft: Draft) -> None:
    inactive: set[int] = set()
    rows = {folded(taxon): row for row, taxon in enumerate(taxa)}
    for command in commands:
        with draft.trying("taxa", command):
            change = None
            for word in re.findall(r"(?<!\S)[-+]|\S++", command.text):
                if word in "+-":
                    change = inactive.update if word == "-" else inactive.difference_update
                elif change is None:
                    raise InputError(f"expected + or - before {shown(word)}")
                else:
                    change(listed := _rows(word, rows))
                    draft.spend(len(listed))
    draft.exclude_taxa([taxa[row] for row in sorted(inactive)], "taxcode", commands[-1].line)


def _rows(word: str, rows: dict[str, int]) -> range:
    if not (found := _TAXA.fullmatch(word)):
        if (row := rows.get(folded(word))) is None:
            raise InputError(f"no taxon is named {shown(word)}")
        return range(row, row + 1)
    is_range = "." in word
    first, last = (
        (int(found[1] or 0), int(found[2] or len(rows) - 1)) if is_range else [int(word)] * 2
    )
    if not first <= last < len(rows):
        raise InputError(f"{word} is not among the taxa, which are 0 to {len(rows) - 1}")
    return range(first, last + 1)
