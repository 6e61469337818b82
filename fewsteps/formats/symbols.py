"""What the symbols of a matrix mean, in every format alike."""

import string
from collections import Counter
from collections.abc import Mapping, Set
from dataclasses import dataclass, field, replace

from fewsteps.data.alignment import (
    DNA,
    GAP,
    GAP_CELL,
    MISSING_CELL,
    PROTEIN,
    STOP,
    UNKNOWN_CELL,
    Alphabet,
    Cell,
)
from fewsteps.data.choices import Datatype
from fewsteps.formats.text import shown

_DIGITS = frozenset(string.digits)
_CAPITALS = frozenset(string.ascii_uppercase)
STANDARD_ORDER = string.digits + string.ascii_uppercase + string.ascii_lowercase


def _cells(states: tuple[str, ...], unknown: str, **codes: str) -> dict[str, Cell]:
    cells = {state: Cell((state,)) for state in states} | dict.fromkeys(unknown, UNKNOWN_CELL)
    cells["~"] = GAP_CELL  # BioEdit and GCG write terminal gaps this way.
    cells |= {code: Cell(tuple(members)) for code, members in codes.items()}
    return cells | {symbol.lower(): cell for symbol, cell in cells.items()}


_DNA_CELLS = _cells(
    DNA.symbols, "NX", U="T", R="AG", Y="CT", S="CG", W="AT", K="GT", M="AC",
    B="CGT", D="AGT", H="ACT", V="ACG",
)  # fmt: skip
_PROTEIN_CELLS = _cells((*PROTEIN.symbols, STOP), "XUO", B="DN", Z="EQ", J="IL")


@dataclass(frozen=True)
class Notation:
    """What a file declares about its symbols. `sets` maps a symbol to the ones it stands for.

    Those among them that are `polymorphic` were written as (01). `measurements` are continuous
    cells.
    """

    datatype: Datatype | None = None
    symbols: str | None = None
    missing: str = "?"
    gap: str = GAP
    match: str | None = None
    respect_case: bool = False
    sets: Mapping[str, str] = field(default_factory=dict)
    polymorphic: Set[str] = frozenset()
    measurements: Mapping[str, Cell] = field(default_factory=dict)

    def spellings(self, symbol: str) -> set[str]:
        return {symbol} if self.respect_case else {symbol, symbol.lower(), symbol.upper()}

    def absences(self) -> dict[str, Cell]:
        """The symbols for missing data and gaps. `?` and `-` serve unless declared as states."""
        usual = {"?": MISSING_CELL, GAP: GAP_CELL}
        return (
            {symbol: cell for symbol, cell in usual.items() if symbol not in (self.symbols or "")}
            | dict.fromkeys(self.spellings(self.gap), GAP_CELL)
            | dict.fromkeys(self.spellings(self.missing), MISSING_CELL)
        )


@dataclass(frozen=True)
class Legend:
    """The cell of each valid symbol. `expected` ends the sentence "the symbol is not ..."."""

    alphabet: Alphabet
    cells: Mapping[str, Cell]
    expected: str
    warnings: tuple[str, ...] = ()

    def union(self, members: str) -> Cell:
        """The cell that may have any state of any of the symbols."""
        cells = [self.cells[member] for member in members]
        states = {state for cell in cells for state in cell.states}
        # A standard alphabet ends at the highest state in use, and a step matrix may add more.
        complete = self.alphabet.datatype != "standard" and states >= set(self.alphabet.symbols)
        if complete or any(cell.unknown for cell in cells):
            return MISSING_CELL if GAP in states else UNKNOWN_CELL
        return Cell(tuple(sorted(states)))


def one_symbol(states: str, datatype: Datatype) -> str:
    """The symbol for a set of states: its ambiguity code, or else the one for any state."""
    if len(states) == 1:
        return states
    if datatype == "standard" or not states or GAP in states:
        return "?"
    cells, unknown = (_DNA_CELLS, "N") if datatype == "dna" else (_PROTEIN_CELLS, "X")
    members = tuple(sorted(states))
    return next((symbol for symbol, cell in cells.items() if cell.states == members), unknown)


def detect_datatype(used: Set[str], sample: str) -> tuple[Datatype, bool]:
    """The datatype of a matrix with these symbols, and whether that was a close call.

    `sample` gives the symbols' frequencies. Data that is nearly all of one type is taken as that
    type, so that a stray symbol is an error and doesn't turn bases into amino acids.
    """
    capitals = {symbol.upper() for symbol in used}
    letters = capitals & _CAPITALS
    counts = Counter(sample.upper())
    total = sum(counts[symbol] for symbol in letters - {"X"} | _DIGITS)

    def share(symbols: str) -> float:
        return sum(counts[symbol] for symbol in symbols) / total if total else 0.0

    bases = share("ACGTUN")
    if not letters:
        return "standard", False
    if bases >= 0.9:
        return "dna", False
    if capitals & _DIGITS:
        digits = share(string.digits)
        return ("protein", False) if digits < 0.02 else ("standard", digits < 0.15 or bases > 0.4)
    if letters <= _DNA_CELLS.keys() and (STOP not in used or bases >= 0.7):
        return "dna", bases < 0.7
    return "protein", bases > 0.6 or _CAPITALS.issubset(letters)


