"""An answer that is a file and not JSON."""

from dataclasses import dataclass

TEXT = "text/plain"
SVG = "image/svg+xml"
TABLE_TYPES = {"tsv": "text/tab-separated-values", "csv": "text/csv"}


@dataclass(frozen=True)
class Document:
    text: str
    media_type: str
    warnings: tuple[str, ...] = ()
