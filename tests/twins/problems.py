"""Small alignments written by hand, and random ones with costs of every kind.

`rng` is a `random.Random`, and `taxa` a count.
"""

import re
from dataclasses import replace

import numpy as np

from fewsteps.data.alignment import (
    CONTINUOUS,
    DNA,
    GAP_CELL,
    MISSING_CELL,
    PROTEIN,
    UNKNOWN_CELL,
    Alignment,
    Alphabet,
    Cell,
)
from fewsteps.data.costs.model import CostModel, Partition, StepMatrix, TransitionTransversion
from fewsteps.scoring.prepare import prepare

STANDARD = Alphabet("standard", tuple("0123"))


def alignment_of(rows, alphabet=DNA):
    """From `{taxon: cells}`, where a cell is "?", "~" for N or X, or the symbols it may have."""
    special = {"?": MISSING_CELL, "~": UNKNOWN_CELL, "-": GAP_CELL}
    table = [[special.get(c) or Cell(tuple(sorted(c))) for c in row] for row in rows.values()]
    cells = tuple(sorted({cell for row in table for cell in row}))
    code_of = {cell: code for code, cell in enumerate(cells)}
    codes = np.array([[code_of[cell] for cell in row] for row in table], dtype=np.uint16)
    return Alignment(tuple(rows), codes, cells, (alphabet,), np.zeros(codes.shape[1], np.uint16))


def random_alignment(rng, taxa, sites, alphabet=DNA):
    """Mostly single states, with some gaps, missing cells and sets, contiguous or not."""

    def cell(palette):
        draw = rng.random()
        if draw < 0.8:
            return rng.choice(palette)
        return rng.choice("?~--") if draw < 0.9 else "".join(rng.sample(alphabet.symbols, 2))

    palettes = [rng.choices(alphabet.symbols, k=rng.randint(2, 5)) for _ in range(sites)]
    names = [f"t{taxon}" for taxon in range(taxa)]
    rng.shuffle(names)
    return alignment_of({name: [cell(p) for p in palettes] for name in names}, alphabet)


def inapplicable_alignment(rng, taxa, sites, symbols="0123"):
    """Sites with few gaps or many, and some cells such as {-0}."""

    def column():
        palette, share = rng.sample(symbols, rng.randint(1, len(symbols))), rng.random() * 0.7
        odd = rng.choice([[], ["?"], ["?", "~", "-" + palette[0], "-" + palette[-1], "01"]])
        return [
            "-"
            if rng.random() < share
            else rng.choice(odd if odd and rng.random() < 0.3 else palette)
            for _ in range(taxa)
        ]

    rows = zip(*(column() for _ in range(sites)), strict=True)
    alphabet = Alphabet("standard", tuple(symbols))
    return alignment_of({f"t{taxon}": row for taxon, row in enumerate(rows)}, alphabet)


def with_measurements(rng, alignment, sites, digits=1):
    """The alignment with these sites made continuous: numbers, ranges and missing cells."""

    def cell():
        ends = sorted(
            {rng.randint(-(10**digits), 10**digits) for _ in range(rng.choice([1, 1, 2]))}
        )
        return MISSING_CELL if rng.random() < 0.15 else Cell(tuple(str(end / 4) for end in ends))

    table = [
        [cell() if site in sites else alignment.cells[code] for site, code in enumerate(row)]
        for row in alignment.codes.tolist()
    ]
    numbers = {cell: code for code, cell in enumerate(sorted({c for row in table for c in row}))}
    return replace(
        alignment,
        codes=np.array([[numbers[cell] for cell in row] for row in table], dtype=np.uint16),
        cells=tuple(numbers),
        alphabets=(*alignment.alphabets, CONTINUOUS),
        site_alphabets=np.isin(range(alignment.site_count), sites).astype(np.uint16),
    )


def _continuous(rng, taxa, sites):
    return with_measurements(rng, random_alignment(rng, taxa, sites), range(sites))


def _wide_inapplicable(rng, taxa, sites):
    return inapplicable_alignment(rng, taxa, sites, "0123456789ABCDEFGHIJ")


def _every_datatype(rng, taxa, sites):
    """Sites 1, 5, 9... are continuous."""
    return with_measurements(rng, inapplicable_alignment(rng, taxa, sites), range(0, sites, 4), 5)


def _every_criterion(rng, sites):
    partitions = [Partition("1-.\\4", weight=0.25), Partition("2-.\\4", model="irreversible")]
    discrete = {"gaps": "inapplicable", "polymorphism": "counted"} if sites > 1 else {}
    return CostModel(partitions=partitions[:sites], **discrete)


def random_matrix(rng, values, *, symmetric, states=STANDARD.symbols):
    size = range(len(states))
    rows = [[0 if parent == child else rng.choice(values) for child in size] for parent in size]
    if symmetric:
        rows = [[rows[min(parent, child)][max(parent, child)] for child in size] for parent in size]
    return StepMatrix.parse(states, rows)


def _matrix(values, *, symmetric, **others):
    def costs(rng, sites):
        return CostModel(step_matrix=random_matrix(rng, values, symmetric=symmetric), **others)

    return costs