def legend(datatype: Datatype, used: Set[str], notation: Notation) -> Legend:
    """The legend of a matrix that has the symbols `used`, besides missing data and gaps."""
    if datatype == "dna":
        # Converters from VCF leave a star for a deleted base.
        cells = _DNA_CELLS | {STOP: MISSING_CELL}
        key = _molecular(DNA, cells, used, notation, "a base or an IUPAC code")
        has_stars = STOP in used and STOP not in key.alphabet.symbols
        return replace(key, warnings=(f"{STOP!r} was read as missing data.",) * has_stars)
    if datatype == "protein":
        rare = " and ".join(sorted({symbol.upper() for symbol in used} & {"O", "U"}))
        note = f"{rare}: not among the 20 standard amino acids, so read as unknown (X)."
        key = _molecular(PROTEIN, _PROTEIN_CELLS, used, notation, "an amino acid")
        return replace(key, warnings=(note,) if rare else ())
    if notation.symbols is None:
        return _undeclared(used, notation)
    return _declared(notation.symbols, used, notation)


def _molecular(
    alphabet: Alphabet, cells: dict[str, Cell], used: Set[str], notation: Notation, expected: str
) -> Legend:
    """SYMBOLS add states, such as the 0 and 1 of coded indels, or a stop."""
    absences = notation.absences()
    listed = dict.fromkeys(map(_capital, notation.symbols or ""))
    extras = [
        symbol
        for symbol in listed
        if (symbol not in cells or symbol == STOP)
        and symbol not in absences
        and not used.isdisjoint({symbol, symbol.lower()})
    ]
    if extras:
        usual = Cell(alphabet.symbols)
        cells = {symbol: usual if cell.unknown else cell for symbol, cell in cells.items()}
        cells |= {case: Cell((symbol,)) for symbol in extras for case in (symbol, symbol.lower())}
    # MISSING=N declares what N means anyway: a base that is not known, never a gap.
    cells = cells | {
        symbol: cell
        for symbol, cell in absences.items()
        if (cells.get(symbol), cell) != (UNKNOWN_CELL, MISSING_CELL)
    }
    return Legend(replace(alphabet, symbols=(*alphabet.symbols, *extras)), cells, expected)


def _declared(symbols: str, used: Set[str], notation: Notation) -> Legend:
    keep_case = notation.respect_case or _in_both_cases(set(symbols)) is not None
    absences = notation.absences()
    states = {symbol: symbol if keep_case else _capital(symbol) for symbol in symbols}
    states = {symbol: state for symbol, state in states.items() if symbol not in absences}
    order = "".join(states.values())
    if not keep_case:
        states |= {spelling: state for state in order for spelling in notation.spellings(state)}
    warnings = []
    ascending_digits = set(order) <= _DIGITS and list(order) == sorted(order)
    # Published matrices have such digits, and their place in the order is not in doubt.
    if ascending_digits and (unlisted := sorted(used & _DIGITS - states.keys())):
        warnings.append(f"States that SYMBOLS doesn't list were read too: {' '.join(unlisted)}.")
        states |= {digit: digit for digit in unlisted}
    if ascending_digits or STANDARD_ORDER.startswith(order):
        order = _up_to_highest({states[symbol] for symbol in used if symbol in states})
    return _standard(order, states, notation, f"one of the SYMBOLS {shown(symbols)}", *warnings)


def _undeclared(used: Set[str], notation: Notation) -> Legend:
    warnings = []
    keep_case = notation.respect_case
    if not keep_case and (letter := _in_both_cases(used)):
        # Lower case is only needed for further states once the capitals have run out.
        keep_case = "Z" in used or "z" in used
        warnings.append(
            f"Both {letter!r} and {letter.lower()!r} occur; upper and lower case were read as "
            f"{'different states' if keep_case else 'the same state'}. A NEXUS file with SYMBOLS "
            "can say otherwise."
        )
    states = {s: s if keep_case else s.upper() for s in used if s in STANDARD_ORDER}
    order = _up_to_highest(set(states.values()))
    letters = {state.upper() for state in states.values()} - _DIGITS
    if letters and letters <= {"N", "X"}:
        warnings.append(f"{min(letters)!r} was read as a state; missing data is written '?'.")
    marks = sorted(used & set(string.punctuation) - set("(){}[]"))
    if marks and "Z" in letters:
        warnings.append(f"The symbols {' '.join(marks)} were read as states after the letters.")
        states |= {mark: mark for mark in marks}
        order += "".join(marks)
    return _standard(order, states, notation, "a digit or a letter", *warnings)


def _standard(
    order: str, states: Mapping[str, str], notation: Notation, expected: str, *warnings: str
) -> Legend:
    cells = {symbol: Cell((state,)) for symbol, state in states.items()} | notation.absences()
    return Legend(Alphabet("standard", tuple(order)), cells, expected, warnings)


def _up_to_highest(states: Set[str]) -> str:
    return STANDARD_ORDER[: max(map(STANDARD_ORDER.index, states), default=0) + 1]


def _capital(symbol: str) -> str:
    return symbol.upper() if symbol.isascii() else symbol


def _in_both_cases(symbols: Set[str]) -> str | None:
    return min((s for s in symbols & _CAPITALS if s.lower() in symbols), default=None)
