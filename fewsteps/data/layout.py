"""Where the rows and columns of each file go in a joined matrix."""

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from itertools import chain

import numpy as np
from numpy.typing import NDArray

from fewsteps.data.alignment import Alignment, Gene
from fewsteps.data.matching import list_names, name_key, taxon_key
from fewsteps.errors import InputError

Indices = NDArray[np.intp]
Heading = tuple[str, int]
"""Its `name_key`, and how many earlier columns of the file have that key."""

_NUMBERED = re.compile(r"(?:[cvx]|ch|char|character|col|column|site|trait)?\W?[0-9]*")
_UNNAMED_GENE = re.compile(r"gene_[0-9]+")
_MOST_NAME_WORDS, _MOST_NAMESAKES = 12, 50
_NO_NAME = re.compile(
    r"[0-9]+|aligned|alignments?|aln|ali|trimmed|trim|trimal|mafft|muscle|clustal|msa|seqs?"
    r"|sequences?|genes?|locus|loci|data|matrix|all|final|clean|cleaned|new|old|nt|aa|dna|cds|fa"
    r"|fas|fasta"
)


@dataclass(frozen=True, eq=False)
class Part:
    """A matrix of one file. `name` is the file's, if it has one, and `title` is unique."""

    name: str
    title: str
    alignment: Alignment


@dataclass(frozen=True, eq=False)
class Layout:
    """The `rows` and `sites` of each part. If it `has_backbone`, that is the first part."""

    taxa: tuple[str, ...]
    rows: list[Indices]
    sites: list[Indices]
    site_count: int
    genes: tuple[Gene, ...]
    warnings: list[str]
    has_backbone: bool = False


def layout_of(parts: Sequence[Part]) -> Layout:
    """Columns go by heading, then by the file's name, and by position where there is neither."""
    taxa, rows = _taxa_and_rows(parts)
    parts = without_counting(parts)
    file_counts = np.bincount(np.concatenate(rows))
    is_apart = [bool(file_counts[own].max() == 1) for own in rows]
    headed = [any(part.alignment.character_labels) for part in parts]
    nameless = [n for n in range(len(parts)) if is_apart[n] and not headed[n]]
    framing = sorted(set(range(len(parts))).difference(nameless)) or [nameless.pop(0)]
    columns = _Columns(parts, rows, framing)
    if any(parts[n].alignment.site_count != columns.count for n in nameless):
        columns, nameless = _Columns(parts, rows, range(len(parts))), []
    warnings = columns.warnings
    if nameless:
        warnings.append(
            "The files share no taxon and are equally long, so they were read as one gene."
            if all(is_apart)
            else f"The taxa of {list_names([parts[n].title for n in nameless])} are in no other "
            "file, and their sites were taken to be those of all the genes in order."
        )
    everywhere = np.arange(columns.count)
    sites = [columns.sites.get(n, everywhere) for n in range(len(parts))]
    groups = _groups(rows, sites)
    if len(groups) > 1:
        titles = list_names([parts[group[0]].title for group in groups[1:]])
        if all(headed):
            own, first = (parts[group[0]].alignment.character_labels for group in groups[1::-1])
            raise InputError(
                f"no taxon and no heading ties {titles} to {parts[0].title!r}: the headings are "
                f"{list_names(own)} against {list_names(first)}"
            )
        warnings.append(f"No other gene has any taxon of {titles}. Check the names.")
    warnings += _alike(taxa)
    has_genes = len(columns.genes) > 1 and not (all(is_apart) and len(groups) == 1)
    genes = tuple(columns.genes) if has_genes else ()
    return Layout(taxa, rows, sites, columns.count, genes, warnings)


