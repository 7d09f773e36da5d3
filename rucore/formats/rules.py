"""What a new statement must satisfy: Fedora's written rules, its validator, and the RDF parser behind that."""

import ipaddress
import re
from datetime import datetime
from functools import lru_cache
from typing import NamedTuple
from xml.parsers import expat

from rucore import limits
from rucore.errors import Refusal, quoted
from rucore.formats.identifiers import (
    NAME_CHARACTERS,
    NAME_START,
    RELS_EXT,
    document_of,
    is_absolute_uri,
    is_outside,
    uri_of,
)
from rucore.formats.namespaces import DC, FOXML, MODEL, OAI_DC, RDF, VIEW, XSD
from rucore.formats.triples import Literal, Triple

MODEL_LINKS = ("hasModel", "hasService", "isDeploymentOf", "isContractorOf")
DATATYPES = ("int", "long", "float", "double", "dateTime")

_RDF_SYNTAX = {
    *("RDF", "Description", "ID", "about", "parseType", "resource", "nodeID", "datatype", "li"),
    *("aboutEach", "aboutEachPrefix", "bagID"),
}
_XML_NAMESPACES = {"http://www.w3.org/2000/xmlns/", "http://www.w3.org/XML/1998/namespace"}
NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_LANGUAGE = re.compile(r"[A-Za-z]{1,8}(-[A-Za-z0-9]{1,8})*")
_IP_HOST = re.compile(r"[^:]+://\[(.*?)\](.*)")
_PORT = re.compile(r"(:[0-9]*)?([/?#]|\Z)")
_INTEGER = re.compile(r"[+-]?0*[0-9]{1,19}")
# What both Java and XML Schema read as a number: so neither INF nor Infinity.
_FLOAT = re.compile(r"[+-]?([0-9]+(\.[0-9]*)?|\.[0-9]+)([eE][+-]?[0-9]+)?|NaN")
_DATE_TIME = re.compile(r"([0-9]{4}-[0-9]{2}-[0-9]{2}T[0-9]{2}:[0-9]{2}:[0-9]{2})(\.[0-9]{1,3})?Z?")


class Breach(NamedTuple):
    code: str
    detail: str
    # False for the few written rules that a real Fedora does not check.
    fedora_refuses: bool = True


@lru_cache(maxsize=4096)
def split_predicate(uri: str) -> tuple[str, str]:
    """A predicate's namespace and XML name. The name is empty if RDF/XML cannot write the predicate."""
    tail = NAME_CHARACTERS.match(uri[::-1])
    start = NAME_START.search(uri, len(uri) - (tail.end() if tail else 0))
    cut = start.start() if start else len(uri)
    return uri[:cut], uri[cut:]


def check_text(text: str, what: str) -> str:
    """Refuse text that no XML document, and so no Fedora object, can hold."""
    if found := NOT_XML.search(text):
        raise Refusal("invalid", _bad_character(what, found[0]))
    return text


def fedora_length(text: str) -> int:
    """Java counts in UTF-16 units, so an emoji is two."""
    return len(text.encode("utf-16-le", "surrogatepass")) // 2


@lru_cache(maxsize=4096)
def is_fedora_name(name: str) -> bool:
    """Whether Fedora's parser takes a name that ours does. Like expat, it knows only the letters of Unicode 2."""
    try:
        return name.isascii() or bool(expat.ParserCreate().Parse(f"<{name}/>", True))
    except (expat.ExpatError, UnicodeError):
        return False


def is_fedora_uri(uri: str) -> bool:
    try:
        return is_absolute_uri(uri) and (
            not (host := _IP_HOST.match(uri)) or bool(ipaddress.IPv6Address(host[1]).version and _PORT.match(host[2]))
        )
    except ValueError:
        return False


def check(triple: Triple) -> None:
    for breach in breaches(triple):
        raise Refusal(breach.code, breach.detail)


