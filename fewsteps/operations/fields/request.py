"""A request is a frozen dataclass whose attributes are each declared once, with `declare`."""

import dataclasses
from collections.abc import Callable, Mapping
from functools import cache
from typing import Any, Literal, Self, TypeVar, cast, dataclass_transform, overload

from marshmallow import Schema
from marshmallow.fields import Field

from fewsteps.operations.fields.types import about

T = TypeVar("T")
Function = TypeVar("Function", bound=Callable[..., object])

POSITIONAL_FIELDS = ("alignment", "alignment_id", "tree", "samples")
"""The commands and the clients take these as arguments, and all other fields by name."""


@dataclasses.dataclass(frozen=True)
class Declaration:
    field: Field[Any]
    description: str
    default: object
    always_recorded: bool
    in_query: bool


@overload
def declare(field: Field[T], description: str, *, required: Literal[True]) -> T: ...
@overload
def declare(
    field: Field[T],
    description: str,
    *,
    default: T,
    always_recorded: bool = False,
    in_query: bool = False,
) -> T: ...
@overload
def declare(
    field: Field[T], description: str, *, example: object = None, in_query: bool = False
) -> T | None: ...
def declare(
    field: Field[T],
    description: str,
    *,
    required: bool = False,
    default: T | None = None,
    example: object = None,
    always_recorded: bool = False,
    in_query: bool = False,
) -> Any:
    """An attribute of a `Request`. The marshmallow `field` gives its type and its limits.

    Without a `default`, it is None unless it is given. A result's provenance lists the fields that
    were given, and those that are `always_recorded`. Over HTTP, a field is in the body unless it is
    `in_query`.
    """
    field.required = required
    shown = {} if default is None else {"default": default}
    field.metadata = {**about(description, example, **shown), **field.metadata}
    declaration = Declaration(field, description, default, always_recorded, in_query)
    return dataclasses.field(default=default, metadata={Declaration: declaration})


@dataclass_transform(eq_default=False, kw_only_default=True, frozen_default=True)
class _Declared:
    def __init_subclass__(cls) -> None:
        dataclasses.dataclass(frozen=True, kw_only=True, eq=False, repr=False)(cls)


class Request(_Declared):
    """`given` holds the body's fields: plain values as understood, and the others as sent."""

    given: Mapping[str, object] = dataclasses.field(default_factory=dict)

    def checked(self) -> Self:
        """The request, or an `InputError` if its fields contradict each other."""
        return self

    def values_of(self, group: "type[Request]") -> dict[str, Any]:
        """The fields of one of its base classes, but for those that are None."""
        values = {name: getattr(self, name) for name in declarations(group)}
        return {name: value for name, value in values.items() if value is not None}


def _cached(function: Function) -> Function:
    """`functools.cache`, which would hide the function's signature from type checkers."""
    return cast(Function, cache(function))


@_cached
def declarations(request_type: type[Request]) -> dict[str, Declaration]:
    return {
        attribute.name: attribute.metadata[Declaration]
        for attribute in dataclasses.fields(request_type)
        if Declaration in attribute.metadata
    }


@_cached
def schema_of(request_type: type[Request], *, in_query: bool) -> Schema:
    """The marshmallow schema of the request's body, or of its query string."""
    declared = declarations(request_type).items()
    fields = {name: item.field for name, item in declared if item.in_query == in_query}
    return Schema.from_dict(fields, name=f"{request_type.__name__}Schema")()
