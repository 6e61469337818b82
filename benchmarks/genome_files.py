"""Genomes as the benchmarks need them, and a scorer that shares no code with the product."""

import gzip
import lzma
import re
from bisect import bisect_left
from collections import Counter
from collections.abc import Iterable, Sequence
from functools import cached_property
from pathlib import Path

_BASES = {"a": 1, "c": 2, "g": 4, "t": 8, "m": 3, "r": 5, "w": 9, "s": 6, "y": 10, "k": 12}
_BASES |= {"v": 7, "h": 11, "d": 13, "b": 14}
_VCF_COLUMNS = ("#CHROM", "POS", "ID", "REF", "ALT", "QUAL", "FILTER", "INFO", "FORMAT")
_TOKEN = re.compile(r"\)[^(),;]*|\(|'[^']*'[^(),;]*|[^(),;\s]+")


def text_of(path: Path) -> str:
    data = path.read_bytes()
    return (lzma.decompress(data) if path.suffix == ".xz" else gzip.decompress(data)).decode()


class Genomes:
    """A MAPLE file."""

    def __init__(self, path: Path) -> None:
        records = (text.partition("\n") for text in text_of(path)[1:].rstrip().split("\n>"))
        self.reference = next(records)[2].replace("\n", "")
        self.samples = {name: lines for name, _, lines in records}

    @property
    def difference_count(self) -> int:
        return sum(lines.count("\n") + 1 for lines in self.samples.values() if lines)

    def diff(self, names: Iterable[str]) -> str:
        """These samples, without the reference."""
        return "".join(f">{name}\n{self.samples[name]}".rstrip() + "\n" for name in names)

    def maple(self, names: Iterable[str]) -> bytes:
        return gzip.compress(f">reference\n{self.reference}\n{self.diff(names)}".encode(), 1)

    def vcf(self, names: Sequence[str]) -> str:
        """These samples, at the sites that vary among all."""
        letters = {cell: letter.upper() for letter, cell in _BASES.items()}
        tips = list(map(self._tip, names))
        lines = ["##fileformat=VCFv4.2", "\t".join([*_VCF_COLUMNS, *names])]
        for site in self._variable:
            usual = _BASES[self.reference[site - 1]]
            cells = [tip.get(site, usual) for tip in tips]
            alleles = [usual, *(sorted(set(cells) - {usual, 15}) or [usual % 8 * 2 or 1])]
            ref, *alt = map(letters.__getitem__, alleles)
            calls = ("." if cell == 15 else str(alleles.index(cell)) for cell in cells)
            fixed = ["ref", str(site), ".", ref, ",".join(alt), ".", ".", ".", "GT"]
            lines.append("\t".join([*fixed, *calls]))
        return "\n".join([*lines, ""])

    @cached_property
    def _variable(self) -> list[int]:
        listed = re.findall(r"(?m)^[^n-]\t(\d+)$", "\n".join(self.samples.values()))
        return sorted(map(int, set(listed)))

    def length(self, newick: str) -> int:
        """By Hartigan's method. Raises ValueError unless the tree has each sample once."""
        unseen, length = set(self.samples), 0
        stack: list[list[dict[int, int]]] = [[]]
        for token in _TOKEN.findall(newick):
            if token == "(":
                stack.append([])
            elif token[0] == ")":
                sets, steps = self._joined(stack.pop())
                stack[-1].append(sets)
                length += steps
            elif (name := _name(token)) in unseen:
                unseen.remove(name)
                stack[-1].append(self._tip(name))
            else:
                raise ValueError(f"{name} is no sample, or is in the tree twice")
        if unseen:
            raise ValueError(f"the tree lacks {len(unseen)} samples")
        return length

    def _tip(self, name: str) -> dict[int, int]:
        sets, variable = {}, self._variable
        for symbol, first, *size in map(str.split, self.samples[name].splitlines()):
            if symbol in _BASES:
                sets[int(first)] = _BASES[symbol]
            else:
                ends = int(first), int(first) + int(size[0] if size else 1)
                sets |= dict.fromkeys(
                    variable[slice(*(bisect_left(variable, e) for e in ends))], 15
                )
        return sets

    def _joined(self, children: list[dict[int, int]]) -> tuple[dict[int, int], int]:
        """A node's sets where they are not just the reference's base, and its steps."""
        tallies: dict[int, dict[int, int]] = {}
        for (site, cell), count in Counter(
            item for child in children for item in child.items()
        ).items():
            tallies.setdefault(site, {})[cell] = count
        sets, steps = {}, 0
        for site, cells in tallies.items():
            usual, plain = _BASES[self.reference[site - 1]], len(children) - sum(cells.values())
            cells[usual] = cells.get(usual, 0) + plain
            votes = {b: sum(n for cell, n in cells.items() if cell & b) for b in (1, 2, 4, 8)}
            most = max(votes.values())
            steps += len(children) - most
            if (best := sum(base for base, tally in votes.items() if tally == most)) != usual:
                sets[site] = best
        return sets, steps


def _name(token: str) -> str:
    return token[1:].partition("'")[0] if token[0] == "'" else token.partition(":")[0]


def pruned(newick: str, names: Iterable[str]) -> str:
    """Without these tips, and without lengths or inner labels."""
    gone = set(names)
    stack: list[list[str]] = [[]]
    for token in _TOKEN.findall(newick):
        if token == "(":
            stack.append([])
        elif token[0] == ")":
            children = stack.pop()
            stack[-1] += [f"({','.join(children)})"] if len(children) > 1 else children
        elif _name(token) not in gone:
            stack[-1].append(_name(token))
    return f"{stack[0][0]};"
