"""Tables as Fedora writes them, oddities included, since its clients parse them by hand."""

from collections.abc import Iterator

from relationships.resource_index.answers import Answer
from relationships.resource_index.results.fedora_triples import (
    json_results,
    json_string,
    literal_attributes,
    xml_attribute,
    xml_text,
)
from rucore.formats.ntriples import Term

_DECLARATION = '<?xml version="1.0" encoding="UTF-8"?>\n'
_RESULTS_2007 = "http://www.w3.org/2007/SPARQL/results#"


def write_csv(answer: Answer) -> Iterator[str]:
    yield ",".join(f'"{name}"' for name in answer.variables) + "\n"
    for row in answer.rows:
        yield ",".join([_csv_cell(term) for term in row]) + "\n"


def _csv_cell(term: Term | None) -> str:
    text = _one_line(term).replace("\\", "\\\\")
    return '"' + text.replace('"', '""') + '"' if "," in text or '"' in text else text


def write_tsv(answer: Answer) -> Iterator[str]:
    yield "\t".join(answer.variables) + "\n"
    for row in answer.rows:
        yield "\t".join([_one_line(term).replace("\\", "\\\\").replace("\t", " ") for term in row]) + "\n"


def write_json(answer: Answer) -> Iterator[str]:
    names = [json_string(name) for name in answer.variables]
    return json_results(
        "{"
        + ",".join([f"{name} : {json_string(_one_line(term))}" for name, term in zip(names, row, strict=True)])
        + "}"
        for row in answer.rows
    )


def _one_line(term: Term | None) -> str:
    return "null" if term is None else (term if isinstance(term, str) else term.text).replace("\n", " ")


def write_simple(answer: Answer) -> Iterator[str]:
    width = max(map(len, answer.variables), default=0)
    names = [name.ljust(width) for name in answer.variables]
    for row in answer.rows:
        yield "".join([f"{name} : {_simple_term(term)}\n" for name, term in zip(names, row, strict=True)]) + "\n"


def _simple_term(term: Term | None) -> str:
    if term is None:
        return "null"
    if isinstance(term, str):
        return f"_node{term[2:]}" if term.startswith("_:") else f"<{term}>"
    text = term.text.replace("\\", "\\\\").replace('"', '\\"')
    return f'"{text}"' + (f"@{term.language}" if term.language else f"^^{term.datatype}" if term.datatype else "")


def write_sparql(answer: Answer) -> Iterator[str]:
    """The draft of 2004, in which each value's element is named after its variable."""
    names = [f"_{name}" if name[0].isdigit() else name for name in answer.variables]
    yield f'{_DECLARATION}<sparql xmlns="http://www.w3.org/2001/sw/DataAccess/rf1/result">\n  <head>\n'
    yield "".join(f'    <variable name="{name}"/>\n' for name in names) + "  </head>\n  <results>\n"
    for row in answer.rows:
        cells = [f"      {_draft_element(name, term)}\n" for name, term in zip(names, row, strict=True)]
        yield f"    <result>\n{''.join(cells)}    </result>\n"
    yield "  </results>\n</sparql>\n"


def _draft_element(name: str, term: Term | None) -> str:
    if term is None:
        return f'<{name} bound="false"/>'
    if not isinstance(term, str):
        return f"<{name}{literal_attributes(term.datatype, term.language)}>{_escaped(term.text)}</{name}>"
    if term.startswith("_:"):
        return f'<{name} bnodeid="{xml_attribute(term[2:])}"/>'
    return f'<{name} uri="{xml_attribute(term)}"/>'


def write_sparql_w3c(answer: Answer) -> Iterator[str]:
    """The W3C's elements, in a namespace that is not the W3C's."""
    yield (
        f'{_DECLARATION}<sparql xmlns="{_RESULTS_2007}" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance" '
        f'xsi:schemaLocation="{_RESULTS_2007} http://www.w3.org/2007/SPARQL/result.xsd">\n\t<head>\n'
    )
    yield "".join(f'\t\t<variable name="{name}"/>\n' for name in answer.variables) + "\t</head>\n\t<results>\n"
    for row in answer.rows:
        cells = [
            f'\t\t\t<binding name="{name}">{_w3c_element(term)}</binding>\n'
            for name, term in zip(answer.variables, row, strict=True)
            if term is not None
        ]
        yield f"\t\t<result>\n{''.join(cells)}\t\t</result>\n"
    yield "\t</results>\n</sparql>\n"


def _w3c_element(term: Term) -> str:
    if not isinstance(term, str):
        return f"<literal{literal_attributes(term.datatype, term.language)}>{_escaped(term.text)}</literal>"
    return f"<bnode>{_escaped(term[2:])}</bnode>" if term.startswith("_:") else f"<uri>{_escaped(term)}</uri>"


def _escaped(text: str) -> str:
    return xml_text(text).replace('"', "&quot;").replace("'", "&apos;")
