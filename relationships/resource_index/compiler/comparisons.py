"""SQL that compares and orders values by what they mean. `fallback.comparisons` does the same in Python."""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace
from datetime import MAXYEAR, MINYEAR, timedelta

from relationships.resource_index.compiler.dialects import Dialect, Unsupported
from relationships.resource_index.compiler.encoding import RESOURCE
from relationships.resource_index.compiler.identity import same
from relationships.resource_index.compiler.logic import ERROR, FALSE, TRUE, both, some
from relationships.resource_index.compiler.values import LANGUAGE, TEXTUAL, Kind, Value
from relationships.resource_index.datatypes import xsd
from rucore.formats.triples import Literal

# Each of these gives SQL that is NULL unless the value is a valid literal of its sort, or nothing if it never is.


def number(value: Value, dialect: Dialect) -> str:
    if isinstance(value.constant, Literal):
        found = xsd.number_of(value.constant)
        if isinstance(found, float) and math.isnan(found):
            raise Unsupported
        return "" if found is None else dialect.number_constant(found)
    readings = {xsd.INTEGERS: dialect.whole(value.literal_text), xsd.FRACTIONS: dialect.number(value.literal_text)}
    return value.number or by_datatype(value, readings)


def moment(value: Value, dialect: Dialect) -> str:
    if isinstance(value.constant, Literal):
        found = xsd.moment_of(value.constant)
        return dialect.moment_constant(found) if found else ""
    return value.moment or by_datatype(value, {(xsd.DATE_TIME,): dialect.moment(value.literal_text)})


def day(value: Value, dialect: Dialect) -> str:
    if isinstance(value.constant, Literal):
        found = xsd.day_of(value.constant)
        return dialect.moment_constant(found) if found else ""
    return by_datatype(value, {(xsd.DATE,): dialect.moment(midnight(value))})


def truth(value: Value, _: Dialect) -> str:
    if isinstance(value.constant, Literal) and xsd.truth_of(value.constant) is None:
        return ""
    reading = (
        f"CASE WHEN {value.literal_text} IN ('true', '1') THEN 1 WHEN {value.literal_text} IN ('false', '0') THEN 0 END"
    )
    return by_datatype(value, {(xsd.BOOLEAN,): reading})


def string(value: Value, dialect: Dialect) -> str:
    if isinstance(value.constant, Literal) and xsd.string_of(value.constant) is None:
        return ""
    return by_datatype(value, {xsd.STRINGS: dialect.bytewise(value.literal_text)})


def midnight(value: Value) -> str:
    """The text of a date as that of a time."""
    return f"(substr({value.literal_text}, 1, 10) || 'T00:00:00' || substr({value.literal_text}, 11))"


def by_datatype(value: Value, readings: dict[tuple[str, ...], str]) -> str:
    cases = []
    for datatypes, sql in readings.items():
        if value.datatype in datatypes:
            return sql
        if value.may_be(*datatypes):
            cases.append(f"WHEN {value.tag} IN ({', '.join(map(repr, datatypes))}) THEN {sql}")
    return f"CASE {' '.join(cases)} END" if cases else ""


_SORTS: tuple[Callable[[Value, Dialect], str], ...] = (string, number, moment, day, truth)


def compare(operator: str, left: Value, right: Value, dialect: Dialect, *, exact: bool) -> str:
    test = _first_known(list(_by_meaning(operator, left, right, dialect)))
    bound = xsd.moment_of(right.constant) if isinstance(right.constant, Literal) else None
    if exact or left.is_stored_moment or not bound or not MINYEAR < bound.year < MAXYEAR:
        return test
    # Reading a time is slow, and its text alone rules out all that are days away.
    margin = timedelta(days=2 if operator.startswith("<") else -2)
    return both([f"{dialect.bytewise(left.literal_text)} {operator} '{(bound + margin).date()}'", test])


