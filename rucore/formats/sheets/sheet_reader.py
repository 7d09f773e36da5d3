"""A spreadsheet of links, in any format and layout that people save: finds the header, and reads the rows."""

import bisect
import difflib
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from functools import partial
from itertools import islice, zip_longest

from rucore import limits
from rucore.errors import Refusal, quoted
from rucore.formats.identifiers import trimmed
from rucore.formats.sheets.sheet_encoding import ENCODINGS, NOT_A_SHEET, Decoded, decode
from rucore.formats.sheets.sheet_glimpse import Glimpse, likely_header
from rucore.formats.sheets.sheet_hidden import hidden_rows
from rucore.formats.sheets.sheet_layout import COLUMNS, ROLE_BY_KEY, Header, Layout, key_of
from rucore.formats.sheets.sheet_rows import Rows
from rucore.formats.sheets.sheet_text import SEPARATORS, Misquoted, Swallowing, split_separator_line, text_rows
from rucore.formats.sheets.sheet_workbook import Workbook, is_workbook
from rucore.formats.sheets.sheet_writer import unguarded

HEADER_WITHIN_ROWS = 200

_BLANK = f"{SEPARATORS} \xa0"
_NEEDED = "A sheet needs the columns pid, relationship and related (or literal)."
_SWALLOWED = (
    "A cell in quotation marks runs over lines that look like rows, which are not applied. "
    'If they are rows, remove the stray mark (") that begins the cell.'
)
_ROWS_NAMED = 10
_PID, _RELATIONSHIP, _RELATED, _ACTION, _LITERAL = map(COLUMNS.index, (*COLUMNS[:4], "literal"))

Numbered = tuple[int, list[str]]


@dataclass
class Sheet:
    header: Header
    glimpse: Glimpse
    # One for each filled `related` cell, so a row of the file may give several.
    rows: Rows = field(default_factory=Rows)
    # (row number, sentence): what was assumed in reading it.
    doubts: list[tuple[int | None, str]] = field(default_factory=list)
    # The code page, if a guess at it decided what a cell says.
    guessed: str = ""

    @property
    def padded(self) -> bool:
        """Spaces surround its headings, so those around a value are layout too."""
        return self.header.padded


def read_sheet(data: bytes, *, worksheet: str = "", encoding: str = "", layout: Layout | None = None) -> Sheet:
    """The format is told from the content. A refusal for want of columns has a `glimpse` of those that there are."""
    layout = layout or Layout()
    return _read_workbook(data, worksheet, layout) if is_workbook(data) else _read_text(data, encoding, layout)


def _read_workbook(data: bytes, worksheet: str, layout: Layout) -> Sheet:
    book = Workbook(data)
    named = [name for name in book.names if name.strip().casefold() == worksheet.strip().casefold()]
    if worksheet and not named:
        listed = ", ".join(map(quoted, book.names))
        raise Refusal("invalid", f"There is no worksheet {quoted(worksheet)}. The workbook has {listed}.")
    tops, sheets = {}, {}
    for name in named or book.visible or book.names:
        rows = enumerate(book.rows(name), 1)
        top = tops[name] = _Top(rows, layout)
        if not top.header.faults:
            sheets[name] = _read_rows(top.header, top.below(rows), is_text=False)
    if not sheets:
        raise _no_header(tops, named_worksheets=len(tops) > 1 or bool(named))
    filled = [name for name, sheet in sheets.items() if sheet.rows] or list(sheets)[:1]
    if len(filled) > 1:
        listed = ", ".join(map(quoted, filled))
        detail = f"Several worksheets hold links: {listed}. Say which to use, on the page or with --worksheet."
        raise Refusal("invalid", detail, worksheets=filled)
    sheet = sheets[filled[0]]
    sheet.glimpse.worksheet = filled[0] * (len(tops) > 1)
    # Such as one with a slip in its header.
    for name, top in tops.items():
        if top.header.faults == 1:
            doubt = f"The worksheet {quoted(name)} is ignored, as it has no column {top.header.lacking[0]}."
            sheet.doubts.append((None, doubt))
    sheet.doubts += _hidden_doubts(sheet.rows, hidden_rows(data, filled[0]))
    return sheet


