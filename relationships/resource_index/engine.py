"""The way in for every query: `prepare` it, then `run` it."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import lru_cache
from itertools import islice
from typing import NamedTuple

from relationships.resource_index.algebra import Aggregate, Group, Query, Select, Slot, T, Var, filled, walk
from relationships.resource_index.answers import Answer, Form, Row
from relationships.resource_index.budget import Deadline
from relationships.resource_index.compiler.dialects import Unsupported
from relationships.resource_index.execution.session import Compiled, Session
from relationships.resource_index.fallback import constants, construct
from relationships.resource_index.fallback.evaluator import Evaluator, distinct, too_complex
from relationships.resource_index.parser import shapes
from relationships.resource_index.parser.parsing import QueryError, parse
from rucore import limits
from rucore.formats.namespaces import FEDORA
from rucore.formats.triples import Literal

_CACHED_SHAPES = 256
_LARGEST_LIMIT = 2**62
_Prefixes = tuple[tuple[str, str], ...]


class _Shape:
    """A parsed query, and its SQL for each way in which it has been run."""

    def __init__(self, query: Query, fedora: bool) -> None:
        self.written, self.fedora = query, fedora
        self.query = query._replace(select=constants.with_times_worked_out(query.select))
        self._asks_the_time = constants.NOW in walk(query.select)
        self.variables = tuple(var.name for var in query.select.variables) if query.form == "select" else ()
        self.compiled: defaultdict[tuple[bool, int | None, bool], Compiled] = defaultdict(dict)

    def as_of_now(self) -> "_Shape":
        return _Shape(self.written, self.fedora) if self._asks_the_time else self


class Plan(NamedTuple):
    shape: _Shape
    pids: Sequence[str]
    # On top of what the query itself says.
    distinct: bool = False
    limit: int | None = None

    @property
    def form(self) -> Form:
        return self.shape.query.form

    @property
    def variables(self) -> tuple[str, ...]:
        return self.shape.variables

    def narrowed(self, *, distinct: bool = False, limit: int | None = None) -> "Plan":
        return self._replace(distinct=distinct, limit=limit and min(limit, _LARGEST_LIMIT))


def prepare(text: str, *, prefixes: Mapping[str, str] | None = None, fedora: bool = False) -> Plan:
    """`prefixes` need no declaration. `fedora` orders as Fedora's triple store does."""
    limits.QUERY_CHARACTERS.check(len(text))
    declared = tuple(prefixes.items()) if prefixes else ()
    outline, pids = shapes.split(text)
    try:
        if pids and (shape := _with_slots(outline, declared, fedora)):
            return Plan(shape.as_of_now(), pids)
        return Plan(_as_written(text, declared, fedora).as_of_now(), ())
    except RecursionError:
        raise too_complex() from None


@lru_cache(maxsize=_CACHED_SHAPES)
def _with_slots(outline: shapes.Outline, prefixes: _Prefixes, fedora: bool) -> _Shape | None:
    text = shapes.with_slots(outline)
    try:
        return _Shape(parse(text, dict(prefixes), slots=True), fedora) if text else None
    except QueryError:
        # The text as written tells whether, and where, the fault is the user's.
        return None


@lru_cache(maxsize=_CACHED_SHAPES)
def _as_written(text: str, prefixes: _Prefixes, fedora: bool) -> _Shape:
    return _Shape(parse(text, dict(prefixes)), fedora)


def run(plan: Plan, *, inverses: bool = False, deadline: Deadline | None = None) -> Answer:
    """With `inverses`, the graph also has the halves of links that are not stored."""
    query = plan.shape.query
    session = Session(deadline or Deadline(), fedora=plan.shape.fedora, inverses=inverses)
    select, is_sliced = query.select, query.select.offset or query.select.limit is not None
    # DISTINCT after the query's own LIMIT, or a limit on triples, cannot be one SELECT with it.
    afterwards = query.form == "graph" or (plan.distinct and is_sliced)
    if not afterwards and (plan.distinct or plan.limit is not None):
        least = min((limit for limit in (select.limit, plan.limit) if limit is not None), default=None)
        select = replace(select, distinct=select.distinct or plan.distinct, limit=least)
    rows = _rows(plan, select, session, counted=False)
    if query.form == "ask":
        try:
            return Answer("ask", boolean=next(rows, None) is not None)
        finally:
            session.reader.close()
    if afterwards:
        rows = (
            construct.triples(select.variables, _filled(plan, query.template), rows)
            if query.form == "graph"
            else distinct(rows, session.deadline)
        )
        rows = islice(rows, plan.limit)
    return Answer(query.form, plan.variables, rows, close=session.reader.close)


def count(plan: Plan, *, inverses: bool = False, deadline: Deadline | None = None) -> int:
    """How many rows or triples `run` would give."""
    if plan.form != "select":
        with run(plan, inverses=inverses, deadline=deadline) as answer:
            return int(answer.boolean) + sum(1 for _ in answer.rows)
    select, total = plan.shape.query.select, Var("#total")
    narrowed = Select(select, select.variables, distinct=plan.distinct, limit=plan.limit)
    counting = Select(Group(narrowed, (), (Aggregate(total, "COUNT", None),)), (total,))
    session = Session(deadline or Deadline(), fedora=plan.shape.fedora, inverses=inverses)
    [(found,)] = _rows(plan, counting, session, counted=True)
    assert isinstance(found, Literal)
    return int(found.text)


def _rows(plan: Plan, select: Select, session: Session, *, counted: bool) -> Iterator[Row]:
    """Closes the session once it has read them all, or has failed."""
    versions = plan.shape.compiled
    if len(versions) > _CACHED_SHAPES:
        versions.clear()
    complete = True
    try:
        try:
            rows, complete = session.rows(select, {}, versions[plan.distinct, plan.limit, counted], plan.pids)
        except Unsupported:
            session.reader.hold()
            rows, complete = Evaluator(session).rows(_filled(plan, select), {}), False
    except RecursionError:
        raise too_complex() from None
    finally:
        if complete:
            session.reader.close()
    return iter(rows) if complete else _closing(rows, session)


def _closing(rows: Iterable[Row], session: Session) -> Iterator[Row]:
    try:
        yield from rows
    except (RecursionError, Unsupported):
        raise too_complex() from None
    finally:
        session.reader.close()


def _filled(plan: Plan, tree: T) -> T:
    return filled(tree, {Slot(number): FEDORA + pid for number, pid in enumerate(plan.pids)}) if plan.pids else tree
