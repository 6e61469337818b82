"""Writes an analysis's files into a folder."""

import io
import json
import os
import zipfile
from pathlib import Path
from typing import cast

from fewsteps.client.notebooks import drawable
from fewsteps.operations import replies

Folder = str | os.PathLike[str]

_FILES = (
    "report.html", "trees.nwk", "consensus.nwk", "consensus.nex", "reduced.nwk", "figure.svg",
    "figure.pdf", "characters.tsv", "synapomorphies.tsv", "methods.txt", "result.json",
)  # fmt: skip


def unpack_into(folder: Folder, archive: bytes, warnings: list[str]) -> replies.AnalysisResult:
    """Replace any earlier analysis's files, and return the result with these warnings added."""
    Path(folder).mkdir(parents=True, exist_ok=True)
    with zipfile.ZipFile(io.BytesIO(archive)) as files:
        for name in _FILES:
            if name in files.namelist():
                Path(folder, name).write_bytes(files.read(name))
            else:
                Path(folder, name).unlink(missing_ok=True)
        result = cast(replies.AnalysisResult, drawable(json.loads(files.read("result.json"))))
    result["warnings"] += warnings
    return result