def layout_on(backbone: Alignment, samples: Sequence[Part]) -> Layout:
    """The backbone has every column. A sample may lack some, and may be in several files."""
    names, rows = _taxa_and_rows(samples)
    known = set(map(taxon_key, backbone.taxa))
    if repeated := [name for name in names if taxon_key(name) in known]:
        raise InputError(f"these taxa are there already: {list_names(sorted(repeated))}")
    warnings = _alike(names) if len(samples) > 1 else []
    for part in samples:
        gene = gene_named(part.name, backbone.genes)
        if gene and _words(gene.name) not in _runs_of_words(part.name):
            warnings.append(_by_one_word(part, gene.name))
    found = {n: _sites_on(backbone, part) for n, part in enumerate(samples)}
    nameless = {n: samples[n] for n, sites in found.items() if sites is None}
    sites = {n: own for n, own in found.items() if own is not None}
    sites |= zip(nameless, _in_order(backbone, list(nameless.values()), warnings), strict=True)
    has_site = np.zeros(backbone.site_count, dtype=bool)
    for own in sites.values():
        has_site[own] = True
    if not has_site.all():
        lacking = [gene for gene in backbone.genes if not has_site[gene.start : gene.end].any()]
        listed = [gene.name for gene in lacking]
        for gene in lacking:
            has_site[gene.start : gene.end] = True
        labels = backbone.character_labels
        listed += [(labels and labels[n]) or f"site {n + 1}" for n in np.flatnonzero(~has_site)]
        warnings.append(f"No sample has {list_names(listed)}, so they are all missing there.")
    return Layout(
        (*backbone.taxa, *names),
        [np.arange(len(backbone.taxa)), *(own + len(backbone.taxa) for own in rows)],
        [np.arange(backbone.site_count), *(sites[n] for n in range(len(samples)))],
        backbone.site_count,
        backbone.genes,
        warnings,
        has_backbone=True,
    )


def gene_named(name: str, genes: Sequence[Gene]) -> Gene | None:
    """The gene with this name, or else the one that some of its words name, as in `x_cox1`."""
    if same := [gene for gene in genes if gene.name == name]:
        return same[0]
    runs = _runs_of_words(name)
    found = [(words, gene) for gene in genes if (words := _words(gene.name)) in runs]
    longest = max((words for words, _ in found), key=len, default=())
    found = [pair for pair in found if pair[0] == longest or not set(pair[0]) < set(longest)]
    if not found:
        own = _telling_words(name)  # Even so, a word that several genes have tells nothing.
        holders = [[gene for gene in genes if word in _words(gene.name)] for word in own]
        found = [((), gene) for gene in {each[0] for each in holders if len(each) == 1}]
    return found[0][1] if len(found) == 1 else None


@lru_cache(maxsize=2**14)
def _words(name: str) -> tuple[str, ...]:
    return tuple(re.findall(r"\w+", name_key(name)))


def _telling_words(name: str) -> set[str]:
    return {word for word in _words(name)[:_MOST_NAME_WORDS] if not _NO_NAME.fullmatch(word)}


def _by_one_word(part: Part, gene: str) -> str:
    return (
        f"{part.title!r} was read as further taxa of {gene!r}, since their names have a word in "
        "common. Rename it if it is another gene."
    )


def _runs_of_words(name: str) -> set[tuple[str, ...]]:
    words = _words(name)
    ends = range(min(len(words), _MOST_NAME_WORDS) + 1)
    return {words[start:end] for end in ends for start in range(end)} | ({words} - {()})


def _headings(labels: Sequence[str]) -> list[Heading]:
    counts: Counter[str] = Counter()
    headings = []
    for key in map(name_key, labels):
        headings.append((key, counts[key]))
        counts[key] += 1
    return headings


def _agree_by_position(ours: Sequence[str], theirs: Sequence[str]) -> bool:
    """Whether the labels are the same, but for those that one of the two leaves out."""
    if len(ours) != len(theirs):
        return False
    pairs = list(zip(map(name_key, ours), map(name_key, theirs), strict=True))
    only_ours = {our for our, their in pairs if our != their}
    only_theirs = {their for our, their in pairs if our != their}
    has_clash = any(our != their for our, their in pairs if our and their)
    return not has_clash and (only_ours & only_theirs) <= {""}


