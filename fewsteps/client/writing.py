"""Writes files beside their targets and renames them, so that a failed write changes nothing."""

import errno
import os
import secrets
import stat
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

_MOST_LINKS = 40
_CANNOT_RENAME = (errno.EACCES, errno.EPERM, errno.EROFS, errno.EBUSY)


def write_whole(contents: Mapping[Path, bytes | None]) -> None:
    """Write all of the files, or leave all as they were. One whose content is None is removed.

    A symbolic link is followed, and a file keeps its permissions. A pipe or a device is written to.
    """
    with ExitStack() as cleanup, ExitStack() as undo:
        drafts: dict[Path, Path | None] = {}
        for path, content in contents.items():
            with _naming(path):
                is_file = content is not None and not _is_stream(path)
                drafts[path] = _draft(path, content or b"", cleanup) if is_file else None
        for path, content in contents.items():
            with _naming(path):
                if content is None:
                    _set_aside(path, cleanup, undo)
                elif _is_stream(path):
                    with path.open("ab") as stream:
                        stream.write(content)
                elif not _renamed(drafts[path], path, cleanup, undo if len(contents) > 1 else None):
                    undo.callback(_overwrite, path, path.read_bytes())
                    _overwrite(path, content)
        undo.pop_all()


def _is_stream(path: Path) -> bool:
    """Also /dev/stdout or /dev/fd/3 when it is a file, which the shell holds open."""
    for _ in range(_MOST_LINKS):
        folder = Path(os.path.realpath(path.parent))
        if folder.name == "fd" and folder.parts[1] in ("proc", "dev"):
            return True
        if not path.is_symlink():
            return path.exists() and not (path.is_file() or path.is_dir())
        path = folder / path.readlink()
    raise OSError(errno.ELOOP, os.strerror(errno.ELOOP))


def _draft(path: Path, content: bytes, cleanup: ExitStack) -> Path | None:
    """None if the file may be changed but its folder may not."""
    earlier = path.stat() if path.exists() else None
    if earlier:
        os.close(os.open(path, os.O_WRONLY))  # Renaming would replace even a protected file.
    cleanup.callback(_remove, draft := _beside(Path(os.path.realpath(path))))
    try:
        file = draft.open("xb")
    except OSError as error:
        if earlier and error.errno in _CANNOT_RENAME:
            return None
        raise
    with file:
        if earlier:
            for owner, group in (-1, earlier.st_gid), (earlier.st_uid, -1):
                with suppress(OSError):
                    os.chown(draft, owner, group)
            with suppress(OSError):  # Some file systems have no permissions.
                draft.chmod(stat.S_IMODE(earlier.st_mode))
        file.write(content)
        file.flush()
        os.fsync(file.fileno())
    return draft


def _renamed(draft: Path | None, path: Path, cleanup: ExitStack, undo: ExitStack | None) -> bool:
    """False for a file that cannot be replaced, such as one that is mounted into a container."""
    if draft is None:
        return False
    target = Path(os.path.realpath(path))
    try:
        if undo:
            _set_aside(target, cleanup, undo)
        draft.replace(target)
    except OSError as error:
        if error.errno in _CANNOT_RENAME and target.exists():
            return False
        raise
    return True


def _set_aside(path: Path, cleanup: ExitStack, undo: ExitStack) -> None:
    if not os.path.lexists(path):
        undo.callback(_remove, path)
    elif not path.is_dir():
        undo.callback((earlier := path.rename(_beside(path))).replace, path)
        cleanup.push(lambda failure, *_: None if failure else _remove(earlier))


def _overwrite(path: Path, content: bytes) -> None:
    """Without emptying the file first, so that the earlier content still has its room."""
    with path.open("r+b") as file:
        file.write(content)
        file.truncate()


def _beside(path: Path) -> Path:
    return path.with_name(f".fewsteps-{secrets.token_hex(8)}")


def _remove(path: Path) -> None:
    with suppress(OSError):
        path.unlink()


@contextmanager
def _naming(path: Path) -> Iterator[None]:
    """An error names the caller's file, and not its draft."""
    try:
        yield
    except OSError as error:
        raise OSError(error.errno, error.strerror, str(path)) from None
