"""What Python callers may give for a file: a path, its content, or another library's object."""

import csv
import io
import os
from collections.abc import Iterable, Mapping
from pathlib import Path
from types import GeneratorType
from typing import Any

from fewsteps.data.files import NamedBytes, files_in
from fewsteps.errors import InputError

Source = str | bytes | os.PathLike[str] | object
"""Text with a line break or an opening parenthesis is content, unless a file has that name."""


def content_of(source: Source) -> bytes:
    """Biopython and DendroPy are known by their methods, so neither need be installed."""
    if isinstance(source, bytes):
        return source
    if isinstance(source, os.PathLike):
        return read_file(Path(source))
    if isinstance(source, str):
        is_content = "\n" in source or ("(" in source and not os.path.isfile(source))  # noqa: PTH113
        return source.encode() if is_content else read_file(Path(source))
    if isinstance(source, io.IOBase):
        content = source.read()
        data = content.encode() if isinstance(content, str) else bytes(content)
        name = getattr(source, "name", None)
        return NamedBytes(data, name) if isinstance(name, str) and name[:1] != "<" else data
    return _text_of(source).encode()


def read_file(path: Path) -> bytes:
    return NamedBytes(path.read_bytes(), path.name)


def files_of(source: Source) -> list[Source]:
    """A list of alignments is several files, but a list of records or sequences is one.

    A folder stands for its files.
    """
    if isinstance(source, GeneratorType | map | filter):  # Such as Path.glob gives.
        items = list(source)
        if not (items and all(isinstance(item, os.PathLike) for item in items)):
            return [items]
        source = items
    if not isinstance(source, list | tuple) or any(hasattr(item, "seq") for item in source):
        return _unfolded(source)
    are_rows = all(
        isinstance(item, str) and "\n" in item and item.count(">") == 1 for item in source
    )
    return [source] if are_rows else [file for item in source for file in _unfolded(item)]


def _unfolded(source: Source) -> list[Source]:
    if not (isinstance(source, str | os.PathLike) and os.path.isdir(source)):  # noqa: PTH112
        return [source]
    if not (paths := files_in(Path(source))):
        raise InputError(f"the folder {os.fspath(source)!r} has no files to read")
    return list(paths)


def _text_of(source: Any) -> str:
    if hasattr(source, "as_string"):  # DendroPy
        is_matrix = hasattr(source, "sequence_size") or hasattr(source, "char_matrices")
        return str(source.as_string("nexus" if is_matrix else "newick", preserve_spaces=True))
    if hasattr(source, "get_terminals"):  # Bio.Phylo
        return format(source, "newick")
    if hasattr(source, "coordinates"):  # Bio.Align.Alignment
        return _table((record.id, source[row]) for row, record in enumerate(source.sequences))
    if isinstance(source, Mapping):
        return _table((name, getattr(row, "seq", row)) for name, row in source.items())
    if isinstance(source, Iterable):
        from fewsteps.formats import decode  # It brings NumPy, which a plain path doesn't need.

        items = list(source)
        if items and all(hasattr(item, "seq") for item in items):
            return _table((record.id, record.seq) for record in items)
        return "\n".join(decode(content_of(item)) for item in items)
    raise TypeError(
        f"must be a path, a file's content, an alignment or trees, not {type(source).__name__}"
    )


def _table(rows: Iterable[tuple[object, object]]) -> str:
    """A table, since a FASTA header would cut a name at its first blank. A list is cells."""
    text = io.StringIO()
    table = csv.writer(text, delimiter="\t")
    for number, (name, row) in enumerate(rows):
        row = row.tolist() if hasattr(row, "tolist") else row
        cells = row if isinstance(row, list | tuple) else [row]
        if not number:
            table.writerow(["taxon", *(range(1, len(cells) + 1) if cells is row else ["sequence"])])
        table.writerow([name, *cells])
    return text.getvalue()
