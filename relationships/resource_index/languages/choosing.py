"""Reading a query in any of the languages."""

import re
from collections.abc import Callable

from relationships.resource_index.languages.itql.query import read_itql
from relationships.resource_index.languages.queries import Query
from relationships.resource_index.languages.rdql.query import read_rdql
from relationships.resource_index.languages.sparql import read_as_fedora, read_as_typed
from relationships.resource_index.languages.spo import read_spo
from relationships.resource_index.parser.parsing import QueryError
from rucore import limits
from rucore.errors import Refusal

TITLES = {"sparql": "SPARQL", "itql": "iTQL", "rdql": "RDQL", "spo": "SPO"}

_READERS = {"itql": read_itql, "rdql": read_rdql, "spo": read_spo}
_LOOKS = {
    "sparql": re.compile(r"(?:prefix\s|base\s|ask\b|construct\b|describe\b|select\b[^{]*\{)", re.IGNORECASE),
    "rdql": re.compile(r"select\s*[?*][^$]*\bwhere\s*\([^()]*\?", re.IGNORECASE),
    "itql": re.compile(r"select\b.*\bwhere\s*[$?<(a-z]", re.IGNORECASE | re.DOTALL),
    "spo": re.compile(r"[<*]"),
}
_UNSTORABLE = re.compile("[\0\ud800-\udfff]")


def read_from_program(text: str, language: str) -> Query:
    """Exactly as Fedora's /risearch would take it."""
    return _read(text, _READERS.get(language, read_as_fedora))


def read_from_person(text: str, language: str) -> Query:
    """With prefixes ready, and a word of advice if the wrong language seems to be chosen."""
    try:
        return _read(text, _READERS.get(language, read_as_typed))
    except QueryError as error:
        likely = next((name for name, look in _LOOKS.items() if look.match(text.lstrip())), language)
        if likely == language:
            raise
        advice = f"This looks like {TITLES[likely]}: if it is, choose that language."
        raise QueryError(f"{error.problem} {advice}", error.line, error.column) from None


def _read(text: str, read: Callable[[str], Query]) -> Query:
    limits.QUERY_CHARACTERS.check(len(text))
    if not text.strip():
        raise Refusal("invalid", "The query is empty.")
    if found := _UNSTORABLE.search(text):
        raise QueryError.at(text, found.start(), "A query cannot hold this character. Remove it.")
    return read(re.sub("^\ufeff", " ", text))
