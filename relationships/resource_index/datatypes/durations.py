"""Lengths of time, such as `P7D`."""

import re
from decimal import Decimal
from typing import NamedTuple

from relationships.resource_index.datatypes import xsd
from rucore.formats.ntriples import Term
from rucore.formats.triples import Literal

_FORM = re.compile(
    r"(-)?P(?=.)(?:([0-9]+)Y)?(?:([0-9]+)M)?(?:([0-9]+)D)?"
    r"(?:T(?=.)(?:([0-9]+)H)?(?:([0-9]+)M)?(?:([0-9]+(?:[.][0-9]+)?)S)?)?"
)
# Longer than the calendar, and short enough for exact sums.
_MOST_SECONDS = 10**15


class Duration(NamedTuple):
    """A month has no fixed length, so months are counted apart."""

    months: int
    seconds: Decimal

    def __neg__(self) -> "Duration":
        return Duration(-self.months, -self.seconds)

    def literal(self, datatype: str) -> Literal | None:
        """None if it is too long, or runs both ways, as a month less a day does."""
        if self.months * self.seconds < 0 or abs(self.months + self.seconds) > _MOST_SECONDS:
            return None
        years, months = divmod(abs(self.months), 12)
        minutes, seconds = divmod(abs(self.seconds), 60)
        hours, minutes = divmod(minutes, 60)
        days, hours = divmod(hours, 24)
        long, short = _spelled(Y=years, M=months, D=days), _spelled(H=hours, M=minutes, S=seconds)
        nothing = "0M" if datatype == xsd.YEARS_AND_MONTHS else "T0S"
        return Literal(
            f"{'-' * (self.months + self.seconds < 0)}P{long + (short and f'T{short}') or nothing}", datatype
        )


def _spelled(**amounts: int | Decimal) -> str:
    return "".join(xsd.number_literal(amount, xsd.DECIMAL).text + unit for unit, amount in amounts.items() if amount)


def duration_of(term: Term | None) -> Duration | None:
    if not isinstance(term, Literal) or term.datatype not in xsd.DURATIONS or len(term.text) > xsd.LONGEST:
        return None
    match = _FORM.fullmatch(term.text)
    if not match:
        return None
    sign, *parts = match.groups()
    if any({xsd.DAYS_AND_TIME: parts[:2], xsd.YEARS_AND_MONTHS: parts[2:]}.get(term.datatype, ())):
        return None
    years, months, days, hours, minutes, seconds = (Decimal(part or 0) for part in parts)
    found = Duration(int(years * 12 + months), ((days * 24 + hours) * 60 + minutes) * 60 + seconds)
    return None if found.months + found.seconds > _MOST_SECONDS else -found if sign else found


def in_seconds(term: Term | None) -> Decimal | None:
    duration = duration_of(term)
    return duration.seconds if duration and not duration.months else None


def in_months(term: Term | None) -> int | None:
    duration = duration_of(term)
    return duration.months if duration and not duration.seconds else None