def _read_text(data: bytes, encoding: str, layout: Layout) -> Sheet:
    decoded = decode(data, encoding)
    separators, text = split_separator_line(decoded.text)
    tops = {}
    for separator in separators:
        tops[separator] = top = _Top(enumerate(text_rows(text[:1_000_000], separator, padded=False), 1), layout)
        if not top.header.faults and not layout.names_no_heading:
            break
    else:
        if "\0" in text[:4000] or text.lstrip()[:100].lower().startswith(("<", "{", "%pdf")):
            raise Refusal("invalid", NOT_A_SHEET)
        separator = max(tops, key=lambda separator: tops[separator].likeness)
        if (top := tops[separator]).header.faults:
            raise _no_header(tops, named_worksheets=False)
    rows = enumerate(text_rows(text, separator, padded=top.header.padded), 1)
    sheet = _read_rows(top.header, islice(rows, top.header.number, None), is_text=True)
    if decoded.doubtful and (doubt := _code_page_doubt(sheet.rows, decoded)):
        sheet.doubts.append(doubt)
        sheet.guessed = decoded.guessed
    return sheet


class _Top:
    """The first filled rows of a worksheet, and the one of them that comes nearest to being its header."""

    def __init__(self, rows: Iterator[Numbered], layout: Layout) -> None:
        self._seen: list[Numbered] = []
        self.header = Header(0, [], layout)
        # Columns that are given by number could fit any row, so the header is looked for as if none were given.
        sought = Layout() if layout.names_no_heading else layout
        for number, cells in islice((row for row in rows if "".join(row[1]).strip(_BLANK)), HEADER_WITHIN_ROWS):
            self._seen.append((number, cells))
            header = Header(number, cells, sought)
            if not self.header.number or header.faults < self.header.faults:
                self.header = header
            if not header.faults:
                break
        self.is_ours = not self.header.faults
        self.likely = (self.header.number, self.header.cells) if self.is_ours else likely_header(self._seen)
        if layout.names_no_heading:
            self.header = Header(*self.likely, layout)

    def below(self, rest: Iterable[Numbered]) -> Iterator[Numbered]:
        yield from (row for row in self._seen if row[0] > self.header.number)
        yield from rest

    @property
    def likeness(self) -> tuple[bool, int, int]:
        """How much it looks like a table of links."""
        width = len(self.likely[1])
        alike = sum(len(cells) == width for _, cells in self._seen)
        return self.is_ours, any(column.names_objects for column in self.glimpse().columns), alike

    def glimpse(self) -> Glimpse:
        glimpse = Glimpse(*self.likely)
        for number, cells in self._seen:
            if number > glimpse.header_row:
                glimpse.take(cells)
        return glimpse


def _no_header(tops: Mapping[str, _Top], *, named_worksheets: bool) -> Refusal:
    name = max(tops, key=lambda name: tops[name].likeness, default="")
    nearest = min((top.header for top in tops.values() if top.header.cells), key=lambda h: h.faults, default=None)
    if nearest is None:
        return Refusal("invalid", f"The sheet is empty. {_NEEDED}")
    glimpse = tops[name].glimpse()
    glimpse.worksheet = name * named_worksheets
    refusal = partial(Refusal, "invalid", glimpse=glimpse)
    found = _listed(nearest.cells)
    if nearest.not_found:
        found = _listed(tops[name].likely[1]) or found
        return refusal(f"The sheet has no column {' or '.join(map(quoted, nearest.not_found))}; it has {found}.")
    if nearest.layout.is_given and nearest.lacking == ["relationship"]:
        return refusal("The sheet names no relationship. Choose one for all its rows, or give --relationship.")
    if len(nearest.lacking) == 3:
        return refusal(f"No row names the columns; row {nearest.number} has {found}. {_NEEDED}")
    detail = f"The header has no column {' or '.join(nearest.lacking)}; it has {found}. {_NEEDED}"
    return refusal(detail, row=nearest.number)


def _listed(cells: list[str]) -> str:
    filled = [quoted(cell.strip(), 40) for cell in cells if cell.strip()]
    return ", ".join(filled[:8]) + f" and {len(filled) - 8:,} more" * (len(filled) > 8)


