"""From the costs that a request names to the states and integer costs of a `CharacterType`."""

import string
from collections.abc import Collection
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from fewsteps.data.alignment import GAP, MAX_STATES, STOP, Alphabet, Cell
from fewsteps.data.choices import GapMode, NamedModel
from fewsteps.data.costs.characters import FORBIDDEN, CharacterType, Model
from fewsteps.data.costs.model import Costs, StepMatrix, TransitionTransversion
from fewsteps.errors import InputError

_STANDARD_SYMBOLS = tuple(string.digits + string.ascii_uppercase)

LONGEST = 2**60
"""No length, in the kernels' units, may reach this. It leaves them room to add two."""


@dataclass(frozen=True)
class Rule:
    """A character type before its costs are scaled. Only a step matrix has `costs`."""

    model: Model
    states: tuple[str, ...]
    root_state: int | None
    costs: tuple[tuple[Fraction | None, ...], ...] = ()


def settle_rule(
    costs: Costs,
    alphabet: Alphabet,
    observed: Collection[str],
    *,
    gaps: GapMode,
    root_state: str | None,
    field: str,
    warnings: list[str],
) -> Rule:
    """Choose the states of sites that show the `observed` symbols, in a canonical order."""
    root = None if root_state is None else _symbol(root_state, alphabet)
    model: Model
    matrix: tuple[tuple[Fraction | None, ...], ...] = ()
    if isinstance(costs, str):
        states = _named_states(costs, alphabet, {*observed, root}, gaps != "missing", warnings)
        model = "inapplicable" if gaps == "inapplicable" and GAP in states else costs
    else:
        model = "step_matrix"
        states, matrix = _matrix_states(costs, alphabet, gaps == "state", field, warnings)
        if gaps == "inapplicable" and GAP in observed:
            warnings.append(
                "No cell is inapplicable under a step matrix, so a gap is missing data."
            )
    if root is not None and model == "inapplicable":
        cause = "has no meaning with inapplicable cells, which decide if the root has any state"
        raise InputError(cause, field="root_state")
    if root is not None and root not in states:
        known = " ".join(states if matrix else alphabet.symbols)
        cause = f"{root_state!r} is not a state of the {alphabet.datatype} sites"
        raise InputError(f"{cause}, which have {known}", field="root_state")
    return Rule(model, states, None if root is None else states.index(root), matrix)


def state_set(cell: Cell, states: tuple[str, ...]) -> int:
    """The bit mask of a cell. A gap or a stop (*) that is not among the states is missing data."""
    if any(symbol in cell.states and symbol not in states for symbol in (GAP, STOP)):
        return (1 << len(states)) - 1
    return sum(
        1 << index
        for index, state in enumerate(states)
        if state in cell.states or (cell.unknown and state != GAP)
    )


def as_range(members: int) -> int:
    """A bit mask of states, with every state between its lowest and its highest."""
    return (1 << members.bit_length()) - (members & -members)


def origin_surcharge(taxon_count: int, state_count: int) -> int:
    """The extra steps for each origin of a Dollo state: more than any site can need otherwise."""
    return (taxon_count + 1) * state_count


def character_type(rule: Rule, taxon_count: int, scale: int) -> CharacterType:
    """The rule's costs in units of `1 / scale`."""
    size, root = len(rule.states), rule.root_state
    level = np.arange(size)
    rise = level - level[:, None]
    root_costs = np.zeros(size, dtype=np.int64)
    if root is not None:
        root_costs[level != root] = FORBIDDEN
    match rule.model:
        case "unordered":
            costs = (rise != 0) * scale
        case "inapplicable":
            root_costs[:-1] = scale
            costs = (rise != 0) * root_costs
        case "ordered":
            costs = abs(rise) * scale
        case "irreversible":
            costs = np.where(rise < 0, FORBIDDEN, rise * scale)
        case "dollo":
            surcharge = origin_surcharge(taxon_count, size)
            costs = (abs(rise) + surcharge * rise.clip(0)) * scale
            root_costs = surcharge * level * scale
            if root is not None:
                root_costs = np.where(level < root, FORBIDDEN, root_costs + (level - root) * scale)
        case "step_matrix":
            costs = np.array([[_units(cost, scale) for cost in row] for row in rule.costs])
    is_asymmetric = rule.model not in ("dollo", "inapplicable") and bool((costs != costs.T).any())
    rooted = root is not None or is_asymmetric
    return CharacterType(rule.model, rule.states, costs, root_costs, root, rooted)


