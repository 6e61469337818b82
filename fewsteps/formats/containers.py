"""Compressed files: gzip, bzip2, xz, and a zip archive of one file."""

import bz2
import gzip
import io
import lzma
import re
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager

from fewsteps.errors import InputError, TooLargeError, limits

ZIP = b"PK\x03\x04"

_STREAMS = (
    (re.compile(rb"\x1f\x8b"), "gzip", gzip.open),
    (re.compile(rb"BZh[1-9]1AY&SY"), "bzip2", bz2.open),
    (re.compile(rb"\xfd7zXZ"), "xz", lzma.open),
)
_DAMAGE = (OSError, EOFError, ValueError, RuntimeError, zlib.error, lzma.LZMAError)
_MOST_LAYERS = 3
_CHUNK_BYTES = 1 << 20
_WITHOUT_A_SERVICE = limits.Limit(2**31, "decompress it first")


def unpack(data: bytes, used: int = 0) -> bytes:
    """The file inside, or `data` itself if it is plain or a workbook. `used` bytes count too."""
    for _ in range(_MOST_LAYERS + 1):
        if (inner := _inside(data, used)) is None:
            return data
        data = inner
    raise InputError(f"the file is compressed more than {_MOST_LAYERS} times over")


def _inside(data: bytes, used: int) -> bytes | None:
    for signature, name, opener in _STREAMS:
        if signature.match(data):
            with _reading(name), opener(io.BytesIO(data)) as stream:
                content = io.BytesIO()
                while chunk := stream.read(_CHUNK_BYTES):
                    content.write(chunk)
                    _check_size(used + content.tell())
                return content.getvalue()
    if not data.startswith(ZIP):
        return None
    with _reading("zip"), zipfile.ZipFile(io.BytesIO(data)) as archive:
        # zipfile never gives more than a member's stated size.
        _check_size(used + sum(member.file_size for member in archive.infolist()))
        names = [name for name in archive.namelist() if not re.search("/$|^__MACOSX/", name)]
        if "[Content_Types].xml" in names:
            return None
        if len(names) != 1:
            cause = f"the archive has {len(names)} files; send one, and a spreadsheet as xlsx"
            raise InputError(cause, file_format="zip")
        return archive.read(names[0])


def _check_size(size: int) -> None:
    limit = limits.current("max_body_bytes") or _WITHOUT_A_SERVICE
    if size > limit.most:
        raise TooLargeError(f"decompressed, it is over {limit.most} bytes ({limit.remedy})")


@contextmanager
def _reading(name: str) -> Iterator[None]:
    try:
        yield
    except (*_DAMAGE, zipfile.BadZipFile, OverflowError) as error:
        raise InputError(f"the file is damaged or cut short: {error}", file_format=name) from None
