"""The order in which to join patterns, from what is typical of Fedora repositories.

It does not depend on the store, so a plan can be kept however the store changes.
"""

from collections.abc import Iterator, Sequence

from relationships.resource_index import algebra as a
from relationships.resource_index.algebra import Names, Pattern
from relationships.resource_index.budget import Deadline
from relationships.resource_index.compiler import graph
from relationships.resource_index.compiler.methods import DEFINES_METHOD, DEPENDS_ON, IMPLEMENTS
from relationships.resource_index.compiler.sources import HAS_MODEL, TYPE
from rucore.formats.foxml.reader import LABEL, STATE
from rucore.formats.namespaces import DC, MODEL
from rucore.formats.triples import Literal

_OBJECTS = 1_000_000
_INDEXED_BY_OBJECT = (*graph.TO_DATASTREAMS, graph.IDENTIFIER, DEPENDS_ON)
_BROAD = (HAS_MODEL, TYPE)
# A name can be as common as “Page 1”, so a parent's children, where the query has those too, are read first.
_NAMES = (LABEL, f"{DC}title", f"{DC}creator", DEFINES_METHOD, IMPLEMENTS)


def join_order(parts: Sequence[Pattern], bound: Names, deadline: Deadline) -> Iterator[tuple[Pattern, float]]:
    """Each time the part that gives the fewest rows, with their number."""
    waiting = {place: (_rows(part, bound, deadline), place) for place, part in enumerate(parts)}
    while waiting:
        deadline.check()
        rows, place = min(waiting.values())
        del waiting[place]
        yield parts[place], rows
        new, bound = parts[place].certain - bound, bound | parts[place].certain
        waiting |= {at: (_rows(parts[at], bound, deadline), at) for at in waiting if new & parts[at].possible}


def _rows(pattern: Pattern, bound: Names, deadline: Deadline) -> float:
    """For each row that gives values to the bound variables."""
    match pattern:
        case a.Match():
            return _match_rows(pattern, bound)
        case a.Join():
            product = 1.0
            for _, rows in join_order(pattern.parts, bound, deadline):
                product *= rows
            return product
        case a.Union():
            return sum(_rows(part, bound, deadline) for part in pattern.parts)
        case a.Optional() | a.Minus() | a.Filter() | a.Extend():
            return _rows(pattern.pattern, bound, deadline)
        case a.Closure():
            start, end = (_known(node, bound) for node in (pattern.start, pattern.end))
            return 0.95 if start and end else 5 if start else 500 if end else 10.0 * _OBJECTS
        case a.Values():
            return 0.5 if pattern.certain & bound else len(pattern.rows)
    # A subquery is worked out once whatever is bound, and then best drives the others.
    return 1 if pattern.certain & bound else 50


def _known(node: a.Node, bound: Names) -> bool:
    return not isinstance(node, a.Var) or node.name in bound


def _match_rows(match: a.Match, bound: Names) -> float:
    subjects, objects = (
        1 if _known(node, bound) else len(match.choices(node) or ()) for node in (match.subject, match.object)
    )
    objects = objects or min((_choices(test) for test in match.tests if _choices(test)), default=0)
    predicates = match.choices(match.predicate)
    if predicates is None:
        return subjects * (0.9 if objects else 30) or objects * 5_000 or 30.0 * _OBJECTS
    if subjects:
        return subjects * max((_rows_of_subject(uri, bool(objects)) for uri in predicates), default=0)
    if objects:
        return objects * sum(_rows_of_object(uri, match.object) for uri in predicates)
    if match.tests and all(uri in graph.TIMES for uri in predicates):
        return _rows_in_period(match)
    return sum(map(_rows_of_predicate, predicates))


def _choices(test: a.Call) -> int:
    """How many values a test leaves, if it is one of equality."""
    parts = test.arguments if test.name == "||" else (test,)
    by_year = any(isinstance(node, a.Call) and node.name == "YEAR" for node in a.walk(test))
    return len(parts) if test.name in ("||", "=", "SAMETERM") and not by_year else 0


def _rows_in_period(match: a.Match) -> float:
    """What is asked for since some time is mostly recent, but what is asked for up to one may be everything."""
    sides = {test.name.startswith(">") == (match.object in a.walk(test.arguments[0])) for test in match.tests}
    return 5_000 if len(sides) > 1 else 15_000 if True in sides else _OBJECTS / 3


def _rows_of_predicate(predicate: a.Fixed) -> float:
    if predicate in graph.OF_DATASTREAM:
        return 5 * _OBJECTS
    return _OBJECTS if predicate in graph.RESERVED or predicate in _BROAD else _OBJECTS / 10


def _rows_of_subject(predicate: a.Fixed, object_known: bool) -> float:
    if predicate in graph.OF_OBJECT and predicate in graph.OF_DATASTREAM:
        # After whatever tells which of the two the subject is.
        return 1.1
    if predicate in graph.RESERVED and (predicate in graph.OF_OBJECT or predicate in graph.OF_DATASTREAM):
        return 0.4 if object_known else 1
    return 0.5 if object_known else 5 if predicate in graph.TO_DATASTREAMS else 2


def _rows_of_object(predicate: a.Fixed, target: a.Node) -> float:
    if predicate in _INDEXED_BY_OBJECT or predicate in graph.TIMES:
        return 1
    if predicate in _NAMES:
        return 200
    if predicate == STATE and target in (f"{MODEL}Inactive", f"{MODEL}Deleted"):
        return 5_000
    if predicate == STATE or predicate in graph.OF_DATASTREAM or target == graph.ANY_OBJECT:
        return _OBJECTS / 2
    if predicate in graph.RESERVED:
        return _OBJECTS / 40
    return _OBJECTS / 50 if predicate in _BROAD else 1_000 if isinstance(target, Literal) else 100
