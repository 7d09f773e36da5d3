"""Arithmetic on times, dates and durations, as XPath has it. None is SPARQL's error."""

import math
from calendar import monthrange
from datetime import timedelta
from decimal import Decimal

from relationships.resource_index.datatypes import xsd
from relationships.resource_index.datatypes.durations import Duration, duration_of
from rucore.formats.triples import Literal

_MICROSECOND = timedelta(microseconds=1)


def calculate(name: str, left: Literal, right: Literal) -> Literal | None:
    first, second = duration_of(left), duration_of(right)
    if first and second:
        return _of_durations(name, first, second, left.datatype if left.datatype == right.datatype else xsd.DURATION)
    if first and name in "*/":
        return _scaled(name, first, xsd.number_of(right), left.datatype)
    if first:
        return _moved(right, first) if name == "+" else None
    if second and name in "+-":
        return _moved(left, second if name == "+" else -second)
    if second:
        return calculate(name, right, left) if name == "*" else None
    end, start = (xsd.moment_of(term) or xsd.day_of(term) for term in (left, right))
    if name != "-" or not end or not start:
        return None
    return Duration(0, Decimal((end - start) // _MICROSECOND).scaleb(-6)).literal(xsd.DAYS_AND_TIME)


def _of_durations(name: str, first: Duration, second: Duration, datatype: str) -> Literal | None:
    if name in "+-":
        second = second if name == "+" else -second
        return Duration(first.months + second.months, first.seconds + second.seconds).literal(datatype)
    is_mixed = (first.months or second.months) and (first.seconds or second.seconds)
    if name == "*" or is_mixed or not any(second):
        return None
    return xsd.number_literal((first.months + first.seconds) / (second.months + second.seconds), xsd.DECIMAL)


def _scaled(name: str, duration: Duration, number: xsd.Number | None, datatype: str) -> Literal | None:
    if number is None or not math.isfinite(number) or (name == "/" and not number):
        return None
    factor = Decimal(str(number))
    months, seconds = (part * factor if name == "*" else part / factor for part in duration)
    return Duration(math.floor(months + Decimal("0.5")), Decimal(round(seconds * 10**6)).scaleb(-6)).literal(datatype)


def _moved(time: Literal, by: Duration) -> Literal | None:
    """On the clock of its own zone. A day that the month lacks becomes its last."""
    is_day = xsd.day_of(time) is not None
    second, fraction, zone = xsd.time_parts(f"{time.text[:10]}T00:00:00{time.text[10:]}" if is_day else time.text)
    clock = xsd.read_moment(second + fraction)
    if not clock or not (is_day or xsd.moment_of(time)):
        return None
    year, month = divmod(clock.year * 12 + clock.month - 1 + by.months, 12)
    try:
        clock = clock.replace(year, month + 1, min(clock.day, monthrange(year, month + 1)[1]), tzinfo=None)
        clock += int(by.seconds * 10**6) * _MICROSECOND
    except (ValueError, OverflowError):
        return None
    return Literal(f"{clock.date()}{zone}" if is_day else xsd.shortest_time(clock.isoformat() + zone), time.datatype)
