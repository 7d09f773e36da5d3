"""An RDF term as one piece of text, the form in which it passes through subqueries.

An object or datastream is written as the tables hold it (`demo:1`), so that it can be joined on an index. Any other
URI follows `<`. A literal is `"`, its tag, a separator and its text; the tag is empty, `@language` or the datatype.
"""

from collections.abc import Callable, Iterable, Sequence
from typing import Any

from rucore.formats.identifiers import node_of
from rucore.formats.namespaces import FEDORA
from rucore.formats.ntriples import Term
from rucore.formats.triples import Literal

SEPARATOR = "\x01"
# The tag of whatever is not a literal.
RESOURCE = "<"

# Turns a column of a batch of rows into terms.
Decoder = Callable[[Sequence[Any]], Iterable[Term | None]]

# Skips the named tuple's own constructor, which would be most of the cost of reading a row.
_make = tuple.__new__


def tag_of(literal: Literal) -> str:
    return f"@{literal.language}" if literal.language else literal.datatype


def encode(term: Term) -> str:
    if isinstance(term, Literal):
        return f'"{tag_of(term)}{SEPARATOR}{term.text}'
    node = node_of(term)
    return node[:-1] if node.startswith("<") else node


def decode(encoded: str | None) -> Term | None:
    if encoded is None:
        return None
    if encoded[0] != '"':
        return encoded[1:] if encoded[0] == "<" else FEDORA + encoded
    tag, _, text = encoded.partition(SEPARATOR)
    return _make(Literal, (text, "", tag[2:]) if tag[1:2] == "@" else (text, tag[1:], ""))


def decode_terms(column: Sequence[Any]) -> Iterable[Term | None]:
    return map(decode, column)


def literal_decoder(datatype: str) -> Decoder:
    """For a column that holds only the text, as all its literals have one datatype."""
    return lambda column: [None if text is None else _make(Literal, (text, datatype, "")) for text in column]
