"""Whether the taxa of several FASTA files go by their headers, or by the first words of those."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

from fewsteps.data.alignment import Alignment
from fewsteps.data.matching import list_names, taxon_key

_SPECIES = re.compile(r"[A-Z](?:[a-z]+|\.) (?:(?:cf|aff)\. )?([a-z]+|sp\. \w+)\b")


def named_alike(parts: Sequence[Alignment], backbone: Alignment | None = None) -> list[Alignment]:
    """The parts, with their names cut to the first word in all of them or in none."""
    cut = [part for part in parts if part.headers]
    if not cut:
        return list(parts)
    others = [part for part in (*parts, backbone) if part and not part.headers]
    headers: dict[str, list[str]] = {}
    species: dict[str, set[str]] = {}
    for part in cut:
        # A second word that every header shares, such as "cytochrome", is a description.
        epithets = [(found := _SPECIES.match(header)) and found[1] for header in part.headers]
        is_shared = len(epithets) > 1 and len(set(epithets)) == 1
        for taxon, header, epithet in zip(part.taxa, part.headers, epithets, strict=True):
            headers.setdefault(taxon, []).append(header)
            if epithet and not is_shared:
                species.setdefault(taxon, set()).add(epithet)
    shared = {word: own for word, own in headers.items() if len(own) > 1}
    # A word with a digit, such as an accession number, is a name by itself.
    clashes = [own for word, own in shared.items() if _differ(own) and not re.search(r"\d", word)]
    whole = Counter(taxon_key(own) for part in cut for own in part.headers if len(own.split()) > 1)
    widths = {part.site_count for part in (*parts, backbone) if part}
    has_whole_names = any(
        taxon_key(taxon) in whole or (part.file_format == "fasta" and " " in taxon)
        for part in others
        for taxon in part.taxa
    )
    are_different_taxa = bool(clashes) and (
        any(len(epithets) > 1 for epithets in species.values())
        or max(whole.values()) > 1
        or (len(widths) == 1 and (backbone is not None or len(shared) == 1))
    )
    if not has_whole_names and not are_different_taxa:
        return list(parts)
    named = [replace(own, taxa=own.headers, headers=()) if own.headers else own for own in parts]
    if differing := [
        name for own in shared.values() if _differ(own) for name in dict.fromkeys(own)
    ]:
        first = parts.index(cut[0])
        named[first] = named[first].warning(
            "The whole headers are the names in all the files, so these are different taxa: "
            f"{list_names(differing)}."
        )
    return named


def _differ(headers: Sequence[str]) -> bool:
    """Whether one of them is more than the start of the longest."""
    longest = max(headers, key=len).split()
    return any((words := header.split()) != longest[: len(words)] for header in headers)