class _Columns:
    """The columns of the chosen parts. A set of rows is held as the bits of an integer."""

    def __init__(self, parts: Sequence[Part], rows: list[Indices], chosen: Sequence[int]) -> None:
        self.count = 0
        self.genes: list[Gene] = []
        self.sites: dict[int, Indices] = {}
        self.warnings: list[str] = []
        self._by_heading: dict[Heading, int] = {}
        self._rows_of_column: dict[int, int] = {}
        self._named: dict[tuple[str, ...], list[int]] = {}
        self._with_words: dict[tuple[str, ...], list[int]] = {}
        self._with_word_and_width: dict[tuple[str, int], list[int]] = {}
        self._rows_of_gene: dict[int, set[int]] = {}
        self._parts = parts
        # A name that two files of one taxon have, as in cox1/all.fa and rag1/all.fa, is no gene's.
        name_counts = Counter(part.name for part in parts)
        counts = Counter(
            (part.name, row)
            for part, own in zip(parts, rows, strict=True)
            if part.name and name_counts[part.name] > 1 and not part.alignment.character_labels
            for row in own.tolist()
        )
        vague = {name for (name, _), count in counts.items() if count > 1}
        if vague:
            self.warnings.append(
                f"The files named {list_names(sorted(vague))} have taxa in common, so each was "
                "read as another gene."
            )
        for number in chosen:
            part, own_rows = parts[number], set(rows[number].tolist())
            sites = None if part.name in vague else self._of_same_gene(number, own_rows)
            if any(part.alignment.character_labels):
                sites = self._of_headings(part, sum(1 << row for row in own_rows), sites)
            self.sites[number] = (
                self._added(part, part.alignment.site_count) if sites is None else sites
            )

    def _added(self, part: Part, count: int) -> Indices:
        start = self.count
        self.count += count
        if self.count > start:
            self.genes.append(Gene(part.title, start, self.count))
        return np.arange(start, self.count)

    def _of_same_gene(self, number: int, rows: set[int]) -> Indices | None:
        """The sites of an earlier file of other taxa, if the files' names say it is this gene."""
        part, words = self._parts[number], _words(self._parts[number].name)
        runs = _runs_of_words(part.name)
        similar = [other for run in runs for other in self._named.get(run, ())]
        similar += self._with_words.get(words, ())
        keys = [(word, part.alignment.site_count) for word in _telling_words(part.name)]
        namesakes = (self._with_word_and_width.get(key, [])[-_MOST_NAMESAKES:] for key in keys)
        fitting = self._fitting(part, rows, similar)
        is_guess = not fitting
        fitting = fitting or self._fitting(part, rows, chain.from_iterable(namesakes))
        if len(fitting) == 1:
            self._rows_of_gene[other := fitting.pop()] |= rows
            self.warnings += [_by_one_word(part, self._parts[other].title)] * is_guess
            return self.sites[other]
        if words:
            self._rows_of_gene[number] = rows
            self._named.setdefault(words, []).append(number)
            for run in runs - {words}:
                self._with_words.setdefault(run, []).append(number)
            for key in keys:
                self._with_word_and_width.setdefault(key, []).append(number)
        return None

    def _fitting(self, part: Part, rows: set[int], others: Iterable[int]) -> set[int]:
        """Those of the earlier files that are as long, and have other taxa."""
        fitting = set()
        for other in others:
            earlier = self._parts[other]
            are_headed = part.alignment.character_labels and earlier.alignment.character_labels
            if are_headed or not rows.isdisjoint(self._rows_of_gene[other]):
                continue
            if (width := earlier.alignment.site_count) == part.alignment.site_count:
                fitting.add(other)
            elif _words(earlier.name) == _words(part.name):
                cause = f"the files named {part.name!r} have {width} sites"
                raise InputError(f"{cause} and {part.alignment.site_count}; align them together")
        return fitting

    def _of_headings(self, part: Part, rows: int, sites: Indices | None) -> Indices:
        labels = part.alignment.character_labels
        headings = _headings(labels)
        if sites is None:
            sites = self._matched(part, headings, rows)
            is_new = sites < 0
            if is_new.any() and not is_new.all():
                new = list_names([labels[n] or f"site {n + 1}" for n in np.flatnonzero(is_new)])
                self.warnings.append(f"No file before {part.title!r} has the columns {new}.")
            sites[is_new] = self._added(part, int(is_new.sum()))
        for heading, site in zip(headings, sites.tolist(), strict=True):
            self._by_heading.setdefault(heading, site)
            self._rows_of_column[site] = self._rows_of_column.get(site, 0) | rows
        return sites

    def _matched(self, part: Part, headings: list[Heading], rows: int) -> Indices:
        """The earlier column of each heading, or -1."""
        labels = part.alignment.character_labels
        sites = np.array([self._by_heading.get(heading, -1) for heading in headings])
        if unclear := _unclear(headings):
            first = next(iter(self.sites), None)
            if first is not None and not self._rows_of_column.get(0, 0) & rows:
                earlier = self._parts[first].alignment.character_labels
                if _agree_by_position(earlier, labels):
                    return self.sites[first].copy()
            sites[unclear] = -1
        known = np.flatnonzero(sites >= 0).tolist()
        held = {n: self._rows_of_column[sites[n]] for n in known}
        apart = []
        for n in (n for n in known if held[n] & rows):
            if _NUMBERED.fullmatch(headings[n][0]):
                sites[n] = -1
            elif held[n] == rows or 2 * len(known) < len(headings):
                sites[n] = -1
                apart.append(labels[n])
        if apart:
            self.warnings.append(
                f"The columns {list_names(apart)} of {part.title!r} were taken as further "
                "characters, although an earlier file has those headings for the same taxa."
            )
        return sites


