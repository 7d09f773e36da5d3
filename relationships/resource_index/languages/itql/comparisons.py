"""The predicates to which Mulgara gives a meaning of its own."""

import operator
import re
from collections.abc import Callable
from datetime import datetime

from relationships.resource_index.languages.itql.tree import Fault, Pattern
from relationships.resource_index.languages.terms import Element, Variable, spell
from relationships.resource_index.parser.mulgara import MULGARA, TUCANA
from rucore.formats.namespaces import XSD
from rucore.formats.triples import Literal

_SIGNS = {"before": "<", "after": ">", "lt": "<", "gt": ">"}
_OCCURRENCES = {
    "occurs": operator.eq,
    "notOccurs": operator.ne,
    "occursLessThan": operator.lt,
    "occursMoreThan": operator.gt,
}
_MEANINGS = {namespace + name: name for namespace in (MULGARA, TUCANA) for name in ("is", *_SIGNS, *_OCCURRENCES)}
_NUMBER = re.compile(r"[+-]?(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)(?:[eE][+-]?[0-9]{1,3})?")
_MOMENT = re.compile(r"([0-9]{4}-[0-9]{2}-[0-9]{2})(T[0-9]{2}:[0-9]{2}:[0-9]{2}(?:\.[0-9]+)?)?(Z|[+-][0-9:]{5})?")


def meaning(pattern: Pattern) -> str | None:
    return _MEANINGS.get(pattern.predicate) if isinstance(pattern.predicate, str) else None


def expression(pattern: Pattern) -> str:
    """A comparison as SPARQL's FILTER has it."""
    name, ends = meaning(pattern), (pattern.subject, pattern.object)
    if name == "is":
        return "sameTerm({}, {})".format(*map(spell, ends))
    if name not in _SIGNS:
        raise Fault(pattern.offset, f"<mulgara:{name}> belongs in a “having” clause, after a count.")
    value = _number if name in ("lt", "gt") else _moment
    left, right = (spell(end if isinstance(end, Variable) else value(end, pattern.offset)) for end in ends)
    return f"{left} {_SIGNS[name]} {right}"


def count_test(pattern: Pattern, counts: set[str]) -> tuple[str, Callable[[int], bool]]:
    """What a `having` clause asks: the count's name, and which values pass."""
    compare = _OCCURRENCES.get(meaning(pattern) or "")
    if not compare or not isinstance(pattern.subject, Variable) or pattern.subject.name not in counts:
        raise Fault(pattern.offset, "“having” tests a count(…) column, as in: having $k0 <mulgara:occursMoreThan> '1'")
    wanted = float(_number(pattern.object, pattern.offset).text)
    return pattern.subject.name, lambda found: compare(found, wanted)


def _number(bound: Element, offset: int) -> Literal:
    if not isinstance(bound, Literal) or not _NUMBER.fullmatch(bound.text.strip()):
        raise Fault(offset, "This comparison needs a number, such as '36'.")
    return Literal(bound.text.strip(), f"{XSD}double")


def _moment(bound: Element, offset: int) -> Literal:
    """A bare date is its first moment, and a time with no zone is in UTC."""
    match = _MOMENT.fullmatch(bound.text.strip()) if isinstance(bound, Literal) else None
    text = f"{match[1]}{match[2] or 'T00:00:00'}{match[3] or 'Z'}" if match else ""
    try:
        datetime.fromisoformat(text)
    except ValueError:
        raise Fault(offset, "This comparison needs a date, such as '2020-01-31T09:30:00Z'.") from None
    return Literal(text, f"{XSD}dateTime")
