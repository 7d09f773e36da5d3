"""How N-Triples and Turtle spell terms and triples."""

import re
from collections.abc import Iterable, Iterator

from rucore.formats.identifiers import uri_of
from rucore.formats.triples import Literal, Triple

# A full URI, a blank node (`_:name`) or a literal.
Term = str | Literal
UriTriple = tuple[str, str, Term]

_NOT_IN_URI = re.compile(r'[\x00-\x20<>"{}|^`\\]')
_NOT_IN_STRING = re.compile(r'["\\\x00-\x1f\x7f]')
_SHORT_ESCAPES = {'"': '\\"', "\\": "\\\\", "\n": "\\n", "\r": "\\r", "\t": "\\t"}


def with_uris(triple: Triple) -> UriTriple:
    subject, predicate, target = triple
    return uri_of(subject), predicate, uri_of(target) if isinstance(target, str) else target


def escaped(match: re.Match[str]) -> str:
    code = ord(match[0])
    return _SHORT_ESCAPES.get(match[0]) or (f"\\u{code:04X}" if code <= 0xFFFF else f"\\U{code:08X}")


def spell_uri(uri: str) -> str:
    """Ingest keeps URIs with spaces and the like. They are percent-encoded, as no parser would take them otherwise."""
    return f"<{_NOT_IN_URI.sub(lambda match: f'%{ord(match[0]):02X}', uri)}>"


def spell(term: Term) -> str:
    if isinstance(term, str):
        return term if term.startswith("_:") else spell_uri(term)
    text, datatype, language = term
    suffix = f"^^{spell_uri(datatype)}" if datatype else f"@{language}" if language else ""
    return f'"{_NOT_IN_STRING.sub(escaped, text)}"{suffix}'


def write_ntriples(triples: Iterable[UriTriple]) -> Iterator[str]:
    for subject, predicate, target in triples:
        yield f"{spell(subject)} {spell(predicate)} {spell(target)} .\n"


def write_turtle(triples: Iterable[UriTriple]) -> Iterator[str]:
    """With full URIs; a run of one subject, or of one subject and predicate, names it once."""
    last: tuple[str, str] | None = None
    for subject, predicate, target in triples:
        if last == (subject, predicate):
            yield f" , {spell(target)}"
        elif last and last[0] == subject:
            yield f" ;\n\t{spell(predicate)} {spell(target)}"
        else:
            yield " .\n" * bool(last) + f"\n{spell(subject)} {spell(predicate)} {spell(target)}"
        last = (subject, predicate)
    if last:
        yield " .\n"
