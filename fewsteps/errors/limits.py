"""The one hook through which limits on sizes reach the code that first knows a size.

The service puts its limits in force for each request. Without a service there are none.
"""

from collections.abc import Callable, Mapping
from contextvars import ContextVar
from dataclasses import dataclass
from typing import Literal

from fewsteps.errors import TooLargeError

LimitName = Literal[
    "max_body_bytes",
    "max_lines",
    "max_taxa",
    "max_cells",
    "max_samples",
    "max_differences",
    "max_trees",
    "max_tree_nodes",
    "max_work",
    "max_api_bytes",
    "max_reply_bytes",
]


@dataclass(frozen=True)
class Limit:
    """`remedy` ends a refusal's message, such as with the setting that raises the limit."""

    most: int
    remedy: str


in_force: ContextVar[Mapping[LimitName, Limit] | None] = ContextVar("limits", default=None)


@dataclass
class Estimate:
    """What a request has been estimated to take so far: `work` in nanoseconds, `memory` in bytes.

    `hold` is given the memory whenever that rises, and returns once there is room for it.
    """

    hold: Callable[[float], None]
    work: float = 0.0
    memory: float = 0.0


estimate: ContextVar[Estimate | None] = ContextVar("estimate", default=None)


def spend(work: float = 0, memory: float = 0, advice: str = "") -> None:
    """Call this before a step of a request, with what that step will take and will keep."""
    if (so_far := estimate.get()) is None:
        return
    work, total = so_far.work + work, so_far.memory + memory
    check("max_work", work, "the request takes at least {} units of work", advice)
    if memory:
        check("max_api_bytes", total, "the request takes at least {} bytes of memory", advice)
        so_far.hold(total)
    so_far.work, so_far.memory = work, total


def current(name: LimitName) -> Limit | None:
    return (in_force.get() or {}).get(name)


def check(name: LimitName, amount: float, what: str, advice: str = "") -> None:
    """`what` says what was counted, with `{}` for the amount."""
    if (limit := current(name)) and amount > limit.most:
        cause = f"{what.format(f'{amount:,.0f}')}, and the limit is {limit.most:,} ({limit.remedy})"
        raise TooLargeError(f"{cause}; {advice}" if advice else cause)


def check_reply(size: float, advice: str) -> None:
    check("max_reply_bytes", size, "the reply would take about {} bytes", advice)


def is_within(name: LimitName, amount: float) -> bool:
    """For a bound that is at hand, to spare counting the true amount."""
    limit = current(name)
    return limit is None or amount <= limit.most
