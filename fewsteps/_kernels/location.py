"""Finds the compiled kernels when a checkout's source folder hides the installed package.

Python looks in the current folder first, so that is what happens after `pip install .`.
"""

import sys
from importlib.machinery import EXTENSION_SUFFIXES
from pathlib import Path

_CHECKOUT = Path(__file__).resolve().parents[2]


def installed_kernels() -> str:
    """The folder of the installed package's kernels, unless this checkout's have changed since."""
    folders = (Path(entry, "fewsteps", "_kernels") for entry in sys.path)
    files = (folder / f"portable{suffix}" for folder in folders for suffix in EXTENSION_SUFFIXES)
    compiled = next((file for file in files if file.is_file()), None)
    cause = f"fewsteps is imported from the source folder {_CHECKOUT}, whose C++ kernels"
    cure = "Run `pip install .` there, or run `make install` and use .venv/bin/python."
    if compiled is None:
        raise ImportError(f"{cause} are not compiled for this Python. {cure}")
    built_at = compiled.stat().st_mtime
    if any(source.stat().st_mtime > built_at for source in _CHECKOUT.glob("kernels/**/*.?pp")):
        raise ImportError(f"{cause} have changed since it was installed. {cure}")
    return str(compiled.parent)
