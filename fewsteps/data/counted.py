"""Warnings that hold a count, which is summed when files are joined."""

from collections.abc import Iterable
from typing import Self


class Counted(str):
    """The text of a `template` with one field, such as `{:,}`, for the count."""

    template: str
    total: int

    def __new__(cls, template: str, total: int) -> Self:
        made = super().__new__(cls, template.format(total))
        made.template, made.total = template, total
        return made

    def __reduce__(self) -> tuple[type[Self], tuple[str, int]]:
        return type(self), (self.template, self.total)


def summed(warnings: Iterable[str]) -> tuple[str, ...]:
    """Each warning once, with the sum of its counts."""
    found: dict[str, str] = {}
    for warning in warnings:
        key = warning.template if isinstance(warning, Counted) else warning
        earlier = found.get(key)
        if isinstance(warning, Counted) and isinstance(earlier, Counted):
            warning = Counted(key, earlier.total + warning.total)
        found[key] = warning
    return tuple(found.values())
