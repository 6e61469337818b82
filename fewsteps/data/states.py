"""The types and states of the columns that several files share."""

import unicodedata
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from fewsteps.data.alignment import GAP, MAX_STATES, WORD_SYMBOLS, Alignment, Alphabet, Cell
from fewsteps.data.layout import Layout, Part
from fewsteps.data.matching import list_names, name_key
from fewsteps.errors import InputError, limits

DECLARING_FORMATS = ("nexus", "tnt")
_NO_ORDER = Alphabet("standard", ())
_NANOSECONDS_A_COLUMN = 40_000


@dataclass(frozen=True, eq=False)
class States:
    """The `alignments` of the parts, written in the symbols of the whole, and its columns."""

    alignments: list[Alignment]
    alphabets: tuple[Alphabet, ...]
    site_alphabets: NDArray[np.uint16]
    labels: tuple[tuple[tuple[str, str], ...], ...]
    has_words: NDArray[np.bool_]
    warnings: list[str]


def precedence(parts: Sequence[Part], layout: Layout) -> list[int]:
    """A backbone goes first, and a file that declares its states before one that has them guessed.

    A folder's files come in the order of their names, which says nothing of which is the main one.
    """

    def rank(number: int) -> tuple[bool, ...]:
        own = parts[number].alignment
        is_backbone = layout.has_backbone and number == 0
        return not is_backbone, not own.assumptions, own.file_format not in DECLARING_FORMATS

    return sorted(range(len(parts)), key=rank)


def scored_sites(parts: Sequence[Part], layout: Layout) -> list[NDArray[np.bool_]]:
    """Whether each part has a say in the type of each of its columns: a blank column has none."""
    file_counts = np.zeros(layout.site_count, dtype=np.int64)
    for sites in layout.sites:
        file_counts[sites] += 1
    scored: list[NDArray[np.bool_]] = []
    for number, (part, sites) in enumerate(zip(parts, layout.sites, strict=True)):
        if (layout.has_backbone and number == 0) or file_counts[sites].max() == 1:
            scored.append(np.ones(len(sites), dtype=bool))
        else:
            is_known = np.array([bool(_shown([cell])) for cell in part.alignment.cells])
            scored.append(np.asarray(is_known[part.alignment.codes].any(axis=0)))
    return scored


def owners_of(
    layout: Layout, order: Sequence[int], scored: Sequence[NDArray[np.bool_]] = ()
) -> NDArray[np.intp]:
    """The part that fixes each column."""
    owners = np.zeros(layout.site_count, dtype=np.intp)
    for number in reversed(order):
        owners[layout.sites[number]] = number
    for number in reversed(order if scored else ()):
        owners[layout.sites[number][scored[number]]] = number
    return owners


def common_states(parts: Sequence[Part], layout: Layout) -> States:
    order, scored = precedence(parts, layout), scored_sites(parts, layout)
    owners = owners_of(layout, order, scored)
    alphabets: list[Alphabet] = []
    chosen = np.zeros(layout.site_count, dtype=np.intp)
    for number, (part, sites) in enumerate(zip(parts, layout.sites, strict=True)):
        is_own = owners[sites] == number
        chosen[sites[is_own]] = part.alignment.site_alphabets[is_own].astype(int) + len(alphabets)
        alphabets += part.alignment.alphabets
    kinds = np.array([alphabet.datatype for alphabet in alphabets])
    for part, sites, has_data in zip(parts, layout.sites, scored, strict=True):
        own = part.alignment
        for datatype in {alphabet.datatype for alphabet in own.alphabets}:
            is_other = (kinds != datatype)[chosen[sites]] & own.has_datatype(datatype) & has_data
            if is_other.any():
                site = sites[column := int(is_other.argmax())]
                raise InputError(
                    f"{_place(part, column)} is {datatype}, but {kinds[chosen[site]]} in "
                    f"{parts[owners[site]].title}"
                )

    words = _Words(parts, layout, scored, order)
    for site in list(words.columns):
        words.match(site, alphabets[chosen[site]])
    alignments = [
        _translated(part.alignment, own)
        for part, own in zip(parts, words.translations, strict=True)
    ]
    for number in order[layout.has_backbone :]:
        own, sites = alignments[number], layout.sites[number]
        if (owners[sites] == number).all() and not words.translations[number]:
            continue
        pairs = chosen[sites] * len(own.alphabets) + own.site_alphabets
        for pair in np.unique(pairs[scored[number]]).tolist():
            ours, theirs = divmod(pair, len(own.alphabets))
            codes = np.unique(own.codes[:, pairs == pair]).tolist()
            used = _shown(own.cells[code] for code in codes)
            alphabets[ours] = _widened(alphabets[ours], own.alphabets[theirs], used)

    in_use = np.flatnonzero(np.bincount(chosen))
    numbers = {each: n for n, each in enumerate(dict.fromkeys(alphabets[n] for n in in_use))}
    renumbered = np.array([numbers.get(alphabet, 0) for alphabet in alphabets], dtype=np.uint16)
    sites_in_order = range(layout.site_count if words.labels else 0)
    labels = tuple(tuple(words.labels.get(site, {}).items()) for site in sites_in_order)
    return States(
        alignments, tuple(numbers), renumbered[chosen], labels, words.has_words, words.warnings()
    )


