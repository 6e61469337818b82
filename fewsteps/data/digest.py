"""SHA-256 over plain values and arrays."""

import hashlib
import json
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray


@dataclass(frozen=True)
class RowBlocks:
    """An array of bytes that is never whole. It has the digest of the whole."""

    shape: tuple[int, int]
    blocks: Iterable[NDArray[np.uint8]]


def digest(*parts: object) -> str:
    """Each part is an array or a JSON value. Equal digests mean equal parts."""
    hasher = hashlib.sha256()
    for part in parts:
        if isinstance(part, np.ndarray):
            hasher.update(f"<{part.dtype.str}{part.shape}".encode())
            hasher.update(np.ascontiguousarray(part).data)
        elif isinstance(part, RowBlocks):
            hasher.update(f"<|u1{part.shape}".encode())
            for block in part.blocks:
                hasher.update(np.ascontiguousarray(block).data)
        else:
            hasher.update(json.dumps([part]).encode())
    return hasher.hexdigest()


def narrowed(codes: NDArray[np.uint16], code_count: int) -> NDArray[np.unsignedinteger[Any]]:
    """Codes as bytes where they fit, which halves the time to hash them."""
    return codes.astype(np.uint8) if code_count <= 256 else codes
