"""Reads a file in blocks, so that it is never all in memory."""

import codecs
from collections.abc import Iterable, Iterator
from itertools import chain

from fewsteps.formats.containers import check_size, chunks_of


def blocks_of_lines(data: bytes) -> Iterator[bytes]:
    """Whole lines, each ended by `\\n`."""
    return _ending_at(b"\n", _normalised(chunks_of(data)))


def blocks_of_records(blocks: Iterable[bytes]) -> Iterator[bytes]:
    """Each block has whole records, and at least one."""
    records = _ending_at(b"\n>", blocks)
    first = b""
    while not first.strip() and (more := next(records, None)):
        first += more
    return chain([first], records)


def _normalised(chunks: Iterable[bytes]) -> Iterator[bytes]:
    last = b""
    for number, chunk in enumerate(chunks):
        chunk = chunk.removeprefix(codecs.BOM_UTF8) if number == 0 else chunk
        chunk, last = chunk.removeprefix(b"\n") if last == b"\r" else chunk, chunk[-1:]
        yield chunk.replace(b"\r\n", b"\n").replace(b"\r", b"\n") if b"\r" in chunk else chunk
    if last not in (b"\r", b"\n"):
        yield b"\n"


def _ending_at(mark: bytes, chunks: Iterable[bytes]) -> Iterator[bytes]:
    """Cut after the first byte of each chunk's last mark."""
    waiting: list[bytes] = []
    size = 0
    for chunk in chunks:
        if end := chunk.rfind(mark) + 1:
            yield b"".join([*waiting, chunk[:end]])
            waiting, size = [], 0
        waiting.append(chunk[end:])
        check_size(size := size + len(chunk) - end)
    if size:
        yield b"".join(waiting)