def _unclear(headings: Sequence[Heading]) -> list[int]:
    """The columns whose heading is blank or repeated."""
    keys = {"", *(key for key, earlier in headings if earlier)}
    return [column for column, (key, _) in enumerate(headings) if key in keys]


def _sites_on(backbone: Alignment, part: Part) -> Indices | None:
    """None if neither its headings nor its name say where it goes."""
    own, width = part.alignment.character_labels, part.alignment.site_count
    gene = gene_named(part.name, backbone.genes)
    is_in_gene = gene is not None and width <= gene.end - gene.start
    start, end = (gene.start, gene.end) if gene and is_in_gene else (0, backbone.site_count)
    labels = backbone.character_labels[start:end]
    # Headings that only count the columns say no more than their positions do.
    if own == _counting(len(own)) and width == end - start and not all(map(str.isdecimal, labels)):
        own = ()
    if labels == _counting(len(labels)):
        labels = ()
    if own and not any(labels) and all(label.isdecimal() and len(label) < 10 for label in own):
        numbers = {int(label) for label in own}
        if len(numbers) == width and min(numbers) > 0 and max(numbers) <= end - start:
            return np.array([start + int(label) - 1 for label in own])
    if any(own) and any(labels) and not _agree_by_position(labels, own):
        return _by_headings(part, labels) + start
    if width == end - start:
        return np.arange(start, end)
    if gene:
        cause = f"{part.title!r} has {width} sites, but the gene {gene.name!r} has"
        raise InputError(f"{cause} {gene.end - gene.start}")
    return None


def without_counting(parts: Sequence[Part]) -> Sequence[Part]:
    """Beside real headings, those that only count the columns are none."""
    labels = [part.alignment.character_labels for part in parts]
    if all(all(map(str.isdecimal, own)) for own in labels):
        return parts
    return [
        replace(part, alignment=replace(part.alignment, character_labels=()))
        if own and own == _counting(len(own))
        else part
        for part, own in zip(parts, labels, strict=True)
    ]


def _counting(count: int) -> tuple[str, ...]:
    return tuple(map(str, range(1, count + 1)))


