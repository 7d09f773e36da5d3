"""Sort keys that agree with the compiler's ORDER BY."""

from typing import Any

from relationships.resource_index.datatypes import durations, xsd
from rucore.formats.ntriples import Term


def standard_key(term: Term | None) -> tuple[Any, ...]:
    if term is None:
        return (0,)
    if isinstance(term, str):
        return 1 if term.startswith("_:") else 2, term
    number = xsd.number_of(term)
    if number is not None and term.text != "NaN":
        return 3, number, term.text
    if moment := xsd.moment_of(term):
        return 4, moment, term.text
    if (seconds := durations.in_seconds(term)) is not None:
        return 5, seconds, term.text
    return 6, term.text


def fedora_key(term: Term | None) -> tuple[Any, ...]:
    """Whatever looks like a number, by value; then URIs and other literals together, by text; then unbound."""
    if term is None:
        return (2,)
    if isinstance(term, str):
        return 1, term
    number = xsd.read_numeral(term.text.strip(" "))
    return (1, term.text) if number is None else (0, number, term.text)
