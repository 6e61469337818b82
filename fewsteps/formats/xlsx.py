"""Excel workbooks, through openpyxl. Each visible sheet that has cells is a `table`."""

import io
import warnings
import zipfile
from collections.abc import Iterable, Iterator

from fewsteps.data.alignment import Alignment
from fewsteps.errors import InputError, TooLargeError, limits
from fewsteps.formats.containers import ZIP
from fewsteps.formats.options import ReadOptions
from fewsteps.formats.table import Row, holds_a_matrix, read_table
from fewsteps.formats.text import shown

_MOST_CELLS = 20_000_000
"""Blank cells count: a lone cell far to the right stands for a whole row of them."""

_LAST_ROW = 1_048_576
_WORK_PER_BYTE = 300
"""In nanoseconds, for the XML inside."""

# openpyxl warns of styles and extensions that it skips, none of which touches a value.
warnings.filterwarnings("ignore", module=r"openpyxl\.")


def detect(data: bytes) -> bool:
    """`data` is unpacked, so a zip archive that is left is an Office document."""
    return data.startswith(ZIP)


def read_alignment(data: bytes, options: ReadOptions) -> Alignment:
    sheets = read_sheets(data)
    titles = list(sheets)
    index, others = options.choose(titles)
    fitting = (number for number, rows in enumerate(sheets.values()) if holds_a_matrix(rows))
    if options.matrix is None and (index := next(fitting, 0)):
        others = (
            f"The sheet {shown(titles[index])} was read, since no sheet before it holds a matrix. "
            "To pick another, set matrix.",
        )
    return read_table("xlsx", list(sheets.values())[index], options).warning(*others)


def read_sheets(data: bytes) -> dict[str, list[Row]]:
    """The rows of each sheet by its title. A formula gives the value that was saved with it."""
    import openpyxl  # Slow to import, and seldom needed.

    sheets = {}
    allowance = _MOST_CELLS
    with zipfile.ZipFile(io.BytesIO(data)) as parts:
        size = sum(part.file_size for part in parts.infolist() if part.filename.endswith(".xml"))
    limits.spend(_WORK_PER_BYTE * size, 2 * size, "save it as CSV, which is read many times faster")
    try:
        book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
        for sheet in book.worksheets:
            if sheet.sheet_state != "visible":
                continue
            sheet.reset_dimensions()
            rows = []
            for line, values in enumerate(sheet.iter_rows(values_only=True), 1):
                if (allowance := allowance - len(values)) < 0 or line > _LAST_ROW:
                    raise TooLargeError(
                        f"the workbook has over {_MOST_CELLS} cells; save it as CSV",
                        file_format="xlsx",
                    )
                if any(cells := list(_texts(values))):
                    rows.append(Row(line, cells))
            if rows:
                sheets[sheet.title] = rows
    except InputError:
        raise
    except Exception as error:  # openpyxl lets through whatever a damaged part causes.
        cause = f"this is not a workbook, or it is damaged: {str(error)[:200]}"
        raise InputError(cause, file_format="xlsx") from None
    if not sheets:
        raise InputError("the workbook has no cells", file_format="xlsx")
    return sheets


def _texts(values: Iterable[object]) -> Iterator[str]:
    for value in values:
        if isinstance(value, float) and value.is_integer() and abs(value) < 1e15:
            value = int(value)
        yield "" if value is None else str(value).replace("\xa0", " ").strip()
