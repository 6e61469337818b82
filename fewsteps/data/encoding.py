"""Frozen dataclasses of NumPy arrays as bytes, without pickle. Equal values give equal bytes.

The layout is a version line, one line of JSON, and the arrays' raw bytes. An `alignment_id` is a
hash of such bytes and the store keeps them, so the layout cannot change.
"""

import json
from dataclasses import field, fields, is_dataclass
from enum import Enum
from functools import cache
from typing import Any, cast

import numpy as np
from numpy.typing import NDArray

VERSION_LINE = b"fewsteps 1\n"

_ADDED = {"added": True}
_PLAIN = frozenset([type(None), bool, int, float, str])


def added_field() -> Any:
    """A later field of a class whose bytes are hashed. While it is None, they stay as they were."""
    return field(default=None, metadata=_ADDED)


def encode(value: object) -> bytes:
    writer = _Writer()
    document = {"value": writer.write(value), "names": list(writer.names)}
    # The standard library's JSON keeps integers of any size, infinities and lone surrogates.
    header = json.dumps(document, separators=(",", ":")).encode()
    return b"".join([VERSION_LINE, header, b"\n", *writer.buffers])


@cache
def _fields_of(dataclass: Any) -> list[tuple[str, bool]]:
    return [(attribute.name, attribute.metadata == _ADDED) for attribute in fields(dataclass)]


@cache
def _name_of(dtype: np.dtype[Any]) -> str:
    """NumPy works it out anew each time."""
    return dtype.name


class _Writer:
    def __init__(self) -> None:
        # Each tuple of strings is written once, so the trees of a result still share their names.
        self.names: dict[tuple[str, ...], int] = {}
        self.buffers: list[bytes] = []
        self._size = 0

    def write(self, value: object) -> object:
        if type(value) in _PLAIN:
            return value
        if isinstance(value, Enum):
            return value.value
        if isinstance(value, str | int | float):
            return value
        if isinstance(value, tuple):
            if value and all(issubclass(kind, str) for kind in set(map(type, value))):
                return {"$names": self.names.setdefault(value, len(self.names))}
            return [self.write(item) for item in value]
        if isinstance(value, np.ndarray) and value.dtype.kind in "biuf":
            return self._write_array(value)
        if isinstance(value, bytes):
            return self._write_array(np.frombuffer(value, np.uint8))
        if isinstance(value, np.generic):
            return self.write(value.item())
        if is_dataclass(value):
            return {
                name: held if type(held) in _PLAIN else self.write(held)
                for name, is_added in _fields_of(cast(Any, type(value)))
                if (held := getattr(value, name)) is not None or not is_added
            }
        raise TypeError(f"cannot store a {type(value).__name__}")

    def _write_array(self, array: NDArray[Any]) -> object:
        # Cell codes are most of what is stored, and nearly always fit in a byte.
        fits_a_byte = array.dtype.kind == "u" and array.max(initial=0) < 256
        stored = array.astype(np.uint8) if fits_a_byte else array
        entry = [_name_of(array.dtype), stored.dtype.str, array.shape, self._size]
        self.buffers.append(stored.tobytes())
        self._size += stored.nbytes
        return {"$array": entry}
