"""The FORMAT command: how a matrix is laid out and what its symbols mean."""

import re
from dataclasses import dataclass, field, replace

from fewsteps.data.alignment import GAP
from fewsteps.data.choices import Datatype
from fewsteps.formats.commands import Command, expand_ranges
from fewsteps.formats.symbols import Notation
from fewsteps.formats.text import shown, without_blanks

_DATATYPES: dict[str, Datatype | None] = {
    **dict.fromkeys(("DNA", "RNA", "NUCLEOTIDE", "NUCLEOTIDES"), "dna"),
    **dict.fromkeys(("PROTEIN", "PROT", "AA", "AMINOACID"), "protein"),
    **dict.fromkeys(("STANDARD", "RESTRICTION", "BINARY", "MORPHOLOGY"), "standard"),
    **dict.fromkeys(("INTEGER", "INTEGERDATA", "NUMERIC", "CATEGORICAL"), "standard"),
    "CONTINUOUS": "continuous",
    "SNP": None,  # It may be counts of an allele, or bases.
}
_VALUES = ("DATATYPE", "SYMBOLS", "MISSING", "GAP", "MATCHCHAR", "EQUATE")
_SWITCHES = ("INTERLEAVE", "RESPECTCASE", "TRANSPOSE", "TOKENS", "LABELS")
_DEFAULTS = {"ITEMS": ("STATES", "(STATES)"), "STATESFORMAT": ("STATESPRESENT",)}
_AS_RANGES = re.compile(
    r"\bITEMS\s*+=\s*+(?:\(\s*+MIN\s++MAX\s*+\)|\(?\s*+(?:AVERAGE|MEDIAN)\b(?:\s*+\)|(?![^()=]*+\))))"
    r"|\bSTATESFORMAT\s*+=\s*+INDIVIDUALS\b",
    re.IGNORECASE,
)
"""The ways to give a continuous cell that leave it one value, or several that span a range."""

_MIXED = re.compile(r"\bMIXED\s*+\(([^()]*+)\)", re.IGNORECASE)
_EQUATE = re.compile(r"\s*+(\S)\s*+=\s*+(\{[^{}]*+\}|\([^()]*+\)|\S)")
_RUN_ON = re.compile(
    rf"""((?:GAP|MISSING|MATCHCHAR)\s*+=\s*+[^\s"']|DATATYPE\s*+=\s*+[A-Z]+?|INTERLEAVE(?:=YES|=NO)?|")"""
    rf"(?:\s*+,\s*+)?(?=(?:{'|'.join(_VALUES)})\s*+=|(?:{'|'.join(_SWITCHES)})\b)",
    re.IGNORECASE,
)
"""An option that is followed by the next without a blank, or with a comma."""

_DASH = "\N{MINUS SIGN}"
"""The symbol for a state that is written as a hyphen, since the hyphen stands for the gap."""

_MOST_PARTS = 1000


@dataclass(frozen=True)
class Format:
    """`datatypes` are those of a mixed matrix, each with the text that lists its sites."""

    notation: Notation = field(default_factory=Notation)
    interleaved: bool = False
    transposed: bool = False
    tokens: bool = False
    named: bool = True
    datatypes: tuple[tuple[Datatype | None, str], ...] = ()
    warnings: tuple[str, ...] = ()


