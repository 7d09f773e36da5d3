"""A spreadsheet of links, in any format and layout that people save: finds the header, and reads the rows."""

import difflib
import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from itertools import islice
from typing import NamedTuple

from rucore import limits
from rucore.errors import Refusal, quoted
from rucore.formats.identifiers import trimmed
from rucore.formats.sheets.sheet_encoding import ENCODINGS, NOT_A_SHEET, Decoded, decode
from rucore.formats.sheets.sheet_text import SEPARATORS, Misquoted, Swallowing, split_separator_line, text_rows
from rucore.formats.sheets.sheet_workbook import Workbook, is_workbook
from rucore.formats.sheets.sheet_writer import unguarded

COLUMNS = ("pid", "relationship", "related", "action", "new_relationship", "literal", "datatype", "language")
HEADER_WITHIN_ROWS = 200

_BY_KEY = {name.replace("_", ""): name for name in COLUMNS}
_NOT_A_LETTER = re.compile(r"[\W_]+")
_BLANK = f"{SEPARATORS} \xa0"
_NEEDED = "A sheet needs the columns pid, relationship and related (or literal)."
_SWALLOWED = (
    "A cell in quotation marks runs over lines that look like rows, which are not applied. "
    'If they are rows, remove the stray mark (") that begins the cell.'
)


class Row(NamedTuple):
    """Cells as they stand in the file, spaces and all; empty where the sheet has no such column."""

    number: int
    pid: str
    relationship: str
    related: str
    action: str
    new_relationship: str
    literal: str
    datatype: str
    language: str
    # "misquoted", "surplus" (it has cells past the header's end), or empty.
    flaw: str = ""


@dataclass
class Sheet:
    rows: list[Row]
    # (row number, sentence): what was assumed in reading it.
    doubts: list[tuple[int | None, str]] = field(default_factory=list)
    # Spaces surround its headings, so those around a value are layout too.
    padded: bool = False
    # The code page, if a guess at it decided what a cell says.
    guessed: str = ""


class _Header(NamedTuple):
    number: int
    cells: list[str]
    # The column that each cell names, if any.
    names: list[str | None]

    @property
    def lacking(self) -> list[str]:
        present = {"related" if name == "literal" else name for name in self.names}
        return [name for name in COLUMNS[:3] if name not in present]

    @property
    def padded(self) -> bool:
        return any(name and cell != cell.strip() for name, cell in zip(self.names, self.cells, strict=True))


def read_sheet(data: bytes, *, worksheet: str = "", encoding: str = "") -> Sheet:
    """The format is told from the content, whatever the file is called."""
    return _read_workbook(Workbook(data), worksheet) if is_workbook(data) else _read_text(data, encoding)


def _read_workbook(book: Workbook, worksheet: str) -> Sheet:
    named = [name for name in book.names if name.strip().casefold() == worksheet.strip().casefold()]
    if worksheet and not named:
        listed = ", ".join(map(quoted, book.names))
        raise Refusal("invalid", f"There is no worksheet {quoted(worksheet)}. The workbook has {listed}.")
    headers, sheets = {}, {}
    for name in named or book.visible or book.names:
        rows = enumerate(book.rows(name), 1)
        header = headers[name] = _best_header(rows)
        if not header.lacking:
            sheets[name] = _read_rows(header, rows, is_text=False)
    if not sheets:
        raise _no_header(headers.values())
    filled = [name for name, sheet in sheets.items() if sheet.rows] or list(sheets)[:1]
    if len(filled) > 1:
        listed = ", ".join(map(quoted, filled))
        detail = f"Several worksheets hold links: {listed}. Say which to use, on the page or with --worksheet."
        raise Refusal("invalid", detail, worksheets=filled)
    sheet = sheets[filled[0]]
    # Such as one with a slip in its header.
    for name, header in headers.items():
        if len(header.lacking) == 1:
            doubt = f"The worksheet {quoted(name)} is ignored, as it has no column {header.lacking[0]}."
            sheet.doubts.append((None, doubt))
    return sheet