def _read_rows(header: Header, rows: Iterable[Numbered], *, is_text: bool) -> Sheet:
    sheet = Sheet(header, Glimpse(header.number, header.cells), doubts=list(_header_doubts(header)))
    for role in header.doubled():
        for _, cells in islice(rows, HEADER_WITHIN_ROWS):
            sheet.glimpse.take(cells)
        detail = f"The header has more than one column {role}. Rename or remove all but one."
        raise Refusal("invalid", detail, row=header.number, glimpse=sheet.glimpse)
    places = [next(iter(header.places(role)), None) for role in COLUMNS]
    spread = _spreader(header) if header.layout.is_given else None
    width, most, unlinked = len(header.cells), limits.SHEET_ROWS.value, []
    for number, cells in (row for row in rows if any(row[1])):
        if isinstance(cells, Swallowing):
            sheet.doubts.append((number, _SWALLOWED))
        values = ["" if place is None or place >= len(cells) else cells[place] for place in places]
        flaw = "misquoted" if isinstance(cells, Misquoted) else "surplus" if "".join(cells[width:]).strip() else ""
        if _repeats_header(values, cells, header):
            continue
        sheet.glimpse.take(cells)
        links = spread(values, cells) if spread and flaw != "misquoted" else [values]
        if not (links or flaw) and trimmed(values[_PID]):
            unlinked.append(number)
        for link in links:
            if trimmed("".join(link[:-1])) or flaw == "misquoted":
                sheet.rows.append((number, *(map(unguarded, link) if is_text else link), flaw))
        if len(sheet.rows) > most:
            raise limits.SHEET_ROWS.refusal()
    if header.number and header.layout.names_no_heading and not any(c.names_objects for c in sheet.glimpse.columns):
        # With no PID to go by, a first row of identifiers looks just like headings.
        sheet.doubts.append((header.number, "This row is read as the headings. If it is a link, add a row above it."))
    if unlinked:
        sheet.doubts.append((unlinked[0], f"{_rows_named(unlinked)} passed over, having nothing to link to."))
    return sheet


def _spreader(header: Header) -> Callable[[list[str], list[str]], list[list[str]]]:
    """Makes a row of a sheet that is laid out otherwise into a row of ours for each link that it has."""
    layout, names = header.layout, header.places("relationship")
    # (the place of a related object, the place of its relationship, or else the relationship itself)
    targets: list[tuple[int, int | None, str]] = [
        (place, name, "") for place, name in zip_longest(header.places("related"), names) if place is not None
    ]
    targets += [(place, None, relationship) for relationship, place in header.by_heading]

    def spread(values: list[str], cells: list[str]) -> list[list[str]]:
        def cell(place: int | None) -> str:
            return cells[place] if place is not None and place < len(cells) and trimmed(cells[place]) else ""

        def link(relationship: str, related: str) -> list[str]:
            made = values.copy()
            made[_RELATIONSHIP] = relationship or cell(names[0] if len(names) == 1 else None) or layout.relationship
            made[_RELATED], made[_ACTION] = related, trimmed(values[_ACTION]) or layout.action
            return made

        links = [link(fixed or cell(name), cell(place)) for place, name, fixed in targets if cell(place)]
        # An empty cell beside a relationship's name is a slip, or means its only link. Elsewhere it is no link.
        stands_alone = values[_LITERAL].strip() or (len(names) == 1 and cell(names[0]))
        return links or [link("", "")] * bool(stands_alone)

    return spread


def _repeats_header(values: list[str], cells: list[str], header: Header) -> bool:
    if ":" in values[0]:
        return False
    return cells == header.cells or [key_of(value) for value in values[:2]] == ["pid", "relationship"]


def _header_doubts(header: Header) -> Iterator[tuple[int, str]]:
    """Other columns are ignored, but one that was meant to count would change what every row does."""
    absent = {key: name for key, name in ROLE_BY_KEY.items() if name not in (*header.roles, "position")}
    for cell, role in zip(header.cells, header.roles, strict=True):
        if role is None and key_of(cell) in ("datastream", "dsid"):
            yield header.number, f"The column {quoted(cell)} is ignored. Name a datastream in pid, as demo:1/THUMB."
        elif role is None and "label" not in key_of(cell):
            for key in difflib.get_close_matches(key_of(cell), absent, n=1, cutoff=0.85):
                yield header.number, f"The column {quoted(cell)} is ignored. Did you mean {absent[key]}?"


def _hidden_doubts(rows: Rows, hidden: list[range]) -> Iterator[tuple[int, str]]:
    starts = [span.start for span in hidden]
    numbers = (row.number for row in (rows if hidden else ()))
    if found := list(dict.fromkeys(n for n in numbers if n in hidden[bisect.bisect(starts, n) - 1])):
        advice = "To leave such rows out, delete them or copy the visible ones to a new sheet."
        yield found[0], f"{_rows_named(found)} hidden or filtered out, but applied like the rest. {advice}"


def _rows_named(numbers: list[int]) -> str:
    if len(numbers) == 1:
        return "This row is"
    more = f" and {len(numbers) - _ROWS_NAMED:,} more" * (len(numbers) > _ROWS_NAMED)
    return f"Rows {', '.join(map(str, numbers[:_ROWS_NAMED]))}{more} are"


def _code_page_doubt(rows: Rows, decoded: Decoded) -> tuple[int, str] | None:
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
