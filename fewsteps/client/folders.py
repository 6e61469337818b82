"""Writes an analysis's files into a folder."""

import io
import json
import os
import zipfile
from contextlib import suppress
from pathlib import Path
from typing import cast

from fewsteps.client.notebooks import drawable
from fewsteps.client.writing import write_whole
from fewsteps.operations import replies

Folder = str | os.PathLike[str]

_FILES = (
    "report.html", "trees.nwk", "consensus.nwk", "consensus.nex", "reduced.nwk", "figure.svg",
    "figure.pdf", "characters.tsv", "synapomorphies.tsv", "methods.txt", "result.json",
)  # fmt: skip


def unpack_into(folder: Folder, archive: bytes, warnings: list[str]) -> replies.AnalysisResult:
    """Replace any earlier analysis's files, and return the result with these warnings added."""
    with zipfile.ZipFile(io.BytesIO(archive)) as files:
        contents = {name: files.read(name) if name in files.namelist() else None for name in _FILES}
        result = cast(replies.AnalysisResult, drawable(json.loads(files.read("result.json"))))
    is_new = not Path(folder).exists()
    Path(folder).mkdir(parents=True, exist_ok=True)
    try:
        write_whole({Path(folder, name): content for name, content in contents.items()})
    except BaseException:
        if is_new:
            with suppress(OSError):
                Path(folder).rmdir()
        raise
    result["warnings"] += warnings
    return result
