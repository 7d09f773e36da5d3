"""The conditions of findObjects, read from its `query` and `terms`, and turned into SQL about an object `o`."""

import operator
import re
from collections.abc import Callable
from dataclasses import dataclass, field
from datetime import datetime
from typing import Any, NamedTuple

from relationships.fedora.api.calls import parse_date
from relationships.store import text_index
from rucore import limits
from rucore.database import dialects, sql
from rucore.errors import Refusal, quoted
from rucore.formats.records import DC_ELEMENTS, Record

_TEXT_COLUMNS = {"pid": "o.pid", "label": "o.label", "state": "substr(o.state, 1, 1)", "ownerId": "o.owner"}
_DATE_COLUMNS = {
    "cDate": "o.created",
    "mDate": "o.modified",
    "dcmDate": "(SELECT d.created FROM datastream d WHERE d.pid = o.pid AND d.dsid = 'DC')",
}
FIELDS = (*_TEXT_COLUMNS, *_DATE_COLUMNS, *DC_ELEMENTS)

_COMPARISONS = {"=": operator.eq, "<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge}
_CONDITION = re.compile(
    r"([A-Za-z]+)([<>]=?|[=~])(?:'((?:\\[^']|[^\\'=~<>])*+)'|((?:\\[^']|[^\\'=~<> ])*+))(?: +|\Z)", re.DOTALL
)
# With more hits than this in the text index, a scan soon fills a page.
_FEW_HITS = 1_000
# The databases' own limits on an expression and on a pattern are not far above these.
_MOST_CONDITIONS = 20
_LONGEST_VALUE = 1_000


class Sql(NamedTuple):
    text: str
    params: list[Any]


def joined(word: str, parts: list[Sql]) -> Sql:
    return Sql(f"({f' {word} '.join(part.text for part in parts) or 'TRUE'})", sql.flat(p.params for p in parts))


@dataclass
class Conditions:
    """An object must meet all of these."""

    # Those that the index on PIDs answers, and the rest.
    on_pid: list[Sql] = field(default_factory=list)
    others: list[Sql] = field(default_factory=list)
    # Dublin Core dates are free text, which only Python can compare as dates.
    on_dc_date: list[tuple[Callable[[datetime, datetime], bool], datetime]] = field(default_factory=list)

    def dates_fit(self, record: Record) -> bool:
        if not self.on_dc_date:
            return True
        dates = filter(None, map(parse_date, record.dc_lists().get("date", ())))
        return any(all(compare(date, wanted) for compare, wanted in self.on_dc_date) for date in dates)


def from_terms(terms: str) -> Conditions:
    """`terms` is `~` on every field of text, and any hit counts."""
    _check_size(terms)
    if not terms.strip("*"):
        return Conditions()
    in_dc = joined("AND", [*_candidates(terms), _in_dc(terms)])
    return Conditions(others=[joined("OR", [*(_like(name, terms) for name in _TEXT_COLUMNS), in_dc])])


def from_query(query: str) -> Conditions:
    limits.QUERY_CHARACTERS.check(len(query))
    conditions = Conditions()
    rest = query.strip(" ")
    for _ in range(_MOST_CONDITIONS):
        if not (match := _CONDITION.match(rest)):
            break
        _add(conditions, match[1], match[2], re.sub(r"(?s)\\(.)", r"\1", match[3] or match[4] or ""))
        rest = rest[match.end() :]
    if rest:
        raise Refusal(
            "invalid",
            f"The query cannot be read from {quoted(rest)} on. Write at most {_MOST_CONDITIONS} conditions like "
            "pid~demo:* or label~'two words', with a backslash before any of = ~ < > in a value, and no ' inside one.",
        )
    return conditions


def _check_size(value: str) -> None:
    if len(value) > _LONGEST_VALUE:
        raise Refusal("limit", f"A value to search for is at most {_LONGEST_VALUE:,} characters long. Shorten it.")


def _add(conditions: Conditions, name: str, sign: str, value: str) -> None:
    _check_size(value)
    if name not in FIELDS:
        raise Refusal("invalid", f"{quoted(name)} is not a field. Use one of {', '.join(FIELDS)}.")
    if name in _DATE_COLUMNS or (name == "date" and sign != "~"):
        _add_date(conditions, name, sign, value)
        return
    if sign != "~" and (sign != "=" or name in DC_ELEMENTS or re.search(r"(?<!\\)[*?]", value)):
        raise Refusal("invalid", f"{name} cannot be searched with {sign}{quoted(value)}. Use {name}~ instead.")
    conditions.others.append(_in_dc(value, name) if name in DC_ELEMENTS else _like(name, value))
    if name == "pid":
        prefix = re.split(r"[*?\\]", value)[0]
        conditions.on_pid.append(Sql("o.pid BETWEEN %s AND %s", [prefix, prefix + "\x7f" * (prefix != value)]))
    elif name == "label" or name in DC_ELEMENTS:
        conditions.on_pid += _candidates(value)


def _add_date(conditions: Conditions, name: str, sign: str, value: str) -> None:
    moment = parse_date(value)
    if sign == "~" or not moment:
        raise Refusal("invalid", f"Compare {name} by =, <, <=, > or >= with a date like 2020-01-02T03:04:05.120Z.")
    if name == "date":
        conditions.others.append(Sql("EXISTS (SELECT 1 FROM dublin_core WHERE pid = o.pid AND element = 'date')", []))
        conditions.on_dc_date.append((_COMPARISONS[sign], moment))
    else:
        conditions.others.append(Sql(f"{_DATE_COLUMNS[name]} {sign} %s", [sql.moment(moment)]))


def _candidates(value: str) -> list[Sql]:
    """The few objects that have the words which a value spells out; no condition if they are not few."""
    words = text_index.words_of(" ".join(re.split(r"[*?\\]", word)[0] for word in value.split(" ")))
    if not words:
        return []
    found, params = text_index.matching(words)
    pids = [pid for (pid,) in sql.rows(f"{found} LIMIT {_FEW_HITS}", params)]
    return [Sql(f"o.pid IN ({sql.marks(pids)})", pids)] if len(pids) < _FEW_HITS else []


def _like(name: str, value: str) -> Sql:
    return _matches(_TEXT_COLUMNS[name], value, any_case=name != "pid")


def _in_dc(value: str, element: str = "") -> Sql:
    """Fedora joins an element's values with spaces, and looks there for a run of whole words."""
    values_joined = dialects.joined("v.value", "' '")
    pattern = f"{'' if value.startswith('*') else '* '}{value}{'' if value.endswith('*') else ' *'}"
    test = _matches(f"' ' || {values_joined} || ' .'", pattern, any_case=True)
    only = f"AND element = '{element}'" if element else ""
    values = f"SELECT element, value FROM dublin_core WHERE pid = o.pid {only} ORDER BY element, id"
    return Sql(f"EXISTS (SELECT 1 FROM ({values}) v GROUP BY v.element HAVING {test.text})", test.params)


def _matches(text: str, value: str, *, any_case: bool) -> Sql:
    """Each letter is spelled in both cases, since neither database's LIKE ignores case beyond ASCII."""

    def spellings(letter: str) -> set[str]:
        return {form for form in (letter, letter.lower(), letter.upper()) if len(form) == 1} if any_case else {letter}

    tokens = re.findall(r"(?s)\\?.", value)
    test, pattern = dialects.fits(text, [token if token in ("*", "?") else spellings(token[-1]) for token in tokens])
    return Sql(test, [pattern])
