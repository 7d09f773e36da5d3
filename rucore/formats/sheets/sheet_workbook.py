"""The worksheets of an XLSX, XLS or ODS file."""

import io
import zipfile
from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import date, datetime, time, timedelta
from typing import Any

from python_calamine import CalamineSheet, CalamineWorkbook, PasswordError, SheetTypeEnum, SheetVisibleEnum

from rucore import limits
from rucore.errors import Refusal

_ZIP, _OLE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
# Past this a spreadsheet keeps no more digits.
_EXACT_BELOW = 10**15

STRAY_CELL_ADVICE = "The worksheet may have a stray cell very far from the rest. Copy the table to a new workbook."


class Converted(str):
    """A cell that the spreadsheet program holds as something other than text. What was typed is lost."""

    # "time", "date", "whole number", "number" or "true or false"
    kind: str

    @classmethod
    def of(cls, kind: str, text: str) -> "Converted":
        cell = cls(text)
        cell.kind = kind
        return cell


def is_workbook(data: bytes) -> bool:
    return data.startswith((_ZIP, _OLE))


class Workbook:
    def __init__(self, data: bytes) -> None:
        with _reading():
            if data.startswith(_ZIP):
                with zipfile.ZipFile(io.BytesIO(data)) as archive:
                    limits.UNPACKED_BYTES.check(sum(part.file_size for part in archive.infolist()))
            self._book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        sheets = [sheet for sheet in self._book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
        self.names = [sheet.name for sheet in sheets]
        self.visible = [sheet.name for sheet in sheets if sheet.visible == SheetVisibleEnum.Visible]

    def rows(self, name: str) -> Iterator[list[str]]:
        """From the worksheet's first row on."""
        with _reading():
            sheet = self._book.get_sheet_by_name(name)
        merged = _merged_downwards(sheet)
        above: list[str] = []
        for number, values in enumerate(sheet.iter_rows()):
            is_empty = values.count("") == len(values)
            cells: list[Any] = values if is_empty else [v if type(v) is str else _converted(v) for v in values]
            for column, _, _ in filter(lambda span: span[1] < number <= span[2], merged.get(number // 64, ())):
                if 0 <= column < len(cells):
                    cells[column] = above[column]
            yield (above := cells)


def _merged_downwards(sheet: CalamineSheet) -> dict[int, list[tuple[int, int, int]]]:
    """(column, first row, last row) of cells merged over several rows, by block of 64 rows.

    Such a cell holds its value once, and is seen beside every row.
    """
    blocks = defaultdict(list)
    if sheet.start and sheet.end:
        for (top, left), (bottom, _) in sheet.merged_cell_ranges or ():
            for block in range(top // 64, min(bottom, sheet.end[0]) // 64 + 1) if bottom > top else ():
                blocks[block].append((left - sheet.start[1], top, bottom))
    return blocks


def _converted(value: Any) -> Converted:
    if isinstance(value, bool):
        return Converted.of("true or false", str(value).lower())
    if isinstance(value, datetime | date):
        return Converted.of("date", value.isoformat())
    if isinstance(value, time):
        return Converted.of("time", value.isoformat())
    if isinstance(value, timedelta):
        minutes, seconds = divmod(round(value.total_seconds()), 60)
        return Converted.of("time", f"{minutes // 60}:{minutes % 60:02}:{seconds:02}")
    if abs(value) < _EXACT_BELOW and value == int(value):
        return Converted.of("whole number", str(int(value)))
    return Converted.of("number", f"{value:.15g}")


@contextmanager
def _reading() -> Iterator[None]:
    try:
        yield
    except PasswordError:
        raise Refusal("invalid", "The workbook is locked with a password. Save a copy without one.") from None
    except (Refusal, MemoryError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:
        # A damaged file can make the Rust library panic, which is no `Exception`.
        if "Cell limit" in str(error):
            raise Refusal("limit", STRAY_CELL_ADVICE) from None
        detail = "The file is damaged, or is not an XLSX, XLS or ODS workbook. Save it again as XLSX or CSV."
        raise Refusal("invalid", detail) from error