def _shown(cells: Iterable[Cell]) -> set[str]:
    return {state for cell in cells if not cell.unknown for state in cell.states} - {GAP}


def _place(part: Part, column: int) -> str:
    labels = part.alignment.character_labels
    name = f"column {labels[column]!r}" if labels and labels[column] else f"site {column + 1}"
    return f"{name} of {part.title}"


def _widened(ours: Alphabet, theirs: Alphabet, used: set[str]) -> Alphabet:
    """With any further states, in the order that their file declares or else in the usual one."""
    if ours.datatype != "standard":
        used = used.intersection(theirs.symbols)
    symbols = list(ours.symbols)
    if not (new := used.difference(symbols)):
        return ours
    is_declared = not WORD_SYMBOLS.startswith("".join(theirs.symbols))
    if is_declared:
        agrees = [s for s in theirs.symbols if s in symbols] == [
            s for s in symbols if s in theirs.symbols
        ]
        at = len(symbols)
        for symbol in reversed(theirs.symbols):
            if symbol not in symbols:
                symbols.insert(at, symbol)
            elif agrees:
                at = symbols.index(symbol)
    elif WORD_SYMBOLS.startswith("".join(symbols)):
        symbols = list(WORD_SYMBOLS[: max(len(symbols), *(WORD_SYMBOLS.find(s) + 1 for s in new))])
    symbols += sorted(new.difference(symbols))
    if len(symbols) > MAX_STATES:
        raise InputError(f"the matrices have {len(symbols)} states; the most is {MAX_STATES}")
    return replace(ours, symbols=tuple(symbols))


def _spelling(word: str) -> str:
    return " ".join(unicodedata.normalize("NFKC", word).casefold().split())


