"""Rows of text as CSV or XLSX, in which no cell can run as a formula."""

import csv
import io
import re
import tempfile
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, islice
from pathlib import Path
from typing import Any

from rucore.errors import Refusal, quoted

MEDIA_TYPES = {
    "csv": "text/csv; charset=utf-8",
    "xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
}
# What Excel allows in one cell, and below the header of one worksheet.
XLSX_CELL_CHARACTERS = 32_767
XLSX_ROWS = 1_048_575

Rows = Iterable[Sequence[str]]

# Text that only looks guarded is guarded too, so that `unguarded` always gives back what was written.
_NEEDS_GUARD = re.compile(r"'*(?:[\t\r\n]|\s*[=+\-@＝＋－＠])")
_NEEDS_ESCAPE = re.compile("_(?=x[0-9A-Fa-f]{4})|[\x00-\x08\x0b-\x1f\ufffe\uffff]")
_CUT_SHORT = -2
_ROWS_IN_A_CHUNK = 500
_BYTES_IN_A_CHUNK = 256 * 1024


def guarded(text: str) -> str:
    """With an apostrophe in front, if a spreadsheet program would take the text for a formula."""
    return f"'{text}" if _NEEDS_GUARD.match(text) else text


def unguarded(text: str) -> str:
    return text[1:] if text.startswith("'") and _NEEDS_GUARD.match(text, 1) else text


def sheet_chunks(format: str, header: Sequence[str], rows: Rows) -> Iterator[bytes]:
    """A `csv` or `xlsx` file, a piece at a time. Memory does not grow with the number of rows."""
    return {"csv": csv_chunks, "xlsx": xlsx_chunks}[format](header, rows)


def csv_chunks(header: Sequence[str], rows: Rows) -> Iterator[bytes]:
    remaining = chain([header], rows)
    # Without the byte-order mark, Excel reads UTF-8 as the local code page.
    encoding = "utf-8-sig"
    while batch := list(islice(remaining, _ROWS_IN_A_CHUNK)):
        text = io.StringIO()
        csv.writer(text).writerows(map(guarded, row) for row in batch)
        yield text.getvalue().encode(encoding, "replace")
        encoding = "utf-8"


def xlsx_chunks(header: Sequence[str], rows: Rows) -> Iterator[bytes]:
    """The first piece comes once all rows are read, and so does any refusal."""
    with tempfile.TemporaryDirectory(prefix="rucore-sheet-") as scratch:
        path = Path(scratch, "sheet.xlsx")
        _write_workbook(path, header, iter(rows))
        with path.open("rb") as file:
            while chunk := file.read(_BYTES_IN_A_CHUNK):
                yield chunk


def _write_workbook(path: Path, header: Sequence[str], rows: Iterator[Sequence[str]]) -> None:
    # Imported late, since most commands never need it.
    from xlsxwriter import Workbook

    with Workbook(path, {"constant_memory": True, "tmpdir": path.parent, "use_zip64": True}) as book:
        # As Text, a column keeps a PID such as 12:30 from turning into a time when someone types it in later.
        as_text = book.add_format({"num_format": "@"})
        heading = book.add_format({"num_format": "@", "bold": True, "bottom": 1})
        while True:
            sheet = book.add_worksheet()
            sheet._escape_control_characters = _escaped
            sheet.set_column(0, len(header) - 1, 26, as_text)
            sheet.freeze_panes(1, 0)
            _write_row(sheet, 0, header, heading)
            for number, row in enumerate(islice(rows, XLSX_ROWS), 1):
                _write_row(sheet, number, row, as_text)
            if (more := next(rows, None)) is None:
                return
            rows = chain([more], rows)


def _write_row(sheet: Any, number: int, row: Sequence[str], style: Any) -> None:
    for column, text in enumerate(row):
        if text and sheet.write_string(number, column, text, style) == _CUT_SHORT:
            raise Refusal(
                "limit",
                f"The row that begins {quoted(row[0])} has a value longer than the {XLSX_CELL_CHARACTERS:,} "
                "characters that an XLSX cell holds. Export as CSV instead.",
            )


def _escaped(text: str) -> str:
    """Stands in for XlsxWriter's escaping, which misses the second of two that overlap, as in `_x0041_x0042_`."""
    return _NEEDS_ESCAPE.sub(lambda found: f"_x{ord(found[0]):04X}_", text)
