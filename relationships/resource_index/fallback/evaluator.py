"""Answers a query that cannot be one SQL query. Every part of it that can be still is."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import chain, islice
from typing import Any

from relationships.resource_index import algebra as a
from relationships.resource_index.algebra import Expression, Pattern, Var
from relationships.resource_index.answers import Row
from relationships.resource_index.budget import Deadline, Holding
from relationships.resource_index.compiler import closures
from relationships.resource_index.compiler.dialects import Unsupported
from relationships.resource_index.compiler.estimates import join_order
from relationships.resource_index.execution.session import Session
from relationships.resource_index.fallback import ordering
from relationships.resource_index.fallback.aggregates import Running
from relationships.resource_index.fallback.expressions import Expressions, Solution
from rucore.database import sql
from rucore.errors import Refusal
from rucore.formats.ntriples import Term

_Index = dict[Row, list[Solution]]


def too_complex() -> Refusal:
    return Refusal("limit", "The query is nested too deeply, or joins too much. Flatten it, or split it into several.")


def held(solutions: Iterable[Solution], holding: Holding) -> list[Solution]:
    kept = []
    for solution in solutions:
        holding.add_row(solution.values())
        kept.append(solution)
    return kept


def distinct(rows: Iterable[Row], deadline: Deadline) -> Iterator[Row]:
    seen: set[Row] = set()
    with Holding(deadline) as holding:
        for row in rows:
            if row not in seen:
                holding.add_row(row)
                seen.add(row)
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
        yield from islice(distinct(rows, self.deadline) if select.distinct else rows, select.offset, end)

    def _ordered(self, pattern: Pattern, order: tuple[a.Order, ...], outer: Solution) -> Iterable[Solution]:
        """The database sorts if it can, since then a LIMIT spares the work on every other row."""
        if not order:
            return self._solutions(pattern, outer)
        select = a.Select(pattern, tuple(map(Var, sorted(pattern.possible))), order)
        with suppress(Unsupported):
            return self._in_time(_named(select, self.session.rows(select, outer, {})[0]))
        if isinstance(pattern, a.Extend) and pattern.variable not in a.walk(order):
            return self._extend(pattern, self._ordered(pattern.pattern, order, outer), outer)
        return self._sorted(pattern, order, outer)

    def _sorted(self, pattern: Pattern, order: tuple[a.Order, ...], outer: Solution) -> Iterator[Solution]:
        key_of = ordering.fedora_key if self.session.fedora else ordering.standard_key
        with Holding(self.deadline) as holding:
            solutions = held(self._solutions(pattern, outer), holding)
            for by in reversed(order):
                with Holding(self.deadline) as for_keys:
                    keys = []
                    for found in self._in_time(solutions):
                        term = self.expressions.value(by.expression, outer | found)
                        for_keys.add_row(() if isinstance(by.expression, Var) else (term,))
                        keys.append(key_of(term))
                    places = sorted(range(len(keys)), key=keys.__getitem__, reverse=by.descending)
                solutions = [solutions[place] for place in places]
            yield from solutions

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
            if isinstance(first, a.Values) and isinstance(part, a.Closure) and len(others) == 1:
                # `_partners` would only ask SQL for this same join again.
                return self._from_each(solutions, part)
            pairs = self._partners(solutions, part, outer)
            solutions = (solution | partner for solution, partners in pairs for partner in partners)
        return solutions

    def _from_each(self, solutions: Iterable[Solution], path: a.Closure) -> Iterator[Solution]:
        for solution in solutions:
            start, end = (
                solution.get(node.name, node) if isinstance(node, Var) else node for node in (path.start, path.end)
            )
            yield from (solution | found for found in self._closure(replace(path, start=start, end=end)))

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
        remaining = iter(solutions)
        with Holding(self.deadline) as for_whole:
            while True:
                with Holding(self.deadline) as for_batch:
                    if not (batch := held(islice(remaining, sql.CHUNK), for_batch)):
                        return
                    names = tuple(name for name in sorted(pattern.certain) if all(name in found for found in batch))
                    keys = [tuple(solution[name] for name in names) for solution in batch]
                    values = a.Values(tuple(map(Var, names)), tuple(dict.fromkeys(keys)))
                    part = _restricted(pattern, values) if names else None
                    if not part and names not in whole:
                        whole[names] = self._index(pattern, names, outer, for_whole)
                    index = self._index(part, names, outer, for_batch) if part else whole[names]
                    for solution, key in zip(batch, keys, strict=True):
                        self.deadline.check()
                        yield solution, [found for found in index.get(key, ()) if _agree(solution, found)]

    def _index(self, pattern: Pattern, names: Sequence[str], outer: Solution, holding: Holding) -> _Index:
        index: _Index = defaultdict(list)
        for solution in held(self._solutions(pattern, outer), holding):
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
        with Holding(self.deadline) as holding:
            for start in starts:
                begun = {first.name: start} if isinstance(first, Var) else {}
                for end in self._reached(path, start, steps, holding):
                    if isinstance(last, Var) and begun.get(last.name, end) == end:
                        yield begun | {last.name: end}
                    elif last == end:
                        yield begun

    def _reached(self, path: a.Closure, start: Term, steps: dict[Term, list[Term]], holding: Holding) -> set[Term]:
        source, target = path.source.name, path.target.name
        reached, latest = set() if path.modifier == "+" else {start}, {start}
        while latest:
            self.deadline.check()
            unknown = [{source: node} for node in latest if node not in steps]
            for solution, partners in self._partners(unknown, path.step, {}):
                steps[solution[source]] = [partner[target] for partner in partners]
                holding.add_row(steps[solution[source]])
            latest = {end for node in latest for end in steps[node]} - reached
            reached |= latest
            if path.modifier == "?":
                break
        return reached

    def _group(self, group: a.Group, outer: Solution) -> Iterator[Solution]:
        names = [key.name for key in group.keys]
        with Holding(self.deadline) as holding:

            def begun() -> list[Running]:
                return [Running(asked, self.expressions, holding) for asked in group.aggregates]

            groups: dict[Row, list[Running]] = {} if names else {(): begun()}
            for solution in self._solutions(group.pattern, outer):
                key = tuple(map(solution.get, names))
                if key not in groups:
                    holding.add_row(key)
                    groups[key] = begun()
                for running in groups[key]:
                    running.take(solution)
            names += [asked.variable.name for asked in group.aggregates]
            for key, runs in groups.items():
                terms = (*key, *(running.result() for running in runs))
                yield {name: term for name, term in zip(names, terms, strict=True) if term is not None}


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
    in_sql = isinstance(pattern, a.Join | a.Match) or (
        isinstance(pattern, a.Closure) and pattern.depth <= closures.DEEPEST
    )
    return a.joined(values, pattern) if in_sql else None
