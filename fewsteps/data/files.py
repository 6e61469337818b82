"""A file's bytes with its name, which labels a gene or a job. This module imports nothing heavy."""

import re
from typing import Self

_SUFFIXES = re.compile(r"(?<=.)(?:\.[A-Za-z][A-Za-z0-9]{0,8})?(?:\.(?:gz|bz2|xz))?$")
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


def stem(name: str) -> str:
    """`NC_1.47.fasta.gz` is `NC_1.47`."""
    return _SUFFIXES.sub("", name, count=1)
