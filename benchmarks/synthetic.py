"""Seeded random trees and alignments, as the text of files."""

from collections.abc import Sequence

import numpy as np


def random_newick(taxa: Sequence[str], random: np.random.Generator) -> str:
    """A resolved unrooted tree, made by joining clades at random."""
    clades = list(taxa)
    while len(clades) > 3:
        left = clades.pop(random.integers(len(clades)))
        right = clades.pop(random.integers(len(clades)))
        clades.append(f"({left},{right})")
    return f"({','.join(clades)});\n"


def random_fasta(taxa: Sequence[str], sites: int, random: np.random.Generator) -> bytes:
    """Uniform DNA. Its columns all differ, so compressing them saves nothing."""
    rows = np.frombuffer(b"ACGT", np.uint8)[random.integers(4, size=(len(taxa), sites), dtype="u1")]
    return b"".join(
        b">%s\n%s\n" % (name.encode(), row.tobytes()) for name, row in zip(taxa, rows, strict=True)
    )


def small_fasta(taxa: int, sites: int, random: np.random.Generator) -> str:
    rows = random.choice(list("ACGT"), (taxa, sites))
    return "".join(f">t{number}\n{''.join(row)}\n" for number, row in enumerate(rows))
