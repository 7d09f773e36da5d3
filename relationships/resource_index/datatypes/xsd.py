"""What typed literals mean. The patterns are also read by PostgreSQL, so that it takes the same ones for valid."""

import math
import re
from datetime import UTC, datetime, timedelta
from decimal import Decimal

from rucore.formats.namespaces import XSD
from rucore.formats.ntriples import Term
from rucore.formats.triples import Literal

STRING, BOOLEAN, DATE, DATE_TIME = (XSD + name for name in ("string", "boolean", "date", "dateTime"))
INTEGER, DECIMAL, FLOAT, DOUBLE = (XSD + name for name in ("integer", "decimal", "float", "double"))
_SIZED = ("int", "long", "short", "byte")
INTEGERS = (
    INTEGER,
    *(XSD + name for name in _SIZED),
    *(f"{XSD}unsigned{name.title()}" for name in _SIZED),
    *(f"{XSD}{sign}Integer" for sign in ("positive", "negative", "nonPositive", "nonNegative")),
)
FRACTIONS = (DECIMAL, FLOAT, DOUBLE)
STRINGS = ("", STRING)
DURATIONS = DURATION, DAYS_AND_TIME, YEARS_AND_MONTHS = (
    f"{XSD}duration",
    f"{XSD}dayTimeDuration",
    f"{XSD}yearMonthDuration",
)
CASTS = (STRING, BOOLEAN, DATE, DATE_TIME, *INTEGERS[:3], *FRACTIONS, *DURATIONS)
TRUE, FALSE = Literal("true", BOOLEAN), Literal("false", BOOLEAN)

# Longer text counts as not valid, which keeps it within what either database can read.
LONGEST = 100
WHOLE = "[+-]?[0-9]+"
NUMERAL = r"[+-]?(?:[0-9]+(?:[.][0-9]*)?|[.][0-9]+)(?:[eE][+-]?[0-9]{1,3})?"
NUMBER = f"{NUMERAL}|[+-]?INF"
_LEAP_YEAR = "(?:[0-9]{2}(?:0[48]|[2468][048]|[13579][26])|(?:[02468][048]|[13579][26])00)"
_MONTH_AND_DAY = "(?:(?:0[1-9]|1[0-2])-(?:0[1-9]|1[0-9]|2[0-8])|(?:0[13-9]|1[0-2])-(?:29|30)|(?:0[13578]|1[02])-31)"
DAY = f"(?!0000)(?:[0-9]{{4}}-{_MONTH_AND_DAY}|{_LEAP_YEAR}-02-29)"
TIME = "(?:[01][0-9]|2[0-3]):[0-5][0-9]:[0-5][0-9]"
MOMENT = f"{DAY}T(?:{TIME}(?:[.][0-9]+)?|24:00:00)(?:Z|[+-](?:0[0-9]|1[0-4]):[0-5][0-9])?"
USUAL_MOMENT = f"[12][0-9]{{3}}-(?:0[1-9]|1[0-2])-(?:0[1-9]|1[0-9]|2[0-8])T{TIME}(?:[.][0-9]+)?Z"
_WHOLE, _NUMERAL, _NUMBER, _MOMENT = map(re.compile, (WHOLE, NUMERAL, NUMBER, MOMENT))
_TRUTHS = {"true": True, "1": True, "false": False, "0": False}

Number = int | Decimal | float


def _valid(pattern: re.Pattern[str], text: str) -> bool:
    return len(text) <= LONGEST and bool(pattern.fullmatch(text))


def read_whole(text: str) -> int | None:
    return int(text) if _valid(_WHOLE, text) else None


def read_numeral(text: str) -> Decimal | None:
    return Decimal(text) if _valid(_NUMERAL, text) else None


def read_number(text: str) -> float | None:
    return float(text) if _valid(_NUMBER, text) else None


def read_moment(text: str) -> datetime | None:
    """A time with no zone is taken as UTC, as Fedora's are."""
    if not _valid(_MOMENT, text):
        return None
    try:
        moment = datetime.fromisoformat(text.replace("T24", "T00")) + timedelta(days="T24" in text)
        return moment.astimezone(UTC) if moment.tzinfo else moment.replace(tzinfo=UTC)
    except OverflowError:
        return None


def number_of(term: Term | None) -> Number | None:
    if not isinstance(term, Literal):
        return None
    if term.datatype in INTEGERS:
        return read_whole(term.text)
    if term.datatype == DECIMAL:
        return read_numeral(term.text)
    if term.datatype in FRACTIONS:
        return math.nan if term.text == "NaN" else read_number(term.text)
    return None


def moment_of(term: Term | None) -> datetime | None:
    return read_moment(term.text) if isinstance(term, Literal) and term.datatype == DATE_TIME else None


def day_of(term: Term | None) -> datetime | None:
    if isinstance(term, Literal) and term.datatype == DATE:
        return read_moment(f"{term.text[:10]}T00:00:00{term.text[10:]}")
    return None


def truth_of(term: Term | None) -> bool | None:
    return _TRUTHS.get(term.text) if isinstance(term, Literal) and term.datatype == BOOLEAN else None


def string_of(term: Term | None) -> str | None:
    return term.text if isinstance(term, Literal) and term.datatype in STRINGS and not term.language else None


def number_literal(number: Number, datatype: str) -> Literal:
    if datatype in INTEGERS:
        text = str(int(number))
    elif datatype == DECIMAL:
        text = f"{Decimal(str(number)) + 0:f}"
        text = text.rstrip("0").removesuffix(".") if "." in text else text
    else:
        text = repr(float(number)).removesuffix(".0").replace("inf", "INF").replace("nan", "NaN")
    return Literal(text, datatype)


def time_parts(text: str) -> tuple[str, str, str]:
    """A valid time's text up to the second, its fraction without the zeros at its end, and its zone."""
    zone = text[19:].lstrip(".0123456789")
    return text[:19], text[19 : len(text) - len(zone)].rstrip("0").removesuffix("."), zone


def shortest_time(text: str) -> str:
    second, fraction, zone = time_parts(text)
    return second + fraction + ("Z" if zone in ("+00:00", "-00:00") else zone)


def time_spellings(literal: Literal) -> list[str]:
    """The ways in which a valid time is likely to have been written: in its own zone or in UTC, with any zeros."""
    second, fraction, zone = time_parts(literal.text)
    in_utc = moment.isoformat()[:19] if (moment := read_moment(second + zone)) else second
    fractions = [fraction, *((fraction or ".").ljust(digits + 1, "0") for digits in range(1, 10))]
    ends = [(second, zone), (in_utc, "Z"), (in_utc, "+00:00"), (in_utc, "")]
    return list(dict.fromkeys([literal.text, *(start + part + end for start, end in ends for part in fractions)]))
