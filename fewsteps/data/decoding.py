"""Reads back the bytes that `encoding.py` lays out.

The bytes name no classes: the reader says which one it expects, and that class's annotations guide
the rest. A field that the bytes lack takes its default, so a class may gain fields with defaults
and old data opens. Of a union of classes, the first that has all the stored fields is read.
"""

import json
import math
from collections.abc import Callable
from dataclasses import is_dataclass
from enum import Enum
from functools import cache
from types import NoneType, UnionType
from typing import Any, Union, get_args, get_origin, get_type_hints

import numpy as np

from fewsteps.data.encoding import VERSION_LINE
from fewsteps.errors import FewstepsError


class UnreadableDataError(FewstepsError):
    """Stored bytes that this release cannot read."""


def decode(expected: Any, data: bytes) -> Any:
    if not data.startswith(VERSION_LINE):
        raise UnreadableDataError("the stored data was not written by this or an earlier release")
    end = data.index(b"\n", len(VERSION_LINE))
    document = json.loads(data[len(VERSION_LINE) : end])
    reader = _Reader([tuple(names) for names in document["names"]], memoryview(data)[end + 1 :])
    return reader.read(expected, document["value"])


class _Reader:
    def __init__(self, names: list[tuple[str, ...]], buffer: memoryview) -> None:
        self._names = names
        self._buffer = buffer

    def read(self, annotation: Any, value: Any) -> Any:
        if value is None:
            return None
        options, items, is_enum = _parts(annotation)
        if isinstance(value, list):
            if hasattr(options[0], "_fields"):  # A named tuple of plain values.
                return options[0](*value)
            if items[-1] is Ellipsis:
                items = items[:1] * len(value)
            return tuple(self.read(*pair) for pair in zip(items, value, strict=True))
        if not isinstance(value, dict):
            return options[0](value) if is_enum else value
        if "$names" in value:
            return self._names[value["$names"]]
        if "$array" in value:
            dtype, stored, shape, offset = value["$array"]
            array = np.frombuffer(self._buffer, stored, math.prod(shape), offset)
            if options[0] is bytes:
                return array.tobytes()
            if is_dataclass(options[0]):  # Earlier releases encoded a state within another apart.
                return decode(annotation, array.tobytes())
            return array.astype(dtype).reshape(shape)  # A copy, so aligned and writable.
        try:
            return self._read_object(options, value)
        except (UnreadableDataError, TypeError, ValueError):
            if not (stable := getattr(options[0], "STABLE_FIELDS", None)):
                raise
            return self._read_object(options, {name: value[name] for name in value.keys() & stable})

    def _read_object(self, options: tuple[Any, ...], value: dict[str, Any]) -> Any:
        for option in options:
            annotations = _field_annotations(option)
            if not (unknown := value.keys() - annotations.keys()):
                return option(**{name: self.read(annotations[name], value[name]) for name in value})
        raise UnreadableDataError(
            f"the stored {option.__name__} is from a later release: it has {min(unknown)!r}"
        )


_field_annotations: Callable[[Any], dict[str, Any]] = cache(get_type_hints)


@cache
def _parts(annotation: Any) -> tuple[tuple[Any, ...], tuple[Any, ...], bool]:
    """The types that it allows, those of the first one's items, and whether that is an enum."""
    members = get_args(annotation) if get_origin(annotation) in (Union, UnionType) else [annotation]
    options = tuple(member for member in members if member is not NoneType)
    first = options[0]
    return options, get_args(first), isinstance(first, type) and issubclass(first, Enum)
