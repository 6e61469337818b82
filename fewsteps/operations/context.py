"""What differs between a service and a notebook, as the one object that an operation is handed."""

from __future__ import annotations

import os
from collections.abc import Callable, Hashable
from typing import TYPE_CHECKING, TypeVar

from fewsteps.errors import InputError

if TYPE_CHECKING:
    from fewsteps.data.alignment import Alignment
    from fewsteps.jobs.known_trees import KnownTree

T = TypeVar("T")


class Context:
    """The context without a service, which stores nothing. The service's subclass has a store."""

    stores_alignments = False

    def stored_alignment(self, alignment_id: str) -> Alignment:
        raise InputError("only a service stores alignments; give the file", field="alignment_id")

    def store_alignment(self, alignment_id: str, alignment: Alignment) -> None:
        raise InputError("only a service stores alignments", field="alignment")

    def reused(
        self, alignment_id: str | None, key: Hashable, make: Callable[[], tuple[T, int]]
    ) -> T:
        """A value made from a matrix, which may be kept in memory. `make` also gives its size."""
        return make()[0]

    def cached(
        self,
        value_type: type[T],
        key: Callable[[], str],
        compute: Callable[[], T],
        best_tree: Callable[[T], tuple[str, KnownTree] | None] = lambda value: None,
    ) -> tuple[T, bool]:
        """The value, and whether it came from a cache.

        `best_tree` picks from a new value a tree worth remembering, with its problem's key.
        """
        return compute(), False

    def best_known_tree(self, problem_key: str) -> KnownTree | None:
        return None

    def worker_count(self) -> int:
        return usable_cores()


def usable_cores() -> int:
    """The number of cores that this process may run on."""
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1
