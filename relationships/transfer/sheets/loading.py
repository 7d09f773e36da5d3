"""Reading a sheet as its user says that it is laid out."""

from ontology_registry import registry
from relationships.transfer.sheets import guessing, naming
from relationships.writes.upstream import read_absent
from rucore.errors import Refusal, quoted
from rucore.formats.sheets.sheet_layout import COLUMNS, IGNORE, Layout
from rucore.formats.sheets.sheet_process import read_workbook_apart
from rucore.formats.sheets.sheet_reader import Sheet, read_sheet
from rucore.formats.sheets.sheet_workbook import is_workbook


def load_sheet(data: bytes, *, worksheet: str = "", encoding: str = "", layout: Layout | None = None) -> Sheet:
    """Read a sheet, and from a linked Fedora any object that it names and the store lacks."""
    terms, given = registry.current(), layout or Layout()

    def read(layout: Layout) -> Sheet:
        if is_workbook(data):
            return read_workbook_apart(data, worksheet, layout)
        return read_sheet(data, encoding=encoding, layout=layout)

    _check_names(terms, given)
    try:
        sheet = read(given)
    except Refusal as refusal:
        if not (glimpse := refusal.extra.get("glimpse")):
            raise
        if not (evident := guessing.evident(terms, glimpse, given)):
            advice = "" if given.is_given else f" {guessing.advice(terms, glimpse)}"
            raise Refusal(refusal.code, refusal.detail + advice, **refusal.extra) from None
        sheet = read(evident)
    sheet.doubts += [(sheet.header.number or None, doubt) for doubt in guessing.ignored_columns(terms, sheet)]
    read_absent(pid for row in sheet.rows for cell in (row.pid, row.related) for pid in naming.candidates(cell))
    return sheet


def _check_names(terms: registry.Registry, layout: Layout) -> None:
    """A slip here would otherwise be an error on every row."""
    if layout.relationship and not guessing.find_term(terms, layout.relationship):
        terms.predicate(layout.relationship)
    for role, _ in layout.columns:
        if role not in (*COLUMNS, IGNORE) and not guessing.find_term(terms, role):
            roles = ", ".join((*COLUMNS, IGNORE))
            raise Refusal(
                "invalid", f"A column cannot be {quoted(role)}. Use one of {roles}, or a relationship's name."
            )
