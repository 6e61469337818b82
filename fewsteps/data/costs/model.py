"""What a request says about costs. `None` means "not given"; `prepare` fills in the defaults."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Literal, Self

from fewsteps.data.alignment import MAX_STATES
from fewsteps.data.choices import AssumptionMode, GapMode, NamedModel, OrderedSets, Polymorphism
from fewsteps.data.numbers import Number, exact
from fewsteps.errors import InputError

_INFINITY = {"inf", "+inf", "infinity", "i", "∞"}


@dataclass(frozen=True)
class StepMatrix:
    """`costs[parent][child]`, with None for a forbidden change. Build one with `parse`.

    Without `states`, the rows follow the alphabet, and one row more than it has is the gap.
    """

    states: tuple[str, ...] | None
    costs: tuple[tuple[Fraction | None, ...], ...]

    @classmethod
    def parse(cls, states: Sequence[str | int] | None, rows: Sequence[Sequence[Number]]) -> Self:
        """Check a matrix whose costs are numbers, decimal text or "inf"."""
        labels = None if states is None else tuple(str(state).strip() for state in states)
        size = len(rows)
        if not 1 <= size <= MAX_STATES:
            raise _matrix_error(f"it has {size} rows; a step matrix has 1 to {MAX_STATES}")
        if labels is not None:
            _check_labels(labels, size)
        names = [repr(label) for label in labels or range(1, size + 1)]
        costs = []
        for index, (parent, row) in enumerate(zip(names, rows, strict=True)):
            if len(row) != size:
                raise _matrix_error(f"row {parent} has {len(row)} costs, but there are {size} rows")
            parsed = tuple(
                _cost(value, f"the cost in row {parent}, column {child}")
                for child, value in zip(names, row, strict=True)
            )
            if parsed[index] != 0:
                raise _matrix_error(f"the diagonal must be 0, but row {parent} has {row[index]}")
            costs.append(parsed)
        return cls(labels, tuple(costs))


@dataclass(frozen=True)
class TransitionTransversion:
    """The named matrix for DNA. Where the gap is a state, it costs a transversion."""

    transition: Number = 1
    transversion: Number = 2

    def __post_init__(self) -> None:
        self.step_matrix()

    def step_matrix(self) -> StepMatrix:
        transition = _cost(self.transition, "the cost of a transition")
        transversion = _cost(self.transversion, "the cost of a transversion")

        def cost(parent: str, child: str) -> Fraction | None:
            if parent == child:
                return Fraction(0)
            return transition if parent + child in ("AG", "GA", "CT", "TC") else transversion

        states = tuple("ACGT-")
        return StepMatrix(states, tuple(tuple(cost(a, b) for b in states) for a in states))


Costs = NamedModel | StepMatrix | TransitionTransversion


@dataclass(frozen=True)
class Partition:
    """A set of sites with separate costs or a name. `weight` multiplies the sites' weights."""

    sites: str
    model: NamedModel | None = None
    step_matrix: StepMatrix | TransitionTransversion | None = None
    weight: Number | None = None
    name: str | None = None

    @property
    def is_only_a_name(self) -> bool:
        return self.name is not None and (self.model, self.step_matrix, self.weight) == (None,) * 3

    def __post_init__(self) -> None:
        _check_model(self.model, self.step_matrix, "partitions")


@dataclass(frozen=True)
class CostModel:
    """The costs of all sites. Those outside every partition take `model` or `step_matrix`.

    What is not given comes from the alignment's `assumptions`, unless those are ignored.
    """

    model: NamedModel | None = None
    step_matrix: StepMatrix | TransitionTransversion | None = None
    gaps: GapMode | None = None
    weights: Sequence[Number] | None = None
    partitions: Sequence[Partition] = ()
    root_state: str | None = None
    assumptions: AssumptionMode = "apply"
    ordered_sets: OrderedSets | None = None
    concavity: float | Literal["equal"] | None = None
    extended_weights: bool | None = None
    exclude_taxa: Sequence[str] | None = None
    exclude_sites: str | None = None
    polymorphism: Polymorphism | None = None
    rescale_continuous: bool | None = None

    def __post_init__(self) -> None:
        _check_model(self.model, self.step_matrix, "model")


def _check_model(model: NamedModel | None, step_matrix: object, field: str) -> None:
    if model is not None and step_matrix is not None:
        raise InputError("give either model or step_matrix, not both", field=field)


def _check_labels(labels: tuple[str, ...], size: int) -> None:
    if len(labels) != size:
        raise _matrix_error(f"it lists {len(labels)} states but has {size} rows")
    for index, label in enumerate(labels):
        if not label or label == "?":
            raise _matrix_error(f"{label!r} cannot be a state")
        if label in labels[:index]:
            raise _matrix_error(f"it lists state {label!r} twice")


def _cost(value: Number, what: str) -> Fraction | None:
    if value == math.inf or (isinstance(value, str) and value.strip().lower() in _INFINITY):
        return None
    return exact(value, what, "step_matrix")


def _matrix_error(cause: str) -> InputError:
    return InputError(cause, field="step_matrix")
