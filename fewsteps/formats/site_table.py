"""Tables for spreadsheets and data frames, in which no text can pass for a formula."""

import csv
import io
from collections.abc import Mapping, Sequence

from fewsteps.data.choices import TableFormat

_FORMULA_PREFIXES = ("=", "+", "-", "@")


def write_table(columns: Mapping[str, Sequence[object]], table_format: TableFormat) -> str:
    """A header and a row for each entry of the columns. None is written as a blank cell."""
    text = io.StringIO()
    writer = csv.writer(text, delimiter="," if table_format == "csv" else "\t", lineterminator="\n")
    writer.writerow(columns)
    writer.writerows(zip(*(map(_escaped, column) for column in columns.values()), strict=True))
    return text.getvalue()


def _escaped(value: object) -> object:
    if not isinstance(value, str):
        return value
    value = " ".join(value.split())
    return f"'{value}" if value.startswith(_FORMULA_PREFIXES) else value
