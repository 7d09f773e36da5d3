"""Answers a query that cannot be one SQL query. Every part of it that can be still is."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import chain, islice
from typing import Any, TypeVar

from relationships.resource_index import algebra as a
from relationships.resource_index.algebra import Expression, Pattern, Var
from relationships.resource_index.answers import Row
from relationships.resource_index.compiler.dialects import Unsupported
from relationships.resource_index.compiler.estimates import join_order
from relationships.resource_index.execution.session import Session
from relationships.resource_index.fallback import ordering
from relationships.resource_index.fallback.aggregates import aggregate
from relationships.resource_index.fallback.expressions import Expressions, Solution
from rucore import limits
from rucore.database import sql
from rucore.errors import Refusal
from rucore.formats.ntriples import Term

T = TypeVar("T")
_Index = dict[Row, list[Solution]]


def too_complex() -> Refusal:
    return Refusal("limit", "The query is nested too deeply, or joins too much. Flatten it, or split it into several.")


def held(items: Iterable[T]) -> list[T]:
    kept = list(islice(items, limits.QUERY_HELD_ROWS.value + 1))
    limits.QUERY_HELD_ROWS.check(len(kept))
    return kept


def distinct(rows: Iterable[Row]) -> Iterator[Row]:
    seen: set[Row] = set()
    most = limits.QUERY_HELD_ROWS.value
    for row in rows:
        if row not in seen:
            seen.add(row)
            if len(seen) > most:
                raise limits.QUERY_HELD_ROWS.refusal()
            yield row


class Evaluator:
    """`outer` is the solution that an EXISTS is asked about, which the expressions inside can see."""

    def __init__(self, session: Session) -> None:
        self.session, self.deadline = session, session.deadline
        self.expressions = Expressions(session.deadline, self._exists)

    def rows(self, select: a.Select, outer: Solution) -> Iterator[Row]:
        solutions = self._ordered(select.pattern, select.order, outer)
        names = [variable.name for variable in select.variables]
        rows = (tuple(map(solution.get, names)) for solution in solutions)
        end = None if select.limit is None else min(select.offset + select.limit, 2**62)
        yield from islice(distinct(rows) if select.distinct else rows, select.offset, end)

    def _ordered(self, pattern: Pattern, order: tuple[a.Order, ...], outer: Solution) -> Iterable[Solution]:
        """The database sorts if it can, since then a LIMIT spares the work on every other row."""
        if not order:
            return self._solutions(pattern, outer)
        select = a.Select(pattern, tuple(map(Var, sorted(pattern.possible))), order)
        with suppress(Unsupported):
            return self._in_time(_named(select, self.session.rows(select, outer, {})[0]))
        if isinstance(pattern, a.Extend) and pattern.variable not in a.walk(order):
            return self._extend(pattern, self._ordered(pattern.pattern, order, outer), outer)
        solutions = held(self._solutions(pattern, outer))
        key_of = ordering.fedora_key if self.session.fedora else ordering.standard_key
        for by in reversed(order):
            keys = [key_of(self.expressions.value(by.expression, outer | found)) for found in self._in_time(solutions)]
            places = sorted(range(len(keys)), key=keys.__getitem__, reverse=by.descending)
            solutions = [solutions[place] for place in places]
        return solutions

    def _solutions(self, pattern: Pattern, outer: Solution) -> Iterator[Solution]:
        select = _whole(pattern)
        try:
            found = _named(select, self.session.rows(select, outer, {})[0])
        except Unsupported:
            found = self._by_parts(pattern, outer)
        yield from self._in_time(found)

    def _in_time(self, solutions: Iterable[Solution]) -> Iterator[Solution]:
        for solution in solutions:
            self.deadline.check()
            yield solution

    def _by_parts(self, pattern: Pattern, outer: Solution) -> Iterator[Solution]:
        match pattern:
            case a.Select():
                return _named(pattern, self.rows(pattern, outer))
            case a.Closure():
                return self._closure(pattern)
            case a.Join():
                return self._join(pattern, outer)
            case a.Union():
                return chain.from_iterable(self._solutions(part, outer) for part in pattern.parts)
            case a.Filter():
                return self._filter(pattern, outer)
            case a.Optional() | a.Minus():
                return self._with_other(pattern, outer)
            case a.Extend():
                return self._extend(pattern, self._solutions(pattern.pattern, outer), outer)
            case a.Group():
                return self._group(pattern, outer)
        raise too_complex()

    def _passes(self, conditions: Sequence[Expression], solution: Solution) -> bool:
        return all(self.expressions.truth(condition, solution) for condition in conditions)

    def _exists(self, pattern: Pattern, solution: Solution) -> bool:
        shared = [name for name in pattern.possible if name in solution]
        values = a.Values(tuple(map(Var, shared)), (tuple(solution[name] for name in shared),))
        return next(self._solutions(a.Select(a.Join((values, pattern)), (), limit=1), solution), None) is not None

    def _filter(self, pattern: a.Filter, outer: Solution) -> Iterator[Solution]:
        inner, rest = pattern.pattern, pattern.conditions
        in_sql = tuple(test for test in rest if self.session.statement(_whole(a.Filter(inner, (test,))), outer, {}))
        if 0 < len(in_sql) < len(rest):
            inner, rest = a.Filter(inner, in_sql), tuple(test for test in rest if test not in in_sql)
        return (solution for solution in self._solutions(inner, outer) if self._passes(rest, outer | solution))

    def _extend(self, pattern: a.Extend, solutions: Iterable[Solution], outer: Solution) -> Iterator[Solution]:
        for solution in solutions:
            term = self.expressions.value(pattern.expression, outer | solution)
            yield solution if term is None else solution | {pattern.variable.name: term}

    def _join(self, join: a.Join, outer: Solution) -> Iterator[Solution]:
        first, *others = (part for part, _ in join_order(join.parts, frozenset(), self.deadline))
        solutions = self._solutions(first, outer)
        for part in others:
            pairs = self._partners(solutions, part, outer)
            solutions = (solution | partner for solution, partners in pairs for partner in partners)
        return solutions

    def _with_other(self, pattern: a.Optional | a.Minus, outer: Solution) -> Iterator[Solution]:
        for solution, partners in self._partners(self._solutions(pattern.pattern, outer), pattern.other, outer):
            if isinstance(pattern, a.Optional):
                joined = (solution | partner for partner in partners)
                yield from [both for both in joined if self._passes(pattern.conditions, outer | both)] or [solution]
            elif all(solution.keys().isdisjoint(partner) for partner in partners):
                yield solution

    def _partners(
        self, solutions: Iterable[Solution], pattern: Pattern, outer: Solution
    ) -> Iterator[tuple[Solution, list[Solution]]]:
        """Each solution with those of the pattern that agree with it, looked up a batch at a time."""
        whole: dict[tuple[str, ...], _Index] = {}
        for batch in sql.chunks(solutions):
            names = tuple(name for name in sorted(pattern.certain) if all(name in solution for solution in batch))
            keys = [tuple(solution[name] for name in names) for solution in batch]
            if names and (part := _restricted(pattern, a.Values(tuple(map(Var, names)), tuple(dict.fromkeys(keys))))):
                index = self._index(part, names, outer)
            elif (index := whole.get(names)) is None:  # type: ignore[assignment]
                index = whole[names] = self._index(pattern, names, outer)
            for solution, key in zip(batch, keys, strict=True):
                self.deadline.check()
                yield solution, [found for found in index.get(key, ()) if _agree(solution, found)]

    def _index(self, pattern: Pattern, names: Sequence[str], outer: Solution) -> _Index:
        index: _Index = defaultdict(list)
        for solution in held(self._solutions(pattern, outer)):
            index[tuple(solution[name] for name in names)].append(solution)
        return index

    def _closure(self, path: a.Closure) -> Iterator[Solution]:
        if isinstance(path.start, Var) and not isinstance(path.end, Var):
            path = path.reverse
        first, last = path.start, path.end
        starts: Iterable[Any] = [first]
        if isinstance(first, Var):
            starts = (found[first.name] for found in self._solutions(path.starts(first), {}))
        steps: dict[Term, list[Term]] = {}
        for start in starts:
            begun = {first.name: start} if isinstance(first, Var) else {}
            for end in self._reached(path, start, steps):
                if isinstance(last, Var) and begun.get(last.name, end) == end:
                    yield begun | {last.name: end}
                elif last == end:
                    yield begun

    def _reached(self, path: a.Closure, start: Term, steps: dict[Term, list[Term]]) -> set[Term]:
        source, target = path.source.name, path.target.name
        reached, latest = set() if path.modifier == "+" else {start}, {start}
        while latest:
            self.deadline.check()
            unknown = [{source: node} for node in latest if node not in steps]
            for solution, partners in self._partners(unknown, path.step, {}):
                steps[solution[source]] = [partner[target] for partner in partners]
            latest = {end for node in latest for end in steps[node]} - reached
            reached |= latest
            if path.modifier == "?":
                break
        return reached

    def _group(self, group: a.Group, outer: Solution) -> Iterator[Solution]:
        names = [key.name for key in group.keys]
        groups: _Index = {} if names else {(): []}
        for solution in held(self._solutions(group.pattern, outer)):
            groups.setdefault(tuple(map(solution.get, names)), []).append(solution)
        for key, members in groups.items():
            found = dict(zip(names, key, strict=True))
            for asked in group.aggregates:
                found[asked.variable.name] = aggregate(asked, members, self.expressions)
            yield {name: term for name, term in found.items() if term is not None}


def _whole(pattern: Pattern) -> a.Select:
    return pattern if isinstance(pattern, a.Select) else a.Select(pattern, tuple(map(Var, sorted(pattern.possible))))


def _named(pattern: a.Select, rows: Iterable[Row]) -> Iterator[Solution]:
    names = [variable.name for variable in pattern.variables]
    return ({name: term for name, term in zip(names, row, strict=True) if term is not None} for row in rows)


def _agree(one: Solution, other: Solution) -> bool:
    return all(one.get(name, term) == term for name, term in other.items())


def _restricted(pattern: Pattern, values: a.Values) -> Pattern | None:
    """The pattern joined with the values where its SQL can use them, if there is such a place."""
    if not values.possible <= pattern.certain:
        return None
    if isinstance(pattern, a.Refinement):
        inner = _restricted(pattern.pattern, values)
        return inner and replace(pattern, pattern=inner)
    if isinstance(pattern, a.Union):
        parts = [_restricted(part, values) for part in pattern.parts]
        return a.Union(tuple(filter(None, parts))) if all(parts) else None
    in_sql = isinstance(pattern, a.Join | a.Match) or (isinstance(pattern, a.Closure) and not pattern.is_nested)
    return a.joined(values, pattern) if in_sql else None
