"""RDF/XML, Turtle and JSON-LD as a graph. The syntax is told from the content, and nothing is ever fetched."""

import json
import re
from typing import Any, NamedTuple

from lxml import etree
from rdflib import OWL, RDF, Graph
from rdflib.plugins.parsers.notation3 import BadSyntax

from rucore import limits
from rucore.errors import Refusal, quoted
from rucore.formats import xml
from rucore.formats.sheets.sheet_encoding import decode

# Stands in for the file's own address, so that relative URIs can be told apart afterwards.
NO_BASE = "http://no-base.invalid/"

_XML_BASE = f"{{{xml.XML_NAMESPACE}}}base"
_XML_START = re.compile(r"\s*<(?:[?!]|[\w.-]+>|[\w.:-]+\s)")
_SPACE_BEFORE_DECLARATION = re.compile(rb"\A(?:\xef\xbb\xbf)?\s+(?=<\?xml)")
# What people pick by mistake, by how it begins.
_OTHER_KINDS = {
    r"(?i)\s*<(?:!doctype )?html\b": "a web page, perhaps one about the ontology",
    r"PK\x03\x04|\x1f\x08": "an archive, which must be unpacked first",
    r"\s*(?:Prefix|Ontology)\(": "in OWL's functional syntax, which is not RDF",
    r"\s*(?:Prefix|Ontology): +(?:[\w-]*: *)?<": "in OWL's Manchester syntax, which is not RDF",
    r"\s*format-version:": "in the OBO format, which is not RDF",
}
_JSON_START = re.compile(r"\s*(?:\[\s*)?\{")
_TURTLE_TEXT_OR_SPACE = re.compile(r"""("{3}|'{3}|"|')(?:\\.|(?!\1).)*+\1?|<[^>\n]*+|#[^\n]*+|\\.|\xa0""", re.DOTALL)
_FORMATS = "Save the ontology as RDF/XML, Turtle or JSON-LD."


class Parsed(NamedTuple):
    graph: Graph
    # The base that an XML file's root names, and whether it says so in the standard way.
    base: str = ""
    base_is_standard: bool = False
    warnings: tuple[str, ...] = ()


def parse(data: bytes) -> Parsed:
    limits.ONTOLOGY_BYTES.check(len(data))
    if not data.strip():
        raise Refusal("invalid", "The file is empty. Download or save the ontology again.")
    # Without their zero bytes and marks, UTF-16 and UTF-32 begin like ASCII.
    start = data[:4096].replace(b"\0", b"").decode("ascii", "ignore")
    for pattern, kind in _OTHER_KINDS.items():
        if re.match(pattern, start):
            raise Refusal("invalid", f"The file is {kind}. {_FORMATS}")
    if _XML_START.match(start):
        return _parse_xml(data)
    try:
        decoded = decode(data)
    except Refusal:
        raise Refusal("invalid", f"The file is not text in any usual encoding. {_FORMATS}") from None
    text, guessed = re.sub("\r\n?", "\n", decoded.text), decoded.guessed
    graph = _graph(_local_json(text), "json-ld", "JSON-LD") if _JSON_START.match(text) else _parse_turtle(text)
    doubt = f"The file is not UTF-8, and was read as {guessed}. If accents look wrong, save it as UTF-8 and load again."
    return Parsed(graph, warnings=(doubt,) if guessed else ())


def _parse_xml(data: bytes) -> Parsed:
    root = xml.parse(_SPACE_BEFORE_DECLARATION.sub(b"", data))
    if root.tag == f"{{{OWL}}}Ontology" and f"{{{RDF}}}about" not in root.attrib:
        raise Refusal("invalid", f"The file is in OWL/XML, which is not RDF. {_FORMATS}")
    if str(RDF) not in root.nsmap.values():
        raise Refusal("invalid", f"The file is XML, but not RDF: its root is {quoted(str(root.tag))}. {_FORMATS}")
    # Fedora's own file says `base` for `xml:base`, and rdflib resolves nothing against an info: or urn: base.
    standard = root.get(_XML_BASE, "")
    base = standard or root.get("base", "")
    if not standard.startswith(("http://", "https://")):
        etree.strip_attributes(root, "base")
        root.set(_XML_BASE, NO_BASE)
    return Parsed(_graph(etree.tostring(root), "xml", "RDF/XML"), base, bool(standard))


def _parse_turtle(text: str) -> Graph:
    # Text pasted from a web page has no-break spaces, which rdflib would take for part of a name.
    text = _TURTLE_TEXT_OR_SPACE.sub(lambda found: " " if found[0] == "\xa0" else found[0], text)
    # rdflib's parser runs off the end of a file whose last line has no line break.
    return _graph(f"{text}\n", "turtle", "Turtle")


def _local_json(text: str) -> str:
    """The JSON-LD, once it is certain that rdflib will find no context in it to fetch."""
    try:
        waiting: list[tuple[str, Any]] = [("", json.loads(text))]
    except (ValueError, RecursionError) as error:
        raise Refusal("invalid", f"The file is not valid JSON: {error}.") from None
    while waiting:
        key, value = waiting.pop()
        if isinstance(value, dict):
            waiting += value.items()
        elif isinstance(value, list):
            waiting += [(key, item) for item in value]
        elif key in ("@context", "@import") and isinstance(value, str):
            raise Refusal(
                "invalid",
                f"The file's context is at {quoted(value, 200)}, and nothing is ever fetched. "
                "Paste the context into the file, or use the ontology's RDF/XML or Turtle.",
            )
    return text


def _graph(data: str | bytes, syntax: str, called: str) -> Graph:
    parsed = Graph(bind_namespaces="none")
    try:
        parsed.parse(data=data, format=syntax, publicID=NO_BASE)
    except BadSyntax as error:
        # At the end of a file, rdflib counts lines that are not there.
        line = min(error.lines + 1, len(data.rstrip().splitlines()))
        detail = f"The file begins like neither XML nor JSON, and is not valid Turtle at line {line}"
        raise Refusal("invalid", f"{detail}: {quoted(error._why)}.") from None
    except Exception as error:
        # rdflib's parsers have no error class in common, and fail on damaged files with built-in ones too.
        cause = re.sub(r"^.*?:\d+:\d+: ", "", str(error)) or type(error).__name__
        raise Refusal("invalid", f"The file is not valid {called}: {quoted(cause, 200)}.") from None
    # JSON-LD puts what stands under a named @graph beside the graph that was asked for.
    for triple, _ in list(parsed.store.triples((None, None, None), None)) if syntax == "json-ld" else ():
        parsed.add(triple)
    return parsed