def breaches(triple: Triple) -> list[Breach]:
    """Each rule that a statement breaks."""
    subject, predicate, target = triple
    document = document_of(subject)
    found = [predicate_breach(predicate, document)]
    if not subject.isascii() and not is_fedora_name(dsid := subject.partition("/")[2]):
        found.append(Breach("invalid", f"Fedora does not take the letters of {quoted(dsid)} in a datastream ID."))
    if isinstance(target, Literal):
        found.append(literal_breach(target))
        if document == RELS_EXT and predicate.startswith(MODEL) and predicate[len(MODEL) :] in MODEL_LINKS:
            found.append(Breach("invalid", f"{predicate[len(MODEL) :]} must point at an object, not at text."))
    elif target == subject and document == RELS_EXT:
        detail = f"An object cannot be related to itself ({subject} → {subject}). Choose another object."
        found.append(Breach("self-reference", detail, fedora_refuses=False))
    elif is_outside(target) and not is_fedora_uri(uri_of(target)):
        found.append(Breach("invalid", f"The target {quoted(uri_of(target))} is not an absolute URI."))
    return [breach for breach in found if breach]


@lru_cache(maxsize=4096)
def predicate_breach(predicate: str, document: str) -> Breach | None:
    namespace, name = split_predicate(predicate)
    if not name or not is_absolute_uri(predicate) or namespace in _XML_NAMESPACES:
        return Breach("invalid", f"The predicate {quoted(predicate, 200)} is not a URI that RDF/XML can write.")
    if not is_fedora_name(name):
        return Breach("invalid", f"Fedora's XML parser does not take the letters of {quoted(name)} in a name.")
    allowed_models = MODEL_LINKS if document == RELS_EXT else ("downloadFilename",)
    if namespace == VIEW or (namespace == MODEL and name not in allowed_models):
        return Breach("reserved-predicate", f"Fedora keeps {predicate} for itself; {document} cannot state it.")
    if namespace == RDF and (name in _RDF_SYNTAX or name.lower() == "description"):
        return Breach("reserved-predicate", f"rdf:{name} is part of RDF/XML's syntax, not a property.")
    if document == RELS_EXT and namespace in (DC, OAI_DC):
        detail = f"The Dublin Core element {name} belongs in the object's description, not in RELS-EXT."
        return Breach("reserved-predicate", detail)
    if document == RELS_EXT and namespace == FOXML:
        detail = f"RELS-EXT cannot state the FOXML property {name}."
        return Breach("reserved-predicate", detail, fedora_refuses=False)
    return None


def literal_breach(literal: Literal) -> Breach | None:
    text, datatype, language = literal
    if found := NOT_XML.search(text):
        return Breach("invalid", _bad_character("The literal", found[0]))
    if len(text) > 255 and len(text.encode()) > limits.LITERAL_BYTES.value:
        return Breach("limit", limits.LITERAL_BYTES.refusal().detail, fedora_refuses=False)
    if datatype and language:
        return Breach("invalid", "A literal has a datatype or a language, never both.")
    if language and not _LANGUAGE.fullmatch(language):
        detail = f"{quoted(language)} is not a language tag. One looks like en or pt-BR."
        return Breach("invalid", detail, fedora_refuses=False)
    if not datatype:
        return None
    name = datatype.removeprefix(XSD)
    if name == datatype or name not in DATATYPES:
        known = ", ".join(f"xsd:{name}" for name in DATATYPES)
        return Breach("invalid", f"Fedora refuses the datatype {quoted(datatype)}. Use none, or one of {known}.")
    if not _fits(text, name):
        hint = " Write it in UTC, like 2020-01-02T03:04:05Z." if name == "dateTime" else ""
        return Breach("invalid", f"{quoted(text)} is not a valid xsd:{name}.{hint}")
    return None


def _fits(text: str, datatype: str) -> bool:
    if datatype in ("int", "long"):
        bound = 2 ** (31 if datatype == "int" else 63)
        return len(text) < 100 and bool(_INTEGER.fullmatch(text)) and -bound <= int(text) < bound
    if datatype != "dateTime":
        return bool(_FLOAT.fullmatch(text))
    match = _DATE_TIME.fullmatch(text)
    try:
        return bool(match and datetime.fromisoformat(match[1]))
    except ValueError:
        return False


def _bad_character(what: str, character: str) -> str:
    return f"{what} holds the character U+{ord(character):04X}, which XML cannot carry. Remove it."
