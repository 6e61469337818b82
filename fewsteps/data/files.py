"""A file's bytes with its name, which labels a gene or a job. This module imports nothing heavy."""

import re
from pathlib import Path
from typing import Self

_SUFFIXES = re.compile(r"(?<=.)(?:\.[A-Za-z][A-Za-z0-9]{0,8})?(?:\.(?:gz|bz2|xz))?$")
_INDEX = re.compile(r"\.(?:tbi|csi|fai|gzi|idx|bai|crai|dict)$", re.IGNORECASE)
_LONGEST_NAME = 200


class NamedBytes(bytes):
    name: str

    def __new__(cls, content: bytes, path: str = "") -> Self:
        """Any folders are left out of the name."""
        made = super().__new__(cls, content)
        name = re.split(r"[/\\]", path)[-1][-_LONGEST_NAME:]
        made.name = "".join(letter if letter.isprintable() else "?" for letter in name)
        return made


def name_of(file: object) -> str:
    return file.name if isinstance(file, NamedBytes) else ""


def is_index(name: str) -> bool:
    """Whether it names an index that tabix, samtools or GATK keeps beside a file."""
    return _INDEX.search(name) is not None


def files_in(folder: Path) -> list[Path]:
    """In the order of their names, without hidden files, indexes and further folders."""
    paths = (path for path in folder.iterdir() if path.is_file() or not path.exists())
    return sorted(path for path in paths if not (path.name[0] == "." or is_index(path.name)))


def stem(name: str) -> str:
    """`NC_1.47.fasta.gz` is `NC_1.47`."""
    return _SUFFIXES.sub("", name, count=1)