def _by_headings(part: Part, labels: Sequence[str]) -> Indices:
    own, known = part.alignment.character_labels, _headings(labels)
    headings, sites = _headings(own), {heading: site for site, heading in enumerate(known)}
    if unknown := [own[n] for n, (key, _) in enumerate(headings) if key and (key, 0) not in sites]:
        raise InputError(f"the alignment has no column {list_names(unknown, suggest_from=labels)}")
    counts, own_counts = Counter(key for key, _ in known), Counter(key for key, _ in headings)
    for column, (key, _) in enumerate(headings):
        if not key:
            cause = f"column {column + 1} of {part.title!r} has no heading"
            raise InputError(f"{cause}, and the others differ from the alignment's")
        if counts[key] != own_counts[key]:
            raise InputError(
                f"the heading {own[column]!r} is on {own_counts[key]} columns of {part.title!r} "
                f"and on {counts[key]} of the alignment"
            )
    return np.array([sites[heading] for heading in headings])


def _in_order(backbone: Alignment, parts: Sequence[Part], warnings: list[str]) -> list[Indices]:
    """Files that have no names to go by follow one another along the backbone."""
    genes = [gene.name for gene in backbone.genes if not _UNNAMED_GENE.fullmatch(gene.name)]
    if genes and (unknown := [part.name for part in parts if part.name]):
        raise InputError(
            f"no gene is named {list_names(unknown)}; give each file the name of its gene "
            f"({list_names(genes)}), or give it all {backbone.site_count} sites"
        )
    ends = {gene.end for gene in backbone.genes}
    sites, start, end = [], 0, backbone.site_count
    for part in parts:
        end = start + part.alignment.site_count
        if end > backbone.site_count or (ends and end not in ends):
            break
        sites.append(np.arange(start, end))
        start = end % backbone.site_count
    if start or len(sites) < len(parts):
        widths = " + ".join(str(part.alignment.site_count) for part in parts[:20])
        hint = f"; name each file for its gene: {list_names(genes)}" if genes else ""
        raise InputError(f"has {widths} sites, but the alignment has {backbone.site_count}{hint}")
    if parts and (genes or any(part.name for part in parts)):
        titles = list_names([part.title for part in parts])
        warnings.append(f"No names tie {titles} to genes, so they were joined in that order.")
    return sites


def _taxa_and_rows(parts: Sequence[Part]) -> tuple[tuple[str, ...], list[Indices]]:
    taxa: list[str] = []
    numbers: dict[str, int] = {}
    rows = []
    for names in (part.alignment.taxa for part in parts):
        keys = list(map(taxon_key, names))
        if len(set(keys)) < len(keys):  # This file tells the two spellings apart.
            keys = list(names)
        for key, taxon in zip(keys, names, strict=True):
            if numbers.setdefault(key, len(taxa)) == len(taxa):
                taxa.append(taxon)
        rows.append(np.array([numbers[key] for key in keys]))
    return tuple(taxa), rows


def _alike(taxa: Sequence[str]) -> list[str]:
    plain = [re.sub(r"[\W_]", "", name_key(taxon)) for taxon in taxa]
    counts = Counter(plain)
    names = list_names([taxon for taxon, key in zip(taxa, plain, strict=True) if counts[key] > 1])
    return [f"Names that differ only in case or punctuation were kept apart: {names}."] * bool(
        names
    )


def _groups(rows: list[Indices], sites: list[Indices]) -> list[list[int]]:
    """The parts that a chain of shared taxa or shared columns connects."""
    leaders = list(range(len(rows)))

    def leader(part: int) -> int:
        while leaders[part] != part:
            leaders[part] = leaders[leaders[part]]
            part = leaders[part]
        return part

    for indices in rows, sites:
        latest = np.full(max(own.max() for own in indices) + 1, -1)
        for part, own in enumerate(indices):
            for other in set(np.unique(latest[own]).tolist()) - {-1}:
                first, second = sorted([leader(other), leader(part)])
                leaders[second] = first
            latest[own] = part
    groups: dict[int, list[int]] = {}
    for part in range(len(rows)):
        groups.setdefault(leader(part), []).append(part)
    return list(groups.values())