def _read_text(data: bytes, encoding: str) -> Sheet:
    decoded = decode(data, encoding)
    separators, text = split_separator_line(decoded.text)
    headers = []
    for separator in separators:
        headers.append(header := _best_header(enumerate(text_rows(text[:1_000_000], separator, padded=False), 1)))
        if not header.lacking:
            rows = enumerate(text_rows(text, separator, padded=header.padded), 1)
            sheet = _read_rows(header, islice(rows, header.number, None), is_text=True)
            if decoded.doubtful and (doubt := _code_page_doubt(sheet.rows, decoded)):
                sheet.doubts.append(doubt)
                sheet.guessed = decoded.guessed
            return sheet
    if "\0" in text[:4000] or text.lstrip()[:100].lower().startswith(("<", "{", "%pdf")):
        raise Refusal("invalid", NOT_A_SHEET)
    raise _no_header(headers)


def _best_header(rows: Iterator[tuple[int, list[str]]]) -> _Header:
    """The first row that has the columns needed, leaving `rows` just after it; or else the nearest to that."""
    best = _Header(0, [], [])
    for number, cells in islice((row for row in rows if "".join(row[1]).strip(_BLANK)), HEADER_WITHIN_ROWS):
        header = _Header(number, cells, [_BY_KEY.get(_key(cell)) for cell in cells])
        if not header.lacking:
            return header
        if not best.number or len(header.lacking) < len(best.lacking):
            best = header
    return best


def _key(heading: str) -> str:
    return _NOT_A_LETTER.sub("", heading).casefold()


def _no_header(candidates: Iterable[_Header]) -> Refusal:
    nearest = min((header for header in candidates if header.number), key=lambda h: len(h.lacking), default=None)
    if nearest is None:
        return Refusal("invalid", f"The sheet is empty. {_NEEDED}")
    found = ", ".join(quoted(cell.strip(), 40) for cell in [*filter(str.strip, nearest.cells)][:8])
    if len(nearest.lacking) == 3:
        return Refusal("invalid", f"No row names the columns; row {nearest.number} has {found}. {_NEEDED}")
    detail = f"The header has no column {' or '.join(nearest.lacking)}; it has {found}. {_NEEDED}"
    return Refusal("invalid", detail, row=nearest.number)


def _read_rows(header: _Header, rows: Iterable[tuple[int, list[str]]], *, is_text: bool) -> Sheet:
    for name in COLUMNS:
        if header.names.count(name) > 1:
            detail = f"The header has more than one column {name}. Rename or remove all but one."
            raise Refusal("invalid", detail, row=header.number)
    places = [header.names.index(name) if name in header.names else None for name in COLUMNS]
    sheet = Sheet([], list(_header_doubts(header)), header.padded)
    width, most = len(header.cells), limits.SHEET_ROWS.value
    for number, cells in (row for row in rows if any(row[1])):
        if isinstance(cells, Swallowing):
            sheet.doubts.append((number, _SWALLOWED))
        values = ["" if place is None or place >= len(cells) else cells[place] for place in places]
        flaw = "misquoted" if isinstance(cells, Misquoted) else "surplus" if "".join(cells[width:]).strip() else ""
        if (not trimmed("".join(values)) and flaw != "misquoted") or _repeats_header(values):
            continue
        if len(sheet.rows) == most:
            raise limits.SHEET_ROWS.refusal()
        sheet.rows.append(Row._make([number, *(map(unguarded, values) if is_text else values), flaw]))
    return sheet


def _repeats_header(values: list[str]) -> bool:
    return ":" not in values[0] and [_key(value) for value in values[:2]] == ["pid", "relationship"]


def _header_doubts(header: _Header) -> Iterator[tuple[int, str]]:
    """Other columns are ignored, but one that was meant to count would change what every row does."""
    absent = {key: name for key, name in _BY_KEY.items() if name not in header.names}
    for cell, name in zip(header.cells, header.names, strict=True):
        if name is None and _key(cell) in ("datastream", "dsid"):
            yield header.number, f"The column {quoted(cell)} is ignored. Name a datastream in pid, as demo:1/THUMB."
        elif name is None and "label" not in _key(cell):
            for key in difflib.get_close_matches(_key(cell), absent, n=1, cutoff=0.85):
                yield header.number, f"The column {quoted(cell)} is ignored. Did you mean {absent[key]}?"


def _code_page_doubt(rows: list[Row], decoded: Decoded) -> tuple[int, str] | None:
    """A guess is worth a word only if it decided the letters of a cell that counts."""
    page = ENCODINGS[decoded.guessed]
    for row in rows:
        for cell in map(str, row):
            if not decoded.doubtful.isdisjoint(cell):
                return row.number, (
                    f"The file does not say how its letters are encoded. Read as {page}, "
                    f"this row has {quoted(cell)}. If that is wrong, save it as XLSX or UTF-8, or give the encoding."
                )
    return None
