"""Turns what the store keeps into bytes, as `data/encoding.py` lays them out, and back.

The bytes name no classes: the reader says which one it expects, and that class's annotations guide
the rest. A field that the bytes lack takes its default, so a class may gain fields with defaults
and old data opens.
"""

import json
import math
from collections.abc import Callable
from enum import Enum
from functools import cache
from types import NoneType, UnionType
from typing import Any, TypeVar, Union, cast, get_args, get_origin, get_type_hints

import numpy as np

from fewsteps.data.encoding import VERSION_LINE, encode
from fewsteps.errors import FewstepsError

__all__ = ["UnreadableDataError", "decode", "encode"]

T = TypeVar("T")


class UnreadableDataError(FewstepsError):
    """Stored bytes that this release cannot read."""


def decode(expected: type[T], data: bytes, *, in_part: bool = False) -> T:
    """`in_part` skips the stored fields that `expected` lacks, which are otherwise an error."""
    if not data.startswith(VERSION_LINE):
        raise UnreadableDataError("the stored data was not written by this or an earlier release")
    end = data.index(b"\n", len(VERSION_LINE))
    document = json.loads(data[len(VERSION_LINE) : end])
    reader = _Reader([tuple(names) for names in document["names"]], memoryview(data)[end + 1 :])
    value = document["value"]
    if in_part:
        value = {name: value[name] for name in value.keys() & _field_annotations(expected).keys()}
    return cast(T, reader.read(expected, value))


class _Reader:
    def __init__(self, names: list[tuple[str, ...]], buffer: memoryview) -> None:
        self._names = names
        self._buffer = buffer

    def read(self, annotation: Any, value: Any) -> Any:
        if value is None:
            return None
        annotation, items, is_enum = _parts(annotation)
        if isinstance(value, list):
            if items[-1] is Ellipsis:
                items = items[:1] * len(value)
            return tuple(self.read(*pair) for pair in zip(items, value, strict=True))
        if not isinstance(value, dict):
            return annotation(value) if is_enum else value
        if "$names" in value:
            return self._names[value["$names"]]
        if "$array" in value:
            dtype, stored, shape, offset = value["$array"]
            array = np.frombuffer(self._buffer, stored, math.prod(shape), offset)
            if annotation is bytes:
                return array.tobytes()
            return array.astype(dtype).reshape(shape)  # A copy, so aligned and writable.
        annotations = _field_annotations(annotation)
        if unknown := value.keys() - annotations.keys():
            raise UnreadableDataError(
                f"the stored {annotation.__name__} is from a later release: it has {min(unknown)!r}"
            )
        return annotation(**{name: self.read(annotations[name], value[name]) for name in value})


_field_annotations: Callable[[Any], dict[str, Any]] = cache(get_type_hints)


@cache
def _parts(annotation: Any) -> tuple[Any, tuple[Any, ...], bool]:
    """The type, those of its items, and whether it is an enumeration."""
    own = _without_none(annotation)
    return own, get_args(own), isinstance(own, type) and issubclass(own, Enum)


def _without_none(annotation: Any) -> Any:
    """`X` for `X | None`. Any wider union must be of plain values, which need no annotation."""
    if get_origin(annotation) in (Union, UnionType):
        return next(option for option in get_args(annotation) if option is not NoneType)
    return annotation
