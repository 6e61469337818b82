"""How an operation is declared. Its route, options, keywords and description all follow from it."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from fewsteps.operations.context import Context
from fewsteps.operations.fields.reply import Reply
from fewsteps.operations.fields.request import Request
from fewsteps.operations.jobs import JobKind

ALIGNMENT = ">human\nAAGT\n>chimp\nAAGC\n>mouse\nCCGC\n>rat\nCCGT\n"
TREE = "((human,chimp),(mouse,rat));"
TREES = f"{TREE}\n((human,mouse),(chimp,rat));"
"""The data of the example requests."""


@dataclass(frozen=True)
class Operation:
    """`POST /v1/{route}`. The `name` and the `tag` are those of the OpenAPI description.

    `run` gives a `reply`, or a `Document` of one of the `media_types`. Its docstring describes the
    route. If there is a `job_kind`, it gives a `JobPlan` instead, and `reply` is the job's result.
    """

    route: str
    name: str
    request_type: type[Request]
    run: Callable[[Any, Context], Any]
    reply: type[Reply] | None
    example: Mapping[str, object]
    media_types: Sequence[str] = ()
    tag: str | None = None
    job_kind: Callable[[], JobKind] | None = None
