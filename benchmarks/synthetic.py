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


def outbreak(samples: int, random: np.random.Generator) -> tuple[list[str], str]:
    """MAPLE's records, the reference first, and their tree. Each has one new change."""
    reference = random.integers(4, size=30_000)
    sources = (random.random(samples) * np.arange(samples)).astype(int).tolist()
    sites = random.integers(len(reference), size=samples).tolist()
    genomes: list[frozenset[int]] = [frozenset()]
    for source, site in zip(sources[1:], sites[1:], strict=True):
        genomes.append(genomes[source] | {site})
    lines = [f"{'cgta'[base]}\t{site}\n" for site, base in enumerate(reference.tolist(), 1)]
    records = [f">t{n}\n{''.join(lines[s] for s in sorted(at))}" for n, at in enumerate(genomes)]
    clades = [[f"t{number}"] for number in range(samples)]
    for number in range(samples - 1, 0, -1):
        parts = clades.pop()
        clades[sources[number]].append(f"({','.join(parts)})" if len(parts) > 1 else parts[0])
    first = f">reference\n{''.join('acgt'[base] for base in reference.tolist())}\n"
    return [first, *records], f"({','.join(clades[0])});"
