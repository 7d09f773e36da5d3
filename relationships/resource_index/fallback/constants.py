"""Working out the times in a query before it runs.

`NOW() - "P7D"^^xsd:duration` becomes one time, which an index can serve. A sum or comparison of times that could only
ever fail is refused, since the standard would drop every row without a word.
"""

import re

from relationships.resource_index import algebra as a
from relationships.resource_index.budget import Deadline
from relationships.resource_index.compiler.graph import TIMES
from relationships.resource_index.datatypes import xsd
from relationships.resource_index.datatypes.durations import duration_of
from relationships.resource_index.fallback import arithmetic, comparisons
from relationships.resource_index.fallback.expressions import Expressions
from rucore.errors import Refusal, quoted
from rucore.formats.namespaces import XSD
from rucore.formats.triples import Literal

NOW = a.Call("NOW", ())
_CALENDAR = (xsd.DATE_TIME, xsd.DATE, *xsd.DURATIONS)
_OTHER_CALENDAR = tuple(XSD + name for name in ("time", "dateTimeStamp", "gYear", "gYearMonth", "gMonthDay"))
_LIKE_A_DATE, _LIKE_A_DURATION = re.compile("[0-9]{4}-[0-9]{2}"), re.compile("-?PT?[0-9]")
_HOW = (
    'Add a duration to a time or take one from it, as in NOW() - "P7D"^^xsd:dayTimeDuration, '
    "or take one time from another."
)


def with_times_worked_out(select: a.Select) -> a.Select:
    if not any(isinstance(node, a.Call) for node in a.walk(select)):
        return select
    expressions, times = Expressions(Deadline(), lambda *_: False), _times_in(select)

    def worked_out(node: object) -> object:
        if not isinstance(node, a.Call):
            return node
        given = [argument for argument in node.arguments if isinstance(argument, Literal)]
        of_time = not times.isdisjoint(argument for argument in node.arguments if isinstance(argument, a.Var))
        is_sum = node.name in arithmetic.OPERATORS
        of_calendar = is_sum and any(literal.datatype in _CALENDAR for literal in given)
        if len(given) == len(node.arguments) and (node == NOW or node.name in _CALENDAR or of_calendar):
            if found := expressions.value(node, {}):
                return found
            if is_sum:
                raise _no_sum(node.name, given)
        elif is_sum and not all(_can_be_summed(literal, with_time=of_time) for literal in given):
            raise _no_sum(node.name, given)
        elif of_time and node.name in comparisons.OPERATORS:
            _check_comparable(given)
        return node

    return a.rewritten(select, worked_out)


def _times_in(select: a.Select) -> set[a.Node]:
    """The variables that only ever stand for when something was made or changed."""
    times: set[a.Node] = set()
    others: set[a.Node] = set()
    for node in a.walk(select):
        if isinstance(node, a.Match):
            (times if node.predicate in TIMES else others).add(node.object)
        elif isinstance(node, a.Values):
            others.update(node.variables)
        elif isinstance(node, a.Extend):
            others.add(node.variable)
    return times - others


def _can_be_summed(literal: Literal, *, with_time: bool) -> bool:
    if literal.datatype in _CALENDAR:
        return bool(duration_of(literal) or xsd.moment_of(literal) or xsd.day_of(literal))
    is_untyped = _LIKE_A_DATE.match(literal.text) or _LIKE_A_DURATION.match(literal.text)
    return not (with_time or is_untyped or literal.datatype in _OTHER_CALENDAR)


def _no_sum(sign: str, given: list[Literal]) -> Refusal:
    operands = " and ".join(quoted(literal.text) for literal in given)
    return Refusal("invalid", f"The query's {quoted(sign)} cannot be worked out with {operands}. {_HOW}")


def _check_comparable(given: list[Literal]) -> None:
    for literal in given:
        if _LIKE_A_DATE.match(literal.text) and not xsd.moment_of(literal):
            raise Refusal(
                "invalid",
                f"A time cannot be compared with {quoted(literal.text)} as it is written. "
                'Write it in full, with its datatype: "2020-01-31T00:00:00Z"^^xsd:dateTime.',
            )
