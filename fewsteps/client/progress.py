"""A job's progress, as one line that is written over and over."""

import shutil
import sys
import time
from typing import Self

from fewsteps.operations import replies

_REDRAW_SECONDS = 0.2


def describe_progress(progress: replies.Progress) -> str:
    parts = [progress["stage"], f"{progress['seconds']:.0f} s"]
    if progress["best_score"] is not None:
        parts.append(f"best score {progress['best_score']}")
    if progress["fraction"] is not None:
        parts.append(f"{progress['fraction']:.0%}")
    return ", ".join(parts)


class ProgressLine:
    """It is shown on standard error, if that is a terminal or a notebook, and erased at the end."""

    def __init__(self, *, is_wanted: bool = True) -> None:
        is_notebook = type(sys.stderr).__module__.startswith("ipykernel")
        self.is_shown = is_wanted and bool(sys.stderr) and (is_notebook or sys.stderr.isatty())
        self._width = 0
        self._next_at = 0.0

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        if self._width:
            # A terminal shows Ctrl-C as two more characters.
            print(f"\r{' ' * (self._width + 2)}\r", end="", file=sys.stderr, flush=True)

    def show(self, progress: replies.Progress) -> None:
        if not self.is_shown or time.monotonic() < self._next_at:
            return
        self._next_at = time.monotonic() + _REDRAW_SECONDS
        text = describe_progress(progress)[: shutil.get_terminal_size().columns - 3]
        self._width = max(self._width, len(text))
        print(f"\r{text:{self._width}}", end="", file=sys.stderr, flush=True)
