"""Comparing terms by what they mean. None is SPARQL's error."""

import operator
from collections.abc import Callable
from typing import Any

from relationships.resource_index.datatypes import durations, xsd
from rucore.formats.ntriples import Term
from rucore.formats.triples import Literal

OPERATORS = {"=": operator.eq, "<": operator.lt, ">": operator.gt, "<=": operator.le, ">=": operator.ge}
_SORTS: tuple[Callable[[Term], Any], ...] = (
    xsd.string_of,
    xsd.number_of,
    xsd.moment_of,
    xsd.day_of,
    xsd.truth_of,
    durations.in_seconds,
    durations.in_months,
)


def compare(name: str, left: Term, right: Term) -> bool | None:
    for meaning in _SORTS:
        if (first := meaning(left)) is not None and (second := meaning(right)) is not None:
            if isinstance(first, float) or isinstance(second, float):
                first, second = float(first), float(second)
            return bool(OPERATORS[name](first, second))
    if name != "=":
        return None
    if (first := durations.duration_of(left)) and (second := durations.duration_of(right)):
        return first == second
    if same_term(left, right):
        return True
    if isinstance(left, str) or isinstance(right, str) or left.language or right.language:
        return False
    # Two literals differ for certain only if the meaning of both is known.
    return False if all(any(meaning(term) is not None for meaning in _SORTS) for term in (left, right)) else None


def same_term(left: Term, right: Term) -> bool:
    return _normal(left) == _normal(right)


def _normal(term: Term) -> Term:
    if isinstance(term, str):
        return term
    if moment := xsd.moment_of(term):
        return Literal(moment.isoformat(), xsd.DATE_TIME)
    return Literal(term.text, "" if term.datatype == xsd.STRING else term.datatype, term.language.lower())


def effective_truth(term: Term | None) -> bool | None:
    if not isinstance(term, Literal):
        return None
    if term.datatype in xsd.STRINGS:
        return bool(term.text)
    if term.datatype in (*xsd.INTEGERS, *xsd.FRACTIONS):
        return bool(xsd.number_of(term)) and term.text != "NaN"
    return bool(xsd.truth_of(term)) if term.datatype == xsd.BOOLEAN else None