def _fixed(**fields):
    return lambda rng, sites: CostModel(**fields)


def _weights(rng, sites):
    return CostModel(weights=[rng.choice([0, 0.1, 1, 1, 2, 2.5, 37]) for _ in range(sites)])


def _forbidden(rng, sites):
    """Anything may arise from state 0, so that every tree has a finite length."""
    costs = random_matrix(rng, [1, 2, 3, "inf"], symmetric=False).costs
    rows = [[0, 2, 3, 4], *(["inf" if cost is None else cost for cost in row] for row in costs[1:])]
    return CostModel(step_matrix=StepMatrix.parse(STANDARD.symbols, rows))


def _mixed(*, symmetric):
    def costs(rng, sites):
        matrix = random_matrix(rng, [1, 1.5, 2], symmetric=symmetric)
        partitions = [
            Partition("1-.\\4", model="ordered", weight=0.5),
            Partition("2-.\\4", step_matrix=matrix),
            Partition("3-.\\4", model="dollo" if symmetric else "irreversible", weight=2),
        ]
        return CostModel(partitions=partitions[:sites], weights=_weights(rng, sites).weights)

    return costs


_KINDS = {
    "unordered": (DNA, _fixed()),
    "gaps_as_state": (DNA, _fixed(gaps="state")),
    "protein": (PROTEIN, _fixed()),
    "weights": (DNA, _weights),
    "ordered": (STANDARD, _fixed(model="ordered")),
    "irreversible": (STANDARD, _fixed(model="irreversible")),
    "dollo": (STANDARD, _fixed(model="dollo")),
    "transversions": (DNA, _fixed(step_matrix=TransitionTransversion(), gaps="state")),
    "symmetric": (STANDARD, _matrix([2, 3, 4], symmetric=True)),
    "asymmetric": (STANDARD, _matrix([2, 3, 4], symmetric=False)),
    "non_metric": (STANDARD, _matrix([0, 1, 1, 2, 9], symmetric=True)),
    "non_metric_asymmetric": (STANDARD, _matrix([0, 1, 1, 2, 9], symmetric=False)),
    "forbidden": (STANDARD, _forbidden),
    "decimal": (STANDARD, _matrix([1.1, 1.25, 4 / 3, 2], symmetric=True)),
    "large": (STANDARD, _matrix([40_000, 50_001, 70_000], symmetric=True)),
    "huge": (STANDARD, _matrix([10**11, 10**11 + 1, 2 * 10**11], symmetric=False)),
    "mixed": (STANDARD, _mixed(symmetric=True)),
    "mixed_rooted": (STANDARD, _mixed(symmetric=False)),
    "root_state": (DNA, _fixed(root_state="C")),
    "root_state_ordered": (STANDARD, _fixed(model="ordered", root_state="1")),
    "root_state_irreversible": (STANDARD, _fixed(model="irreversible", root_state="0")),
    "root_state_dollo": (STANDARD, _fixed(model="dollo", root_state="1")),
    "root_state_matrix": (STANDARD, _matrix([1, 2, 5], symmetric=False, root_state="2")),
    "counted": (
        STANDARD,
        lambda *given: replace(_mixed(symmetric=True)(*given), polymorphism="counted"),
    ),
    "inapplicable": (inapplicable_alignment, _fixed(gaps="inapplicable")),
    "inapplicable_wide": (
        _wide_inapplicable,
        lambda *given: replace(_weights(*given), gaps="inapplicable"),
    ),
    "continuous": (_continuous, _weights),
    "continuous_rescaled": (_every_datatype, _fixed(rescale_continuous=True)),
    "continuous_inapplicable_rooted": (_every_datatype, _every_criterion),
}


def _implied(kind, concavity, **fields):
    data, costs = _KINDS[kind]
    return data, lambda rng, sites: replace(costs(rng, sites), concavity=concavity, **fields)


_KINDS |= {
    "implied": _implied("unordered", 3),
    "implied_extended": _implied("weights", 0.7, extended_weights=True),
    "implied_ordered": _implied("ordered", 1),
    "implied_non_metric": _implied("non_metric_asymmetric", 3),
    "implied_mixed": _implied("mixed", 2),
    "implied_root_state": _implied("root_state_irreversible", 12),
    "implied_inapplicable": _implied("inapplicable", 2),
    "implied_inapplicable_wide": _implied("inapplicable_wide", 0.5, extended_weights=True),
    "implied_continuous_inapplicable": _implied("continuous_inapplicable_rooted", 3),
}
KINDS = list(_KINDS)
SANKOFF_KINDS = [kind for kind in KINDS if not re.search("counted|inapplicable|continuous", kind)]
"""Those whose steps are Sankoff's alone."""


def random_request(rng, taxa, kind, sites=8):
    """An alignment and a cost model under which every tree has a finite length."""
    data, costs = _KINDS[kind]
    alignment = (
        data(rng, taxa, sites) if callable(data) else random_alignment(rng, taxa, sites, data)
    )
    return alignment, costs(rng, sites)


def random_problem(rng, taxa, kind, sites=8):
    return prepare(*random_request(rng, taxa, kind, sites)).problem
