"""A table's cells with a row for each taxon, and the places in the file that they came from."""

import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field

from fewsteps.data.choices import Datatype
from fewsteps.errors import InputError
from fewsteps.formats.text import shown

_SITE_HEADING = re.compile(r"(?:[a-z]{0,9}[ _.:]?[0-9]++[ _.:]?){0,3}", re.IGNORECASE)
_LISTED = 10


@dataclass(frozen=True)
class Body:
    """`cells[row][column]` is without the names. `line_of` takes column -1 for a name.

    `types` are those of the columns that an earlier file or a row of units has settled.
    """

    file_format: str
    taxa: list[str]
    headings: list[str]
    cells: list[list[str]]
    line_of: Callable[[int, int], int]
    types: Mapping[int, Datatype] = field(default_factory=dict)
    has_semicolons: bool = False

    @property
    def is_named(self) -> bool:
        """Whether the headings say more than the columns' numbers."""
        return not all(map(_SITE_HEADING.fullmatch, self.headings))

    def error(self, cause: str, row: int, column: int) -> InputError:
        place = f"taxon {shown(self.taxa[row])}, character {self.names([column])}"
        line = self.line_of(row, column)
        return InputError(f"{place}: {cause}", file_format=self.file_format, line=line)

    def names(self, columns: Iterable[int]) -> str:
        """The first few of these columns, as a message lists them."""
        return ", ".join(
            shown(self.headings[column]) if self.headings else str(column + 1)
            for column in list(columns)[:_LISTED]
        )