class _Words:
    """Matches the states that have names. `translations` are by part, column and symbol."""

    def __init__(
        self,
        parts: Sequence[Part],
        layout: Layout,
        scored: Sequence[NDArray[np.bool_]],
        order: Sequence[int],
    ) -> None:
        self._parts, self._has_backbone = parts, layout.has_backbone
        self._are_words = [part.alignment.has_words for part in parts]
        self._new: list[str] = []
        self.translations: list[dict[int, dict[str, str]]] = [{} for _ in parts]
        self.labels: dict[int, dict[str, str]] = {}
        self.has_words = np.zeros(layout.site_count, dtype=bool)
        is_labelled = np.zeros(layout.site_count, dtype=bool)
        for number in reversed(order):
            for column, labels in enumerate(parts[number].alignment.state_labels):
                if labels:
                    is_labelled[site := int(layout.sites[number][column])] = True
                    self.labels[site] = dict(labels)
        self.columns: dict[int, list[tuple[int, int]]] = {}
        """For each site with named states, the parts that score it, each with its own column."""
        for number in order:
            sites = layout.sites[number]
            columns = np.flatnonzero(is_labelled[sites] & scored[number]).tolist()
            limits.spend(_NANOSECONDS_A_COLUMN * len(columns), advice="send fewer files")
            for column in columns:
                self.columns.setdefault(int(sites[column]), []).append((number, column))

    def warnings(self) -> list[str]:
        new = list_names(self._new)
        return [f"These states are new to their columns, and follow the others: {new}."] * bool(new)

    def match(self, site: int, alphabet: Alphabet) -> None:
        columns = self.columns[site]
        are_words = [bool(self._are_words[number][column]) for number, column in columns]
        key = _spelling if all(are_words) else name_key
        self.has_words[site] = are_words[0]
        names = self._names(*columns[0])
        if all(are_words) and not self._has_backbone and len(columns) > 1:
            # One table of all the rows would number the words of them all.
            words = {key(word): word for own in columns for word in self._names(*own).values()}
            names = dict(zip(WORD_SYMBOLS, map(words.__getitem__, sorted(words)), strict=False))
            later, taken = columns, set(names)
        else:
            later = columns[1:]
            taken = self._used(*columns[0]) if later else set()
        for number, column in later:
            own, part = self._names(number, column), self._parts[number]
            is_words = self._are_words[number][column]
            symbols = {key(word): symbol for symbol, word in names.items()}
            found = {}
            used = self._used(number, column)
            for symbol in sorted(used, key=WORD_SYMBOLS.find):
                word = own.get(symbol, symbol)
                if symbol not in own and not are_words[0]:
                    found[symbol] = symbol
                elif key(word) in symbols:
                    is_same = key(names.get(symbol, "")) == key(word)
                    found[symbol] = symbol if is_same else symbols[key(word)]
                elif not (is_words or are_words[0] or symbol in names):
                    found[symbol] = symbol
                elif symbol not in own or (is_words and taken.difference(names)):
                    known = [names.get(each, each) for each in sorted(taken.union(names))]
                    raise InputError(
                        f"{_place(part, column)} has the state {word!r}, which cannot be matched "
                        f"to those of {self._parts[columns[0][0]].title}: {list_names(known)}"
                    )
                else:
                    found[symbol] = _next_symbol(alphabet, taken.union(names), part, column)
                    self._new.append(word)
                taken.add(found[symbol])
                if symbol in own:
                    names.setdefault(found[symbol], word)
            if is_words or any(ours != theirs for theirs, ours in found.items()):
                self.translations[number][column] = found
        self.labels[site] = names

    def _names(self, number: int, column: int) -> dict[str, str]:
        labels = self._parts[number].alignment.state_labels
        return dict(labels[column]) if labels else {}

    def _used(self, number: int, column: int) -> set[str]:
        own = self._parts[number].alignment
        return _shown(own.cells[code] for code in np.unique(own.codes[:, column]).tolist())


def _next_symbol(alphabet: Alphabet, taken: set[str], part: Part, column: int) -> str:
    order = list(dict.fromkeys([*alphabet.symbols, *WORD_SYMBOLS]))[:MAX_STATES]
    following = max((n + 1 for n, symbol in enumerate(order) if symbol in taken), default=0)
    if following == len(order):
        raise InputError(f"{_place(part, column)} brings the states to over {MAX_STATES}")
    return order[following]


def _translated(alignment: Alignment, translations: dict[int, dict[str, str]]) -> Alignment:
    """The same with other symbols at some sites, of whose order its own alphabets say nothing."""
    if not translations:
        return alignment
    numbers = {cell: number for number, cell in enumerate(alignment.cells)}
    codes, site_alphabets = alignment.codes.copy(), alignment.site_alphabets.copy()
    for column, symbols in translations.items():
        present, places = np.unique(codes[:, column], return_inverse=True)
        cells = [
            replace(cell, states=tuple(sorted({symbols.get(s, s) for s in cell.states})))
            for cell in map(alignment.cells.__getitem__, present.tolist())
        ]
        codes[:, column] = np.array([numbers.setdefault(c, len(numbers)) for c in cells])[places]
        site_alphabets[column] = len(alignment.alphabets)
    alphabets = (*alignment.alphabets, _NO_ORDER)
    changed = replace(
        alignment,
        codes=codes,
        cells=tuple(numbers),
        alphabets=alphabets,
        site_alphabets=site_alphabets,
    )
    return changed.with_rows(np.arange(len(codes)))  # That drops the cells no longer in use.