def longest_site(kind: CharacterType, taxon_count: int) -> int:
    """A bound on the finite Sankoff length of one site, on a tree of any shape."""
    max_cost, size = int(kind.costs.max()), len(kind.states)
    if kind.model == "dollo":
        # The costliest change is every origin at once, and all the losses cost less than one more.
        return 2 * max_cost
    if kind.model == "step_matrix" and (kind.costs == FORBIDDEN).any():
        # A run of nodes with one child can lead through every state.
        return 2 * taxon_count * size * max_cost
    return taxon_count * max_cost


def triangle_warning(kind: CharacterType) -> str | None:
    """Name a change that costs more than a detour, if there is one."""
    costs = np.where(kind.costs == FORBIDDEN, 2 * LONGEST, kind.costs)
    shortcuts = np.argwhere(costs[:, :, None] + costs[None] < costs[:, None, :])
    if not len(shortcuts):
        return None
    start, via, end = (kind.states[state] for state in shortcuts[0])
    return (
        f"The step matrix breaks the triangle inequality: {start} to {end} costs more than going "
        f"through {via}. It is used as given."
    )


def _units(cost: Fraction | None, scale: int) -> int:
    # A cost that is capped here is refused later, when the longest possible tree is computed.
    return FORBIDDEN if cost is None else min(round(cost * scale), LONGEST)


def _named_states(
    model: NamedModel,
    alphabet: Alphabet,
    used: set[str | None],
    gap_counts: bool,
    warnings: list[str],
) -> tuple[str, ...]:
    states = alphabet.symbols
    if alphabet.datatype == "standard":
        # States that no cell shows can't shorten a tree, but those within a series count as steps.
        shown = [index for index, symbol in enumerate(states) if symbol in used]
        if not shown:
            states = _STANDARD_SYMBOLS[:1]
        elif model == "unordered":
            states = tuple(sorted(states[index] for index in shown))
        else:
            states = states[shown[0] : shown[-1] + 1]
    if not (gap_counts and GAP in used):
        return states
    if model != "unordered":
        warnings.append(
            f"A gap has no place in the series of {model} sites, so it is missing data."
        )
        return states
    if len(states) >= MAX_STATES:
        raise InputError(f"with the gap there are more than {MAX_STATES} states", field="gaps")
    return (*states, GAP)


def _matrix_states(
    costs: StepMatrix | TransitionTransversion,
    alphabet: Alphabet,
    gap_is_state: bool,
    field: str,
    warnings: list[str],
) -> tuple[tuple[str, ...], tuple[tuple[Fraction | None, ...], ...]]:
    if isinstance(costs, StepMatrix):
        matrix = costs
    elif alphabet.datatype == "dna":
        matrix = costs.step_matrix()
    else:
        cause = f"transitions and transversions apply to DNA, not to {alphabet.datatype} sites"
        raise InputError(cause, field=field)
    labels = _labels(matrix, alphabet, field)
    if GAP in labels and not gap_is_state and isinstance(costs, StepMatrix):
        warnings.append("The step matrix's gap row is not used, because gaps is not 'state'.")
    if labels == (GAP,):
        raise InputError("the step matrix has no state but the gap", field=field)
    kept = [index for index, label in enumerate(labels) if gap_is_state or label != GAP]
    kept.sort(key=lambda index: (labels[index] == GAP, labels[index]))
    return (
        tuple(labels[index] for index in kept),
        tuple(tuple(matrix.costs[parent][child] for child in kept) for parent in kept),
    )


def _labels(matrix: StepMatrix, alphabet: Alphabet, field: str) -> tuple[str, ...]:
    symbols, size = alphabet.symbols, len(matrix.costs)
    if matrix.states is not None:
        labels = tuple(_symbol(label, alphabet) for label in matrix.states)
        if len(set(labels)) == size:
            return labels
        if alphabet.datatype == "standard":
            return matrix.states
        twice = next(label for label in labels if labels.count(label) > 1)
        raise InputError(f"the step matrix lists state {twice!r} twice", field=field)
    if alphabet.datatype == "standard":
        if symbols == _STANDARD_SYMBOLS[: len(symbols)]:
            symbols = _STANDARD_SYMBOLS
        symbols = symbols[:size]
    if size not in (len(symbols), len(symbols) + 1):
        cause = f"the step matrix has {size} unlabelled rows for the states {' '.join(symbols)}"
        raise InputError(cause, field=field)
    return (*symbols, GAP)[:size]


def _symbol(label: str, alphabet: Alphabet) -> str:
    """The state's symbol as the file readers normalize it."""
    if alphabet.datatype == "standard":
        folds = label not in alphabet.symbols and label.swapcase() in alphabet.symbols
        return label.swapcase() if folds else label
    return "T" if alphabet.datatype == "dna" and label.upper() == "U" else label.upper()
