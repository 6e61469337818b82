"""A second opinion on every tree: readers, Fitch and Sankoff that share no code with the product.

It reads only what the benchmark matrices and fully resolved trees need. Gaps are missing data.
"""

import re
from collections import Counter
from collections.abc import Iterable
from hashlib import sha256
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

_STATES = {"dna": "ACGT", "protein": "ACDEFGHIKLMNPQRSTVWY", "standard": "0123456789"}
_AMBIGUITIES = {
    "dna": "U=T R=AG Y=CT S=CG W=AT K=GT M=AC B=CGT D=AGT H=ACT V=ACG N=ACGT X=ACGT",
    "protein": f"B=DN Z=EQ X={_STATES['protein']}",
    "standard": f"X={_STATES['standard']}",
}
_TRANSITION_TRANSVERSION = np.array([[0, 2, 1, 2], [2, 0, 2, 1], [1, 2, 0, 2], [2, 1, 2, 0]])
_MOST_REMEMBERED_CELLS = 20_000_000
_NAME = r"'(?:[^']|'')*'|[^\s(),;']+"

Clade = tuple[int, NDArray[np.int64], int]
"""Its taxa as bits; its Fitch sets and length, or its Sankoff costs and 0."""


class Rescorer:
    def __init__(self, path: Path, datatype: str, *, weighted: bool = False) -> None:
        """With `weighted`, transitions cost 1 and transversions 2."""
        text = path.read_text(errors="replace")
        rows = _read_nexus(text) if path.suffix == ".nex" else _read_phylip(text)
        cells = np.array([_state_sets(row, datatype) for row in rows.values()])
        patterns, self._weights = np.unique(cells, axis=1, return_counts=True)
        if weighted:
            patterns = np.where(patterns[:, None, :] >> np.arange(4)[:, None] & 1, 0, 10**6)
        self._weighted = weighted
        self._tips: dict[str, Clade] = {
            _plain(name): (1 << number, patterns[number], 0) for number, name in enumerate(rows)
        }

    def lengths(self, trees: Iterable[str]) -> list[int]:
        """Raises ValueError unless the trees differ, are resolved and have each taxon once."""
        everyone = (1 << len(self._tips)) - 1
        lengths, shapes = [], set()
        joined: dict[tuple[int, int], Clade] = {}  # Equally short trees share most of their clades.
        for tree in trees:
            if len(joined) * len(self._weights) > _MOST_REMEMBERED_CELLS:
                joined.clear()
            (taxa, states, length), clades = self._downpass(tree, joined)
            splits = {min(clade, everyone ^ clade) for clade in clades}
            shape = frozenset(
                split for split in splits if 1 < split.bit_count() < len(self._tips) - 1
            )
            if taxa != everyone or len(shape) != len(self._tips) - 3:
                raise ValueError("a tree lacks taxa or is not fully resolved")
            shapes.add(sha256(repr(sorted(shape)).encode()).digest())
            lengths.append(int(states.min(axis=0) @ self._weights) if self._weighted else length)
        if len(shapes) != len(lengths):
            raise ValueError("two trees are the same")
        return lengths

    def _downpass(self, tree: str, joined: dict[tuple[int, int], Clade]) -> tuple[Clade, list[int]]:
        stack: list[list[Clade]] = [[]]
        clades = []
        for token in re.findall(rf"[()]|{_NAME}", tree):
            if token == "(":
                stack.append([])
            elif token == ")":
                clade, *others = stack.pop()
                for other in others:
                    if (key := (id(clade), id(other))) not in joined:
                        joined[key] = self._join(clade, other)
                    clade = joined[key]
                clades.append(clade[0])
                stack[-1].append(clade)
            else:
                stack[-1].append(self._tips[_plain(token)])
        return stack[0][0], clades

    def _join(self, left: Clade, right: Clade) -> Clade:
        if left[0] & right[0]:
            raise ValueError("a tree has a taxon twice")
        taxa = left[0] | right[0]
        if self._weighted:
            steps = _TRANSITION_TRANSVERSION[:, :, None]
            return taxa, (steps + left[1]).min(axis=1) + (steps + right[1]).min(axis=1), 0
        shared = left[1] & right[1]
        length = left[2] + right[2] + int(self._weights @ (shared == 0))
        return taxa, np.where(shared, shared, left[1] | right[1]), length


def splits(tree: str) -> set[frozenset[frozenset[str]]]:
    """The two sides of each inner branch of a Newick tree that has no lengths or inner labels."""
    stack: list[set[str]] = [set()]
    clades = []
    for token in re.findall(rf"[()]|{_NAME}", tree):
        if token == "(":
            stack.append(set())
        elif token == ")":
            clades.append(frozenset(stack.pop()))
            stack[-1] |= clades[-1]
        else:
            stack[-1].add(_plain(token))
    everyone = clades[-1]
    inner = (clade for clade in clades if 1 < len(clade) < len(everyone) - 1)
    return {frozenset({clade, everyone - clade}) for clade in inner}


def _plain(name: str) -> str:
    if name.startswith("'"):
        name = name[1:-1].replace("''", "'")
    return name.replace(" ", "_")


def _state_sets(row: str, datatype: str) -> list[int]:
    states = _STATES[datatype]
    meanings = {state: state for state in states} | {"?": states, "-": states}
    meanings |= dict(pair.split("=") for pair in _AMBIGUITIES[datatype].split())
    bits = {
        symbol: sum(1 << states.index(state) for state in meaning)
        for symbol, meaning in meanings.items()
    }
    return [
        bits.get(cell) or int(np.bitwise_or.reduce([bits.get(symbol, 0) for symbol in cell]))
        for cell in re.findall(r"[({].*?[)}]|\S", row.upper())
    ]


def _read_phylip(text: str) -> dict[str, str]:
    header, *lines = (line for line in text.splitlines() if line.strip())
    taxon_count, site_count = map(int, header.split())
    rows = {}
    seen: Counter[str] = Counter()
    for number, line in enumerate(lines[:taxon_count]):
        rest = "".join(lines[number + taxon_count :: taxon_count])
        name = line.split()[0]
        if len("".join((line.strip().removeprefix(name) + rest).split())) != site_count:
            name = line[:10].strip()
        seen[name] += 1  # The service numbers the repeats of a name.
        label = name if seen[name] == 1 else f"{name}_{seen[name]}"
        rows[label] = line.strip().removeprefix(name) + rest
    return rows


def _read_nexus(text: str) -> dict[str, str]:
    matrix = re.split(r"(?i)\bmatrix\b", re.sub(r"\[[^]]*]", "", text))[1].split(";")[0]
    rows: dict[str, str] = {}
    for name, row in re.findall(rf"(?m)^\s*({_NAME})[ \t]+(.+)$", matrix):
        rows[name] = rows.get(name, "") + row
    return rows
