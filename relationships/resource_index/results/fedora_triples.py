"""Triples as Fedora writes them, for /fedora/risearch and an object's relationships."""

import json
import re
from collections.abc import Callable, Iterable, Iterator
from itertools import groupby
from typing import NamedTuple

from rucore.errors import Refusal, quoted
from rucore.formats import ntriples
from rucore.formats.namespaces import RDF
from rucore.formats.ntriples import Term, UriTriple
from rucore.formats.rules import split_predicate

_NOT_ASCII = re.compile(r"[^\x00-\x7f]")
# Parsers turn a raw carriage return into a line feed. No XML can hold the other controls, which a query can make.
_IN_TEXT = str.maketrans(
    {chr(code): "\ufffd" for code in (*range(9), 11, 12, *range(14, 32), 0xFFFE, 0xFFFF)}
    | {"&": "&amp;", "<": "&lt;", ">": "&gt;", "\r": "&#13;"}
)
_IN_ATTRIBUTE = _IN_TEXT | str.maketrans({'"': "&quot;", "\n": "&#10;", "\t": "&#9;"})
_SPECIAL = re.compile(r'[\x00-\x1f&<>"\ufffe\uffff]')


def xml_text(text: str) -> str:
    return text.translate(_IN_TEXT) if _SPECIAL.search(text) else text


def xml_attribute(text: str) -> str:
    return text.translate(_IN_ATTRIBUTE) if _SPECIAL.search(text) else text


def literal_attributes(datatype: str, language: str, datatype_name: str = "datatype") -> str:
    if datatype:
        return f' {datatype_name}="{xml_attribute(datatype)}"'
    return f' xml:lang="{xml_attribute(language)}"' if language else ""


def write_ntriples(triples: Iterable[UriTriple]) -> Iterator[str]:
    """The 2004 form, which is ASCII."""
    for line in ntriples.write_ntriples(triples):
        yield line if line.isascii() else _NOT_ASCII.sub(ntriples.escaped, line)


def write_rdf_xml(triples: Iterable[UriTriple]) -> Iterator[str]:
    yield f'<?xml version="1.0" encoding="UTF-8"?>\n<rdf:RDF\n\txmlns:rdf="{RDF}">\n'
    for subject, run in groupby(triples, key=lambda triple: triple[0]):
        yield f"\n<rdf:Description {_reference('about', subject)}>\n"
        yield from (_property(predicate, target) for _, predicate, target in run)
        yield "</rdf:Description>\n"
    yield "\n</rdf:RDF>"


def _reference(attribute: str, node: str) -> str:
    return f'rdf:nodeID="{node[2:]}"' if node.startswith("_:") else f'rdf:{attribute}="{xml_attribute(node)}"'


def _property(predicate: str, target: Term) -> str:
    namespace, name = split_predicate(predicate)
    if not name:
        raise Refusal("invalid", f"RDF/XML cannot write the predicate {quoted(predicate)}. Choose another format.")
    start = f'\t<{name} xmlns="{xml_attribute(namespace)}"'
    if isinstance(target, str):
        return f"{start} {_reference('resource', target)}/>\n"
    attributes = literal_attributes(target.datatype, target.language, "rdf:datatype")
    return f"{start}{attributes}>{xml_text(target.text)}</{name}>\n"


def json_string(text: str) -> str:
    return json.dumps(text, ensure_ascii=False)


def json_results(rows: Iterable[str]) -> Iterator[str]:
    yield '{"results":[\n'
    comma = ""
    for row in rows:
        yield f"{comma}{row}\n"
        comma = ","
    yield "]}"


def write_json(triples: Iterable[UriTriple]) -> Iterator[str]:
    return json_results(
        f"{{{json_string(subject)} : {{{json_string(predicate)} : [ {_json_value(target)} ] }} }}"
        for subject, predicate, target in triples
    )


def _json_value(target: Term) -> str:
    if isinstance(target, str):
        return f'{{"type":"{"bnode" if target.startswith("_:") else "uri"}", "value":{json_string(target)}}}'
    return f'{{"type":"literal", "value":{json_string(target.text)}, "datatype":""}}'


class TripleFormat(NamedTuple):
    media_type: str
    write: Callable[[Iterable[UriTriple]], Iterator[str]]


N_TRIPLES = TripleFormat("text/plain", write_ntriples)
TURTLE = TripleFormat("application/x-turtle", ntriples.write_turtle)
NOTATION_3 = TripleFormat("text/rdf+n3", ntriples.write_turtle)
RDF_XML = TripleFormat("application/rdf+xml", write_rdf_xml)
JSON = TripleFormat("application/json", write_json)
