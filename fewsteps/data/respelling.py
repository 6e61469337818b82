"""Tips whose names another program has changed on their way from the alignment to the tree."""

import re
from bisect import bisect_left
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from fewsteps.data.alignment import Alignment
from fewsteps.data.matching import taxon_indices
from fewsteps.data.tree import Tree

_SHORTEST_CUT = 4
_PHYLIP_CUT = 10
_LISTED = 10
_PUNCTUATION = re.compile(r"[\W_]++")


def respelled(trees: Sequence[Tree], alignment: Alignment, warnings: list[str]) -> tuple[Tree, ...]:
    """Rename each tip that is unambiguously another spelling of a taxon's name."""
    sharing: dict[int, list[Tree]] = {}
    for tree in trees:
        sharing.setdefault(id(tree.names), []).append(tree)
    renamed: dict[int, tuple[str, ...]] = {}
    found: dict[str, str] = {}
    for key, group in sharing.items():
        names = group[0].names
        indices = np.array(taxon_indices(names, alignment.taxa))
        if (indices >= 0).all():
            continue
        labels = np.unique(np.concatenate([tree.tip_labels for tree in group]))
        labels = labels[labels >= 0]
        taken = set(indices[labels].tolist())
        free = [taxon for index, taxon in enumerate(alignment.taxa) if index not in taken]
        unmatched = [names[label] for label in labels[indices[labels] < 0].tolist()]
        if unmatched and free:
            longest = max(len(names[label]) for label in labels.tolist())
            found |= (spellings := _spellings(unmatched, longest, free, alignment))
            renamed[key] = tuple(spellings.get(name, name) for name in names)
    if found:
        pairs = [f"{tip!r:.90} for {taxon!r:.90}" for tip, taxon in list(found.items())[:_LISTED]]
        more = f" and {len(found) - _LISTED} more" * (len(found) > _LISTED)
        warnings.append(
            "Tips were matched as whole headers, or as names that were cut short or respelled: "
            f"{', '.join(pairs)}{more}."
        )
    return tuple(
        replace(tree, names=renamed[id(tree.names)]) if id(tree.names) in renamed else tree
        for tree in trees
    )


def _spellings(
    tips: Sequence[str], longest_tip: int, free: Sequence[str], alignment: Alignment
) -> dict[str, str]:
    """The taxon of each tip that fits just one of the `free` taxa, which no other tip fits."""
    is_free = set(free)
    headers = ((header, header.split()[0]) for header in alignment.headers)
    texts = [*zip(free, free, strict=True), *(pair for pair in headers if pair[1] in is_free)]
    known = sorted(
        {(_match_key(text), taxon, _match_key(text.split(" ")[0])) for text, taxon in texts}
    )
    # In strict PHYLIP it is the alignment's names that are cut short.
    is_phylip = alignment.file_format == "phylip" and max(map(len, alignment.taxa)) == _PHYLIP_CUT
    cut_taxa = {taxon.replace(" ", "_"): taxon for taxon in free if is_phylip}
    fits = {}
    for tip in tips:
        plain, equal, longer = _match_key(tip), set(), set()
        start = bisect_left(known, (plain,))
        for text, taxon, first_word in known[start : start + _LISTED] if plain else ():
            if text == plain:
                equal.add(taxon)
            elif text.startswith(plain):
                is_cut = first_word == plain or _may_be_cut(tip, longest_tip, text[len(plain) :])
                longer.add(taxon if is_cut else "")
        candidates = equal or longer or {cut_taxa.get(tip[:_PHYLIP_CUT].replace(" ", "_"), "")}
        if len(candidates) == 1 and (taxon := candidates.pop()):
            fits[tip] = taxon
    counts = Counter(fits.values())
    return {tip: taxon for tip, taxon in fits.items() if counts[taxon] == 1}


def _may_be_cut(tip: str, longest_tip: int, rest: str) -> bool:
    """Programs truncate all names to one length. `sample_1` is seldom a truncated `sample_12`."""
    splits_a_number = tip[-1].isdigit() and rest[0].isdigit()
    is_usual_length = len(tip) == _PHYLIP_CUT or len(tip) >= 2 * _PHYLIP_CUT
    is_longest = len(tip) >= max(longest_tip - 1, _SHORTEST_CUT)
    return is_longest and (is_usual_length or not splits_a_number)


def _match_key(name: str) -> str:
    """Programs turn the characters that Newick reserves into underscores."""
    return _PUNCTUATION.sub("_", name).strip("_")
