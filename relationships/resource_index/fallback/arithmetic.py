"""Sums and casts, with XPath's rules for the type of the result. None is SPARQL's error."""

import math
import operator
from collections.abc import Callable
from decimal import ROUND_FLOOR, Decimal
from typing import Any

from relationships.resource_index.datatypes import xsd
from relationships.resource_index.datatypes.durations import Duration, duration_of
from relationships.resource_index.fallback import times
from rucore.formats.ntriples import Term
from rucore.formats.triples import Literal

OPERATORS = {"+": operator.add, "-": operator.sub, "*": operator.mul, "/": operator.truediv}
OF_ONE: dict[str, Callable[[Any], xsd.Number]] = {
    "NEGATIVE": operator.neg,
    "POSITIVE": operator.pos,
    "ABS": abs,
    "CEIL": math.ceil,
    "FLOOR": math.floor,
    "ROUND": lambda number: (Decimal(number) + Decimal("0.5")).to_integral_value(ROUND_FLOOR),
}
# Each holds the numbers of those before it.
_WIDTHS = (xsd.INTEGER, *xsd.FRACTIONS)


def calculate(name: str, left: Term | None, right: Term | None) -> Literal | None:
    first, second = xsd.number_of(left), xsd.number_of(right)
    if first is None or second is None:
        return times.calculate(name, left, right) if isinstance(left, Literal) and isinstance(right, Literal) else None
    datatype = max(_width(left), _width(right), xsd.DECIMAL if name == "/" else xsd.INTEGER, key=_WIDTHS.index)
    kind = int if datatype == xsd.INTEGER else Decimal if datatype == xsd.DECIMAL else float
    if name == "/" and not second:
        infinite = float(first) * math.copysign(math.inf, second)
        return xsd.number_literal(infinite, datatype) if kind is float else None
    return _valid(xsd.number_literal(OPERATORS[name](kind(first), kind(second)), datatype))


def of_one(name: str, term: Term) -> Term | None:
    number = xsd.number_of(term)
    if number is None:
        return calculate("*", term, Literal("-1", xsd.INTEGER)) if name == "NEGATIVE" else None
    if isinstance(number, float) and not math.isfinite(number) and name in ("CEIL", "FLOOR"):
        return term
    return xsd.number_literal(OF_ONE[name](number), _width(term))


def cast(datatype: str, term: Term) -> Literal | None:
    if datatype == xsd.STRING:
        return Literal(_canonical(term)) if isinstance(term, Literal) else as_written(term)
    if not isinstance(term, Literal):
        return None
    if (text := xsd.string_of(term)) is not None:
        term = Literal(text.strip(" "), datatype)
        if datatype == xsd.DECIMAL and "e" in text.lower():
            return None
    if datatype in (xsd.DATE, xsd.DATE_TIME):
        return _as_time(datatype, term)
    if datatype in xsd.DURATIONS:
        return _as_duration(datatype, term)
    truth = xsd.truth_of(term)
    number = xsd.number_of(term) if truth is None else int(truth)
    if number is None:
        return None
    if datatype == xsd.BOOLEAN:
        return xsd.TRUE if number and term.text != "NaN" else xsd.FALSE
    exact = datatype not in (xsd.FLOAT, xsd.DOUBLE)
    return None if exact and not math.isfinite(number) else _valid(xsd.number_literal(number, datatype))


def text_of(term: Term) -> str:
    return term if isinstance(term, str) else term.text


def as_written(term: Term) -> Literal | None:
    return None if isinstance(term, str) and term.startswith("_:") else Literal(text_of(term))


def _canonical(literal: Literal) -> str:
    if (truth := xsd.truth_of(literal)) is not None:
        return str(truth).lower()
    if (number := xsd.number_of(literal)) is not None:
        return (
            _canonical_float(number) if isinstance(number, float) else xsd.number_literal(number, _width(literal)).text
        )
    if xsd.moment_of(literal):
        return (times.calculate("+", literal, Literal("PT0S", xsd.DURATION)) or literal).text
    if xsd.day_of(literal):
        return literal.text.replace("+00:00", "Z").replace("-00:00", "Z")
    return (_as_duration(literal.datatype, literal) or literal).text


def _canonical_float(number: float) -> str:
    """XPath writes it as a decimal from a millionth up to a million, and beyond that with an exponent."""
    if not number or not math.isfinite(number):
        return xsd.number_literal(number, xsd.DOUBLE).text
    if 1e-6 <= abs(number) < 1e6:
        return xsd.number_literal(number, xsd.DECIMAL).text
    digits, _, exponent = f"{Decimal(repr(number)).normalize():E}".partition("E")
    return f"{digits if '.' in digits else f'{digits}.0'}E{int(exponent)}"


def _as_duration(datatype: str, term: Literal) -> Literal | None:
    duration = duration_of(term)
    if not duration:
        return None
    months, seconds = (
        duration.months * (datatype != xsd.DAYS_AND_TIME),
        duration.seconds * (datatype != xsd.YEARS_AND_MONTHS),
    )
    return Duration(months, seconds).literal(datatype)


def _as_time(datatype: str, term: Literal) -> Literal | None:
    day, rest = term.text[:10], term.text[10:]
    if xsd.moment_of(term):
        return term if datatype == xsd.DATE_TIME else Literal(day + rest.lstrip("T:.0123456789"), datatype)
    if xsd.day_of(term):
        return term if datatype == xsd.DATE else Literal(f"{day}T00:00:00{rest}", datatype)
    return None


def _width(term: Term | None) -> str:
    return term.datatype if isinstance(term, Literal) and term.datatype in xsd.FRACTIONS else xsd.INTEGER


def _valid(number: Literal) -> Literal | None:
    """A number that has outgrown `xsd.LONGEST` is an overflow."""
    return None if xsd.number_of(number) is None else number
