"""Collects a file's assumptions, command by command."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import Literal, TypeVar

import numpy as np
from numpy.typing import NDArray

from fewsteps.data.assumptions import Aspect, Assumptions, FileType, Remark
from fewsteps.data.choices import GapMode, Polymorphism
from fewsteps.data.matching import list_names
from fewsteps.data.numbers import exact
from fewsteps.errors import InputError
from fewsteps.formats.commands import Command

T = TypeVar("T")

UNORDERED = FileType("unordered")

_MOST_REMARKS = 200
_MOST_PASSES = 300
"""How often a file may go over all its sites. It keeps reading linear in the file's size."""


class Draft:
    """Sites are given as ranges, counted from 0. Later settings replace earlier ones."""

    def __init__(self, file_format: str, site_count: int) -> None:
        self.site_count = site_count
        self.gaps: GapMode | None = None
        self.concavity: str | None = None
        self.extended_weights: bool | None = None
        self.excludes_uninformative: bool | None = None
        self.polymorphism: Polymorphism | None = None
        self.rescale_continuous: bool | None = None
        self._excluded_taxa: tuple[str, ...] | None = None
        self._file_format = file_format
        self._types = {UNORDERED: 0}
        self._weights = {"1": 0}
        self._site_types = np.zeros(site_count, dtype=np.uint32)
        self._site_weights = np.zeros(site_count, dtype=np.uint32)
        self._excluded = np.zeros(site_count, dtype=bool)
        self._remarks: dict[Remark, None] = {}
        self._allowance = _MOST_PASSES * (site_count + 1000)

    def set_type(self, sites: Iterable[range], kind: FileType) -> None:
        self.fill(self._site_types, sites, self._types.setdefault(kind, len(self._types)))

    def set_weight(self, sites: Iterable[range], weight: str) -> None:
        if weight not in self._weights:
            exact(weight, "a weight", None)
        self.fill(self._site_weights, sites, self._weights.setdefault(weight, len(self._weights)))

    def set_excluded(self, sites: Iterable[range], excluded: bool) -> None:
        self.fill(self._excluded, sites, excluded)

    def exclude_taxa(self, taxa: Sequence[str], command: str, line: int) -> None:
        """The outcome of all the file's commands on the matter, of which this is the last."""
        if taxa:
            self._excluded_taxa = tuple(taxa)
            self.note("taxa", f"{command} leaves out {list_names(taxa)}", line)

    def fill(self, values: NDArray[np.generic], sites: Iterable[range], value: int) -> None:
        for run in sites:
            self.spend(len(run))
            values[run.start : run.stop : run.step] = value

    def spend(self, sites: int) -> None:
        self._allowance -= sites + 1
        if self._allowance < 0:
            raise InputError(f"the file goes over its sites more than {_MOST_PASSES} times")

    def note(self, aspect: Aspect, text: str, line: int) -> None:
        self._remark(Remark(aspect, "applied", text, line))

    def skip(self, text: str, line: int, aspect: Aspect = "other") -> None:
        self._remark(Remark(aspect, "skipped", text, line))

    @contextmanager
    def trying(
        self, aspect: Aspect, command: Command, failure: Literal["fault", "skipped"] = "fault"
    ) -> Iterator[None]:
        """Turn an error in a command into a remark."""
        try:
            yield
        except InputError as error:
            text = f"{command.name}: {error.cause}"
            self._remark(Remark(aspect, failure, text, error.line or command.line))

    def _remark(self, remark: Remark) -> None:
        is_vital = remark.aspect in ("concavity", "extension", "taxa", "polymorphism", "rescaling")
        if len(self._remarks) < _MOST_REMARKS * (1 + is_vital) or remark.outcome == "fault":
            self._remarks[remark] = None

    def finished(self) -> Assumptions | None:
        if not self._remarks:
            return None
        return Assumptions(
            self._file_format,
            *_in_use(list(self._types), self._site_types),
            *_in_use(list(self._weights), self._site_weights),
            self._excluded,
            self.gaps,
            tuple(self._remarks),
            self.concavity,
            self.extended_weights,
            self._excluded_taxa,
            self.excludes_uninformative,
            self.polymorphism,
            self.rescale_continuous,
        )


def _in_use(
    values: list[T], chosen: NDArray[np.uint32]
) -> tuple[tuple[T, ...], NDArray[np.uint32]]:
    used, renumbered = np.unique(chosen, return_inverse=True)
    return tuple(values[index] for index in used.tolist()), renumbered.astype(np.uint32)
