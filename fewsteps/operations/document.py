"""An answer that is a file and not JSON."""

from dataclasses import dataclass

import orjson

TEXT = "text/plain"
HTML = "text/html"
JSON = "application/json"
ZIP = "application/zip"
FIGURE_TYPES = {"svg": "image/svg+xml", "pdf": "application/pdf", "png": "image/png"}
TABLE_TYPES = {"tsv": "text/tab-separated-values", "csv": "text/csv"}


@dataclass(frozen=True)
class Document:
    content: str | bytes
    media_type: str
    warnings: tuple[str, ...] = ()

    @property
    def data(self) -> bytes:
        return self.content.encode() if isinstance(self.content, str) else self.content


def as_json(reply: object) -> bytes:
    """NaN is written as null."""
    options = orjson.OPT_SERIALIZE_NUMPY | orjson.OPT_APPEND_NEWLINE | orjson.OPT_UTC_Z
    return orjson.dumps(reply, option=options)