def equal(left: Value, right: Value, dialect: Dialect, *, exact: bool) -> str:
    """Unless `exact`, false may stand for an error, which leaves more that an index can serve."""
    if exact:
        left, right = replace(left, indexed=None), replace(right, indexed=None)
    if Kind.LITERAL not in left.kinds & right.kinds or (is_text(left) and is_text(right)):
        return when_bound(same(left, right, dialect), left, right) if exact else same(left, right, dialect)
    if not exact and any(is_text(value) and value.constant for value in (left, right)):
        return same(left, right, dialect)
    if not exact and any(time.is_stored_moment and other.constant for time, other in ((left, right), (right, left))):
        return same(left, right, dialect)
    # Two literals differ for certain only if the meaning of both is known.
    understood = [
        some([f"{sql} IS NOT NULL" for sort in _SORTS if (sql := sort(value, dialect))]) for value in (left, right)
    ]
    differ = some(
        [*(f"substr({v.tag}, 1, 1) IN ('{RESOURCE}', '{LANGUAGE}')" for v in (left, right)), both(understood)]
    )
    by_term = same(left, right, dialect)
    if exact:
        by_term = when_bound(f"CASE WHEN {by_term} THEN TRUE WHEN {differ} THEN FALSE END", left, right)
    return _first_known([*_by_meaning("=", left, right, dialect), by_term])


def _by_meaning(operator: str, left: Value, right: Value, dialect: Dialect) -> Iterator[str]:
    if any(value.datatype in xsd.DURATIONS for value in (left, right)):
        raise Unsupported
    for sort in _SORTS:
        if (first := sort(left, dialect)) and (second := sort(right, dialect)):
            yield f"({first} {operator} {second})"


def _first_known(tests: list[str]) -> str:
    return f"COALESCE({', '.join(tests)})" if len(tests) > 1 else tests[0] if tests else ERROR


def is_text(value: Value) -> bool:
    """It can only be a literal with no datatype."""
    return value.kinds == Kind.LITERAL and value.tags is not None and value.tags <= TEXTUAL


def when_bound(sql: str, *values: Value) -> str:
    """NULL if one of the values is unbound."""
    bound = both([f"{value.key or value.text} IS NOT NULL" for value in values if value.optional])
    return sql if bound == TRUE else f"CASE WHEN {bound} THEN {sql} END"


def is_literal(value: Value) -> str:
    if Kind.LITERAL not in value.kinds or value.kinds == Kind.LITERAL:
        return when_bound(TRUE if value.kinds == Kind.LITERAL else FALSE, value)
    return when_bound(f"({value.tag} <> '{RESOURCE}')", value)


def order_keys(value: Value, dialect: Dialect, *, descending: bool, fedora: bool) -> list[tuple[str, str]]:
    """SQL and its direction.

    The standard order is unbound, URIs, then literals: numbers, times, and the rest by their text.
    Fedora's is whatever looks like a number, the rest by their text, then unbound.
    """
    if value.constant is not None or not value.kinds:
        return []
    nulls_first, nulls_last = ("DESC NULLS LAST", "DESC NULLS FIRST") if descending else ("NULLS FIRST", "NULLS LAST")
    text = dialect.bytewise(value.term if value.kinds in Kind.NODE else value.text)
    if fedora:
        may_be_number = Kind.LITERAL in value.kinds and not value.moment
        keys = [dialect.numeral(f"trim({value.text})")] if may_be_number else []
        return [(key, nulls_last) for key in (*keys, text)]
    if value.moment or value.number:
        # PostgreSQL reads an index in order only if nothing is said of NULL.
        return [(value.moment or value.number, nulls_first if value.optional else "DESC" * descending)]
    mixed = Kind.LITERAL in value.kinds and (value.kinds != Kind.LITERAL or value.optional)
    meanings = [(sql, nulls_last) for sql in (number(value, dialect), moment(value, dialect)) if sql]
    rank = [(is_literal(value), nulls_first)] if mixed and (meanings or value.kinds != Kind.LITERAL) else []
    return [*rank, *meanings, (text, nulls_first)]
