"""The W3C's formats for query results."""

import re
from collections.abc import Callable, Iterator, Sequence
from itertools import islice
from json.encoder import encode_basestring as json_string
from typing import NamedTuple

from relationships.resource_index.answers import Answer, Form
from relationships.resource_index.results.fedora_triples import literal_attributes, write_rdf_xml, xml_text
from rucore.formats import ntriples
from rucore.formats.ntriples import Term

_MOST_ROWS_AT_ONCE, _CHARACTERS_AT_ONCE = 250, 1_000_000
_NEEDS_QUOTES = re.compile(r'[",\r\n]')


def write_json(answer: Answer) -> Iterator[str]:
    if answer.form == "ask":
        yield f'{{"head":{{}},"boolean":{_truth(answer)}}}\n'
        return
    names = [json_string(name) for name in answer.variables]
    yield f'{{"head":{{"vars":[{",".join(names)}]}},"results":{{"bindings":['
    comma, size = "", 8
    while batch := list(islice(answer.rows, size)):
        columns = map(_json_cells, names, zip(*batch, strict=True))
        rows = [cells[1:] for cells in map("".join, zip(*columns, strict=True))] or [""] * len(batch)
        text = comma + "\n{" + "},\n{".join(rows) + "}"
        yield text
        comma, size = ",", min(size * _CHARACTERS_AT_ONCE // len(text) + 1, _MOST_ROWS_AT_ONCE)
    yield "\n]}}\n"


def _json_cells(name: str, column: Sequence[Term | None]) -> list[str]:
    """Each with a comma before it. Going by columns, with URIs done in line, halves the time of a long answer."""
    return [
        f',{name}:{{"type":"uri","value":{json_string(term)}}}'
        if type(term) is str and term[:2] != "_:"
        else ("" if term is None else f",{name}:{_json_term(term)}")
        for term in column
    ]


def _json_term(term: Term) -> str:
    """A blank node or a literal."""
    if isinstance(term, str):
        return f'{{"type":"bnode","value":{json_string(term[2:])}}}'
    text, datatype, language = term
    if datatype:
        return f'{{"type":"literal","value":{json_string(text)},"datatype":{json_string(datatype)}}}'
    if language:
        return f'{{"type":"literal","value":{json_string(text)},"xml:lang":{json_string(language)}}}'
    return f'{{"type":"literal","value":{json_string(text)}}}'


def write_xml(answer: Answer) -> Iterator[str]:
    yield '<?xml version="1.0" encoding="UTF-8"?>\n<sparql xmlns="http://www.w3.org/2005/sparql-results#">\n'
    if answer.form == "ask":
        yield f"<head/>\n<boolean>{_truth(answer)}</boolean>\n</sparql>\n"
        return
    names = answer.variables
    yield "<head>" + "".join(f'<variable name="{name}"/>' for name in names) + "</head>\n<results>\n"
    for row in answer.rows:
        cells = [
            f'<binding name="{name}">{_xml_term(term)}</binding>'
            for name, term in zip(names, row, strict=True)
            if term is not None
        ]
        yield f"<result>{''.join(cells)}</result>\n"
    yield "</results>\n</sparql>\n"


def _xml_term(term: Term) -> str:
    if isinstance(term, str):
        return f"<bnode>{xml_text(term[2:])}</bnode>" if term.startswith("_:") else f"<uri>{xml_text(term)}</uri>"
    return f"<literal{literal_attributes(term.datatype, term.language)}>{xml_text(term.text)}</literal>"


def write_csv(answer: Answer) -> Iterator[str]:
    if answer.form == "ask":
        yield f"boolean\r\n{_truth(answer)}\r\n"
        return
    yield ",".join(answer.variables) + "\r\n"
    for row in answer.rows:
        yield ",".join([_csv_cell(term) for term in row]) + "\r\n"


def _csv_cell(term: Term | None) -> str:
    text = "" if term is None else term if isinstance(term, str) else term.text
    return '"' + text.replace('"', '""') + '"' if _NEEDS_QUOTES.search(text) else text


def write_tsv(answer: Answer) -> Iterator[str]:
    if answer.form == "ask":
        yield f"?boolean\n{_truth(answer)}\n"
        return
    yield "\t".join(f"?{name}" for name in answer.variables) + "\n"
    for row in answer.rows:
        yield "\t".join(["" if term is None else ntriples.spell(term) for term in row]) + "\n"


def _truth(answer: Answer) -> str:
    return "true" if answer.boolean else "false"


class ResultFormat(NamedTuple):
    # Also the extension of a downloaded file.
    name: str
    title: str
    # The first is the proper one; clients also ask by the others.
    media_types: tuple[str, ...]
    write: Callable[[Answer], Iterator[str]]

    @property
    def content_type(self) -> str:
        return f"{self.media_types[0]}; charset=utf-8"


TABLE_FORMATS = (
    ResultFormat("json", "JSON", ("application/sparql-results+json", "application/json"), write_json),
    ResultFormat("xml", "XML", ("application/sparql-results+xml", "application/xml", "text/xml"), write_xml),
    ResultFormat("csv", "CSV", ("text/csv",), write_csv),
    ResultFormat("tsv", "TSV", ("text/tab-separated-values",), write_tsv),
)
GRAPH_FORMATS = (
    ResultFormat(
        "ttl", "Turtle", ("text/turtle", "application/x-turtle"), lambda answer: ntriples.write_turtle(answer.triples)
    ),
    ResultFormat(
        "nt",
        "N-Triples",
        ("application/n-triples", "text/plain"),
        lambda answer: ntriples.write_ntriples(answer.triples),
    ),
    ResultFormat(
        "rdf", "RDF/XML", ("application/rdf+xml", "application/xml"), lambda answer: write_rdf_xml(answer.triples)
    ),
)


def formats_for(form: Form) -> tuple[ResultFormat, ...]:
    """The default comes first."""
    return GRAPH_FORMATS if form == "graph" else TABLE_FORMATS
