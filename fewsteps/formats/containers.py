"""Compressed files: gzip, bzip2, xz, and zip and tar archives."""

import bz2
import gzip
import io
import lzma
import re
import tarfile
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager

from fewsteps.data.files import NamedBytes, is_index, name_of
from fewsteps.errors import InputError, TooLargeError, limits

ZIP = b"PK\x03\x04"

_STREAMS = (
    (re.compile(rb"\x1f\x8b"), "gzip", gzip.open),
    (re.compile(rb"BZh[1-9]1AY&SY"), "bzip2", bz2.open),
    (re.compile(rb"\xfd7zXZ"), "xz", lzma.open),
)
_DAMAGE = (OSError, EOFError, ValueError, RuntimeError, OverflowError)
_FORMAT_ERRORS = (zlib.error, lzma.LZMAError, tarfile.TarError, zipfile.BadZipFile)
_MOST_LAYERS = 3
_MOST_FILES = 100_000
_HIDDEN = re.compile(r"/$|^__MACOSX/|(?:^|/)\.[^./][^/]*+$")
_CHUNK_BYTES = 1 << 20
_DEFAULT_LIMIT = limits.Limit(2**31, "decompress it first")


def unpack(data: bytes, used: int = 0) -> bytes:
    """The file inside, or `data` itself if it is plain or a workbook. `used` bytes count too."""
    files = unpack_all(data, used)
    if len(files) != 1:
        cause = f"the archive has {len(files)} files; send one, and a spreadsheet as xlsx"
        raise InputError(cause, file_format="zip" if data.startswith(ZIP) else "tar")
    return files[0]


def unpack_all(data: bytes, used: int = 0, layers: int = 0) -> list[bytes]:
    """The files inside, in the order of their names."""
    if (inner := _inside(data, used)) is None:
        return [data]
    if layers >= _MOST_LAYERS:
        raise InputError(f"the file is compressed more than {_MOST_LAYERS} times over")
    files: list[bytes] = []
    for member in inner:
        files += (unpacked := unpack_all(member, used, layers + 1))
        check_size(used := used + sum(map(len, unpacked)))
        _check_count(len(files))
    return files


def is_stream(data: bytes) -> bool:
    """Whether it is compressed by gzip, bgzip, bzip2 or xz."""
    return any(signature.match(data) for signature, _, _ in _STREAMS)


def chunks_of(data: bytes, size: int = _CHUNK_BYTES) -> Iterator[bytes]:
    """The content of a stream, or else the data itself, a part at a time."""
    for signature, name, opener in _STREAMS:
        if signature.match(data):
            with _reading(name), opener(io.BytesIO(data)) as stream:
                while chunk := stream.read(size):
                    limits.spend(5 * len(chunk), advice="send less")
                    yield chunk
            return
    yield from (data[start : start + size] for start in range(0, len(data), size))


def _inside(data: bytes, used: int) -> list[bytes] | None:
    if is_stream(data):
        content = io.BytesIO()
        for chunk in chunks_of(data):
            limits.spend(memory=3 * len(chunk), advice="send less")
            content.write(chunk)
            check_size(used + content.tell())
        return [NamedBytes(content.getvalue(), name_of(data))]
    if data[257:262] == b"ustar" and b"\0" in data[:257]:
        return _in_tar(data, used)
    if not data.startswith(ZIP):
        return None
    with _reading("zip"), zipfile.ZipFile(io.BytesIO(data)) as archive:
        # zipfile never gives more than a member's stated size.
        check_size(used + sum(member.file_size for member in archive.infolist()))
        _check_count(len(archive.infolist()))
        if "[Content_Types].xml" in archive.namelist():
            return None
        members = [entry for entry in archive.infolist() if _is_data(entry.filename)]
        size = sum(member.file_size for member in members)
        limits.spend(5 * size, 3 * size, "send less")
        members.sort(key=lambda member: _natural_key(member.filename))
        return [NamedBytes(archive.read(member), member.filename) for member in members]


def _in_tar(data: bytes, used: int) -> list[bytes]:
    files = []
    with _reading("tar"), tarfile.open(fileobj=io.BytesIO(data), mode="r:") as archive:
        for number, member in enumerate(archive, 1):
            _check_count(number)
            if member.isfile() and _is_data(member.name):
                check_size(used := used + member.size)
                stream = archive.extractfile(member)
                assert stream is not None
                files.append((_natural_key(member.name), NamedBytes(stream.read(), member.name)))
    return [file for _, file in sorted(files, key=lambda pair: pair[0])]


def _is_data(name: str) -> bool:
    return not (_HIDDEN.search(name) or is_index(name))


def _natural_key(name: str) -> str:
    """Sorts gene2 before gene10."""
    return re.sub(r"[0-9]++", lambda number: number[0].zfill(20), name)


def _check_count(count: int) -> None:
    if count > _MOST_FILES:
        raise TooLargeError(f"the archive has over {_MOST_FILES:,} files")


def check_size(size: int) -> None:
    limit = limits.current("max_body_bytes") or _DEFAULT_LIMIT
    if size > limit.most:
        raise TooLargeError(f"decompressed, it is over {limit.most} bytes ({limit.remedy})")


@contextmanager
def _reading(name: str) -> Iterator[None]:
    try:
        yield
    except (*_DAMAGE, *_FORMAT_ERRORS) as error:
        raise InputError(f"the file is damaged or cut short: {error}", file_format=name) from None
