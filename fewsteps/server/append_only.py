"""Repairs the embedded store's append-only file. A copy is always kept first.

The file is a snapshot and then the commands that followed it, in files that a manifest lists.
"""

import mmap
import os
import re
import shlex
import shutil
import time
from pathlib import Path

_FOLDER = "appendonlydir"
_BLOCK = 1 << 16
_COUNT = re.compile(rb"\*([0-9]{1,9})\r\n|#[^\n]{0,200}\n")
_SIZE = re.compile(rb"\$([0-9]{1,12})\r\n")
_COMPLAINT = re.compile(r"append.only|\bAOF\b|\bRDB\b|\bDB\b", re.IGNORECASE)


def files_of(folder: Path) -> list[Path]:
    """In the order in which the server reads them."""
    try:
        manifest = (folder / _FOLDER / "appendonly.aof.manifest").read_text(errors="replace")
    except OSError:
        return []
    names = re.findall(r"(?m)^file ([\w.]+) seq [0-9]+ type [bi]", manifest)
    return [folder / _FOLDER / name for name in names]


def drop_final_zeros(folder: Path) -> str | None:
    """Drop the zero bytes that a power cut leaves of an unacknowledged write, and report it."""
    if not (files := files_of(folder)) or files[-1].suffix != ".aof" or not files[-1].exists():
        return None
    with (path := files[-1]).open("rb") as file:
        size = end = path.stat().st_size
        while end:
            file.seek(start := max(end - _BLOCK, 0))
            if (end := start + len(file.read(end - start).rstrip(b"\0"))) > start:
                break
    if end == size:
        return None
    copy = _copied(path, folder)
    _cut(path, end)
    return (
        f"{path} ended in {size - end:,} zero bytes, as after a power cut; they were cut off, and "
        f"the file as it was is {copy}"
    )


def repair(folder: Path) -> str | None:
    """Cut off the commands from the first damaged one on, and say what that did."""
    files = [path for path in files_of(folder) if path.suffix == ".aof" and path.exists()]
    for number, path in enumerate(files):
        if (end := _end_of_whole_commands(path)) < path.stat().st_size:
            lost = sum(file.stat().st_size for file in files[number:]) - end
            copies = [str(_copied(file, folder)) for file in files[number:]]
            for file in reversed(files[number:]):
                _cut(file, end if file == path else 0)
            return (
                f"{path} was damaged at byte {end:,}. The {lost:,} bytes from there on were cut "
                f"off, and what they stored is lost. The copy from before is {', '.join(copies)}."
            )
    return None


def diagnosis(folder: Path, log: Path) -> str:
    """Why the server could not load its data, by its log, and the remedy. Empty if it could."""
    try:
        with log.open("rb") as file:
            file.seek(max(log.stat().st_size - _BLOCK, 0))
            lines = file.read().decode(errors="replace").rpartition(" is starting ")[2].splitlines()
    except OSError:
        return ""
    complaints = [line.partition(" # ")[2] for line in lines]
    if not (complaint := next(filter(_COMPLAINT.search, reversed(complaints)), None)):
        return ""
    # The server's advice, which follows, names a program that may not be installed.
    complaint = complaint.partition(": make a backup")[0].rstrip(".")
    commands = (path for path in files_of(folder) if path.suffix == ".aof" and path.exists())
    if any(_end_of_whole_commands(path) < path.stat().st_size for path in commands):
        command = shlex.join(["fewsteps", "repair", "--data-dir", str(folder)])
        cure = f"Run `{command}`, which keeps a copy and drops what follows the damage"
    else:
        cure = f"Move {folder / _FOLDER} away, to start with an empty store"
    return f"Its data cannot be loaded: {complaint}. {cure}; or restore a backup."


def _end_of_whole_commands(path: Path) -> int:
    """The offset at which the intact commands end. An unfinished transaction is not intact."""
    if not path.stat().st_size:
        return 0
    with path.open("rb") as file, mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ) as data:
        whole, place, is_in_transaction = 0, 0, False
        while count := _COUNT.match(data, place):
            place, name = count.end(), b"#"
            for number in range(int(count[1] or 0)):
                if not (size := _SIZE.match(data, place)):
                    return whole
                start, place = size.end(), size.end() + int(size[1]) + 2
                if data[place - 2 : place] != b"\r\n":
                    return whole
                if (
                    number == 0
                    and not (name := data[start : min(place - 2, start + 40)].upper()).isalpha()
                ):
                    return whole
            is_in_transaction = name == b"MULTI" or (is_in_transaction and name != b"EXEC")
            whole = whole if is_in_transaction else place
        return whole


def _copied(path: Path, folder: Path) -> Path:
    copy = folder / f"{path.name}.damaged-{time.strftime('%Y%m%d-%H%M%S')}"
    with path.open("rb") as source, copy.open("wb") as target:
        shutil.copyfileobj(source, target)
        target.flush()
        os.fsync(target.fileno())
    return copy


def _cut(path: Path, size: int) -> None:
    with path.open("r+b") as file:
        file.truncate(size)
        os.fsync(file.fileno())
