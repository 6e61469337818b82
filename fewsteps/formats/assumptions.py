"""Collects a file's assumptions, command by command."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from typing import Any, Literal, TypeVar

import numpy as np
from numpy.typing import NDArray

from fewsteps.data.alignment import Alignment
from fewsteps.data.assumptions import Aspect, Assumptions, FileType, Remark
from fewsteps.data.choices import CollapseRule
from fewsteps.data.matching import list_names
from fewsteps.data.numbers import exact
from fewsteps.errors import InputError
from fewsteps.formats.commands import Command
from fewsteps.formats.constraints import Constraint

T = TypeVar("T")

UNORDERED = FileType("unordered")

_BY_SITE = ("types", "weights", "exclusions")
_MOST_REMARKS = 200
_MOST_PASSES = 300
"""How many passes over all sites a file's commands may take. This keeps the reading time linear."""


class Draft:
    """Sites are given as ranges, counted from 0. Later settings replace earlier ones.

    A draft starts from the alignment's assumptions, if any. New remarks get `source` as theirs.
    """

    def __init__(self, file_format: str, alignment: Alignment, source: str | None = None) -> None:
        self.site_count = count = alignment.site_count
        self.settings = earlier = alignment.assumptions or Assumptions.default(file_format, count)
        """Only its whole-matrix settings are kept up to date. Those by site are held below."""
        self._source = source
        self._types = {kind: number for number, kind in enumerate(earlier.types)}
        self._weights = {weight: number for number, weight in enumerate(earlier.weights)}
        self._site_types = earlier.site_types.copy()
        self._site_weights = earlier.site_weights.copy()
        self._excluded = earlier.excluded.copy()
        self._remarks = dict.fromkeys(earlier.remarks)
        self._allowance = _MOST_PASSES * (count + 1000)

    def settle(self, aspect: Aspect, text: str | None, line: int, **settings: Any) -> None:
        """Replace what earlier commands said of an aspect. Without `text`, it is the default."""
        self.settings = replace(self.settings, **settings)
        for remark in list(self._remarks):
            if (remark.aspect, remark.outcome) == (aspect, "applied"):
                del self._remarks[remark]
        if text:
            self.note(aspect, text, line)

    def exclude_uninformative(self, is_excluded: bool) -> None:
        self.settings = replace(self.settings, excludes_uninformative=is_excluded or None)

    def set_type(self, sites: Iterable[range], kind: FileType) -> None:
        self.fill(self._site_types, sites, self._types.setdefault(kind, len(self._types)))

    def set_type_where(self, chosen: NDArray[np.bool_], kind: FileType) -> None:
        self._site_types[chosen] = self._types.setdefault(kind, len(self._types))

    def set_weight(self, sites: Iterable[range], weight: str) -> None:
        if weight not in self._weights:
            exact(weight, "a weight", None)
        self.fill(self._site_weights, sites, self._weights.setdefault(weight, len(self._weights)))

    def set_excluded(self, sites: Iterable[range], excluded: bool) -> None:
        self.fill(self._excluded, sites, excluded)

    def exclude_taxa(self, taxa: Sequence[str], command: str, line: int) -> None:
        """`taxa` is the net result of all the commands that exclude taxa. `line` is the last's."""
        text = f"{command} leaves out {list_names(taxa)}" if taxa else None
        self.settle("taxa", text, line, excluded_taxa=tuple(taxa) or None)

    def set_outgroup(self, taxa: Sequence[str], line: int) -> None:
        self.settle("outgroup", f"outgroup roots on {list_names(taxa)}", line, outgroup=tuple(taxa))

    def constrain(self, constraint: Constraint, command: str, line: int) -> None:
        mode, count = constraint.mode, len(constraint.groups)
        verb = "requires" if mode == "present" else "forbids"
        text = f"{command} {verb} {count} group{'s' * (count != 1)}"
        self.settle("constraint", text, line, constraint=constraint.newick(), constraint_mode=mode)

    def set_collapse(self, rule: CollapseRule | None, command: str, line: int) -> None:
        which = "greatest" if rule == "max_length" else "least"
        effect = f"drops the branches whose {which} length is zero" if rule else "drops no branch"
        text = f"{command} {effect}"
        self.settle("collapse", text, line, collapse=rule is not None, collapse_rule=rule)

    def set_max_trees(self, count: int, command: str, line: int) -> None:
        text = f"{command} asks for up to {count:,} tree{'s' * (count != 1)}"
        self.settle("max_trees", text, line, max_trees=count)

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
        """Past a limit, keep only unapplied commands and those that affect the whole matrix."""
        is_vital = remark.outcome != "applied" or remark.aspect not in _BY_SITE
        if len(self._remarks) < _MOST_REMARKS * (1 + is_vital) or remark.outcome == "fault":
            self._remarks[replace(remark, source=self._source)] = None

    def finished(self) -> Assumptions | None:
        if not self._remarks:
            return None
        types, site_types = _in_use(list(self._types), self._site_types)
        weights, site_weights = _in_use(list(self._weights), self._site_weights)
        return replace(
            self.settings,
            types=types,
            site_types=site_types,
            weights=weights,
            site_weights=site_weights,
            excluded=self._excluded,
            remarks=tuple(self._remarks),
        )


def _in_use(
    values: list[T], chosen: NDArray[np.uint32]
) -> tuple[tuple[T, ...], NDArray[np.uint32]]:
    used, renumbered = np.unique(chosen, return_inverse=True)
    return tuple(values[index] for index in used.tolist()), renumbered.astype(np.uint32)
