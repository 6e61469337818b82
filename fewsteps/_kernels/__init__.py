"""The native kernels.

`portable` is compiled once. `vector` is the widest build that this processor runs, or the one that
`FEWSTEPS_KERNELS` names. Look functions up at the call, as `_kernels.vector.name(...)`, so that the
tests can put each build in its place.
"""

import os
from importlib import import_module
from importlib.util import find_spec
from types import ModuleType
from typing import TYPE_CHECKING

from fewsteps._kernels.location import installed_kernels

if find_spec(f"{__name__}.portable") is None:
    __path__.append(installed_kernels())

from fewsteps._kernels import portable

__all__ = ["load", "portable", "vector"]


def _usable_builds() -> list[str]:
    return [name for name in portable.runnable_modules() if find_spec(f"{__name__}.{name}")]


def load(name: str) -> ModuleType:
    """Import one build of the vector kernels, unless it would crash this processor."""
    if name not in (usable := _usable_builds()):
        raise ImportError(
            f"FEWSTEPS_KERNELS is {name!r}; of those that are built, this processor runs {usable}"
        )
    return import_module(f"{__name__}.{name}")


if TYPE_CHECKING:
    from fewsteps._kernels import baseline as vector
else:
    vector = load(os.environ.get("FEWSTEPS_KERNELS") or _usable_builds()[-1])
