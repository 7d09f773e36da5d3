"""All of a query's rows, as a file."""

from collections.abc import Iterator

from django.http.response import HttpResponseBase
from django.utils.http import content_disposition_header

from relationships.frame.attachments import attachment
from relationships.resource_index.answers import Form
from relationships.resource_index.languages.queries import Query
from relationships.resource_index.results import streaming
from relationships.resource_index.results.w3c import formats_for
from rucore.errors import Refusal, quoted
from rucore.formats.identifiers import is_outside, node_of
from rucore.formats.ntriples import Term
from rucore.formats.sheets import sheet_writer

_SHEETS = {"xlsx": "Excel", "csv": "CSV"}


def choices(form: Form) -> dict[str, str]:
    """Titles by name. The W3C's CSV and TSV are left to programs, since a spreadsheet would run their formulas."""
    standard = {format.name: format.title for format in formats_for(form) if format.name not in ("csv", "tsv")}
    return standard if form == "ask" else _SHEETS | standard


def download(query: Query, name: str, *, inverses: bool) -> HttpResponseBase:
    if name not in choices(query.form):
        raise Refusal(
            "invalid", f"{quoted(name)} is not one of this query's formats: {', '.join(choices(query.form))}."
        )
    file_name = f"results.{name}"
    if name in _SHEETS:
        return attachment(_sheet(query.as_table(), name, inverses), sheet_writer.MEDIA_TYPES[name], file_name)
    format = next(format for format in formats_for(query.form) if format.name == name)
    answer = query.run(inverses=inverses)
    response = streaming.respond(answer, format.write(answer), format.content_type)
    response["Content-Disposition"] = content_disposition_header(True, file_name) or ""
    return response


def _sheet(table: Query, name: str, inverses: bool) -> Iterator[bytes]:
    with table.run(inverses=inverses) as answer:
        rows = ([_text(term) for term in row] for row in answer.rows)
        yield from sheet_writer.sheet_chunks(name, answer.variables, rows)


def _text(term: Term | None) -> str:
    """An object is its PID, as in the sheets that can be applied."""
    if not isinstance(term, str):
        return term.text if term else ""
    return term if is_outside(node := node_of(term)) else node