def read_format(command: Command, given: Datatype | None) -> Format:
    """If the request has `given` a datatype, the file's DATATYPE may be an unknown one."""
    if "CONTINUOUS" in command.text.upper():
        command = replace(command, text=_AS_RANGES.sub(" ", command.text))
    mixed = _MIXED.search(command.text)
    settings = _settings(replace(command, text=_MIXED.sub("STANDARD", command.text)))
    symbols = settings.get("SYMBOLS")
    if symbols is not None:
        symbols = "".join(dict.fromkeys(expand_ranges(without_blanks(symbols))))

    def datatype(name: str) -> Datatype | None:
        if (name := name.strip().upper()) not in _DATATYPES and not given:
            raise command.error(f"FORMAT: DATATYPE {shown(name)} is not supported; set datatype")
        return _DATATYPES.get(name, given)

    def symbol(key: str, default: str) -> str:
        if key in settings and len(settings[key]) != 1:
            raise command.error(f"FORMAT: {key} must be one symbol, not {shown(settings[key])}")
        return settings.get(key, default)

    def switch(key: str, default: str = "NO") -> bool:
        value = settings.get(key, default).upper()
        if value not in ("YES", "NO", "LEFT"):
            raise command.error(f"FORMAT: {key} must be YES or NO, not {shown(value)}")
        return value != "NO"

    declared = settings.get("DATATYPE", "STANDARD" if symbols or switch("TOKENS") else "")
    notation = Notation(
        datatype=datatype(declared) if declared else None,
        symbols=symbols or None,
        missing=symbol("MISSING", "" if settings.get("GAP") == "?" else "?"),
        gap=symbol("GAP", GAP),
        match=symbol("MATCHCHAR", "") or None,
        respect_case=switch("RESPECTCASE"),
    )
    warnings: tuple[str, ...] = ()
    is_listed = symbols and GAP in symbols and (given or notation.datatype) == "standard"
    if symbols and is_listed and GAP not in (settings.get("GAP"), notation.missing, notation.match):
        if "GAP" not in settings:
            warnings = ("'-' was read as a state, since SYMBOLS lists it and no GAP is declared.",)
        notation = replace(notation, symbols=symbols.replace(GAP, _DASH), sets={GAP: _DASH})
    if notation.match in (notation.missing, notation.gap):
        raise command.error("FORMAT: MATCHCHAR must differ from MISSING and GAP")
    parts = re.split(r",?\s*+([A-Za-z]++)\s*+:", mixed[1])[1:] if mixed else []
    if mixed and not 0 < len(parts) <= 2 * _MOST_PARTS:
        raise command.error(f"FORMAT: MIXED needs 1 to {_MOST_PARTS} parts, such as DNA:1-500")
    return Format(
        _with_equates(command, settings.get("EQUATE", ""), notation),
        interleaved=switch("INTERLEAVE"),
        transposed=switch("TRANSPOSE"),
        tokens=switch("TOKENS"),
        named=switch("LABELS", "YES"),
        datatypes=tuple(zip(map(datatype, parts[::2]), parts[1::2], strict=True)),
        warnings=warnings,
    )


def _settings(command: Command) -> dict[str, str]:
    """The options that are read, under their full names: PAUP* allows abbreviations."""
    settings: dict[str, str] = {}
    for key, given in replace(command, text=_RUN_ON.sub(r"\1 ", command.text)).options():
        value = "YES" if given is None else given
        if key.startswith("NO") and key[2:] in _SWITCHES and given is None:
            key, value = key[2:], "NO"
        names = [name for name in _VALUES + _SWITCHES if name.startswith(key)]
        if names == ["LABELS"] and _are_symbols(value):
            names = ["SYMBOLS"]
        if len(names) == 1:
            if given is None and names[0] in _VALUES:
                raise command.error(f"FORMAT: {names[0]} has no value")
            earlier = settings.get(names[0])
            if earlier is not None and names[0] in ("SYMBOLS", "EQUATE"):
                value = f"{earlier} {value}"
            elif earlier is not None and earlier.upper() != value.upper():
                values = f"{shown(earlier)} and {shown(value)}"
                raise command.error(f"FORMAT: {names[0]} is both {values}")
            settings[names[0]] = value
        elif value.upper() not in _DEFAULTS.get(key, ()):
            raise command.error(f"FORMAT: the option {shown(key)} is not supported")
    return settings


def _are_symbols(value: str) -> bool:
    """RevBayes lists the states with LABELS, which otherwise says whether the rows have names."""
    symbols = without_blanks(value).upper()
    is_answer = symbols in ("YES", "NO", "LEFT", "RIGHT", "TRUE", "FALSE", "ON")
    has_digits = any(map(str.isdigit, symbols))
    return not is_answer and len(symbols) > 1 and (has_digits or len(set(symbols)) == len(symbols))


def _with_equates(command: Command, text: str, notation: Notation) -> Notation:
    """Each EQUATE symbol stands for plain symbols. One may use those before it."""
    equates: dict[str, str] = {}
    given = dict(notation.sets)
    polymorphic: set[str] = set()
    position = 0
    while found := _EQUATE.match(text, position):
        written = found[2][1:-1].replace(",", "") if len(found[2]) > 1 else found[2]
        members = "".join(given.get(s, s) for s in expand_ranges(without_blanks(written)))
        if not members:
            break
        given[found[1]] = "".join(dict.fromkeys(members))
        equates |= dict.fromkeys(notation.spellings(found[1]), given[found[1]])
        polymorphic |= notation.spellings(found[1]) if found[2][0] == "(" else set()
        position = found.end()
    if rest := text[position:].strip():
        raise command.error(f"FORMAT: EQUATE needs entries such as R={{AG}}, not {shown(rest)}")
    return replace(notation, sets=equates | given, polymorphic=polymorphic)
