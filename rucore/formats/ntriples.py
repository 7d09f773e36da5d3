"""How N-Triples and Turtle spell terms and triples, and reading N-Triples."""

import re
from collections.abc import Iterable, Iterator

from rucore.errors import Refusal
from rucore.formats.identifiers import uri_of
from rucore.formats.triples import Literal, Triple

# A full URI, a blank node (`_:name`) or a literal.
Term = str | Literal
UriTriple = tuple[str, str, Term]

_NOT_IN_URI = re.compile(r'[\x00-\x20<>"{}|^`\\]')
_NOT_IN_STRING = re.compile(r'["\\\x00-\x1f\x7f]')
_SHORT_ESCAPES = {'"': '\\"', "\\": "\\\\", "\n": "\\n", "\r": "\\r", "\t": "\\t"}
_NODE = r"<([^<>]*)>|(_:[^\s<]*[^\s<.])"
_LINE = re.compile(
    rf'\s*(?:{_NODE})\s*<([^<>]*)>\s*(?:{_NODE}|"((?:[^"\\]++|\\.)*+)"(?:\^\^<([^<>]*)>|@([\w-]+))?)\s*\.\s*(?:#.*)?'
)
_ESCAPE = re.compile(r"\\(?:u([0-9A-Fa-f]{4})|U([0-9A-Fa-f]{8})|(.))")
_ESCAPED = {"t": "\t", "b": "\b", "n": "\n", "r": "\r", "f": "\f"}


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


def read_ntriples(data: bytes, name: str) -> list[UriTriple]:
    """Literals stay as they are written. rdflib would tidy them, and takes ten times as long."""
    found: list[UriTriple] = []
    for number, line in enumerate(data.removeprefix(b"\xef\xbb\xbf").splitlines(), 1):
        try:
            if triple := _LINE.fullmatch(line.decode()):
                parts = [part and _unescaped(part) for part in triple.groups()] if b"\\" in line else triple.groups()
                subject, blank_subject, predicate, uri, blank, text, datatype, language = parts
                target = (uri or blank or "") if text is None else Literal(text, datatype or "", language or "")
                found.append((subject or blank_subject or "", predicate, target))
            elif line.strip() and not line.lstrip().startswith(b"#"):
                raise ValueError
        except (ValueError, OverflowError):
            raise Refusal("invalid", f"Line {number} of {name} is not N-Triples in UTF-8.") from None
    return found


def _unescaped(text: str) -> str:
    plain = _ESCAPE.sub(lambda m: _ESCAPED.get(m[3], m[3]) if m[3] else chr(int(m[1] or m[2], 16)), text)
    # Java writes a character beyond the first 65,536 as two escapes.
    return plain.encode("utf-16", "surrogatepass").decode("utf-16")
