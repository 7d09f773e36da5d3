"""`count(select …)` and `subquery(select …)`, which Mulgara runs for each row and we for each batch of rows."""

from collections import defaultdict
from collections.abc import Callable, Iterator
from itertools import zip_longest
from typing import TypeVar

from relationships.resource_index import engine
from relationships.resource_index.answers import Row
from relationships.resource_index.budget import Deadline, Holding
from relationships.resource_index.fallback.ordering import fedora_key
from relationships.resource_index.languages.itql import comparisons
from relationships.resource_index.languages.itql.selects import is_cut_in_sparql, sparql_for
from relationships.resource_index.languages.itql.tree import Nested, Select
from relationships.resource_index.languages.queries import translated
from rucore.formats.namespaces import XSD
from rucore.formats.ntriples import Term
from rucore.formats.triples import Literal

T = TypeVar("T")
Names = tuple[str, ...]
Solution = dict[str, Term | None]

# Few enough PIDs that all batches have one shape (see `shapes`), and so are parsed and compiled once.
_KEYS_IN_A_BATCH = 25
_CHARACTERS_IN_A_BATCH = 20_000


class Nesting:
    """One run of a query that nests others."""

    def __init__(self, *, inverses: bool) -> None:
        self._inverses = inverses
        self._deadline = Deadline()
        self._holding = Holding(self._deadline)

    def rows(self, select: Select) -> list[Row]:
        return self._tables(select, (), [()])[0]

    def _tables(self, select: Select, given: Names, keys: list[Row]) -> list[list[Row]]:
        """Each key's rows. Subqueries stand side by side, and one with no rows leaves its columns unbound."""
        groups = self._solutions(select, given, keys)
        solutions = [solution for group in groups for solution in group]
        inner = {
            column.name: iter(self._for_each(solutions, select, column.select, self._tables))
            for column in select.nested
            if not column.counts
        }

        def spread(solution: Solution) -> Iterator[Row]:
            for side_by_side in list(zip_longest(*map(next, inner.values()))) or [(None,) * len(inner)]:
                parts = dict(zip(inner, side_by_side, strict=True))
                row: list[Term | None] = []
                for column in select.columns:
                    if isinstance(column, Nested) and not column.counts:
                        row += parts[column.name] or (None,) * len(column.select.headings)
                    else:
                        row.append(solution[column.name])
                # Its terms are counted already.
                self._holding.add_row(())
                yield tuple(row)

        return [[row for solution in group for row in spread(solution)] for group in groups]

    def _counts(self, select: Select, given: Names, keys: list[Row]) -> list[int]:
        if select.having:
            return [len(group) for group in self._solutions(select, given, keys)]
        names = " ".join(f"?{name}" for name in given)
        rows = sparql_for(select._replace(order=(), limit=None, offset=0), given, keys)
        grouping = f"GROUP BY {names}" if given else ""
        found = self._fetch(f"SELECT {names} (COUNT(*) AS ?_count) {{ {rows} }} {grouping}", given)
        totals = (_number(found[key][0]["_count"]) if key in found else 0 for key in keys)
        return [len(range(total)[select.offset :][: select.limit]) for total in totals]

    def _solutions(self, select: Select, given: Names, keys: list[Row]) -> list[list[Solution]]:
        """Each key's solutions, with their counts, after `having`, `order by`, `offset` and `limit`."""
        found = self._fetch(sparql_for(select, given, keys), given)
        groups = [found.get(key, []) for key in keys]
        solutions = [solution for group in groups for solution in group]
        for column in select.nested:
            if column.counts:
                counts = self._for_each(solutions, select, column.select, self._counts)
                for solution, count in zip(solutions, counts, strict=True):
                    solution[column.name] = Literal(str(count), f"{XSD}integer")
        if is_cut_in_sparql(select, given):
            return groups
        return [_sorted(select, _having(select, group))[select.offset :][: select.limit] for group in groups]

    def _for_each(
        self,
        solutions: list[Solution],
        outer: Select,
        inner: Select,
        answer: Callable[[Select, Names, list[Row]], list[T]],
    ) -> list[T]:
        """The inner query's answer for each solution. A variable that a solution leaves unbound is free inside."""
        shared = outer.shared_with(inner)
        asked = [
            (given, tuple(solution[name] for name in given))
            for solution in solutions
            for given in [tuple(name for name in shared if solution[name] is not None)]
        ]
        keys_by_names: dict[Names, list[Row]] = defaultdict(list)
        for given, key in dict.fromkeys(asked):
            keys_by_names[given].append(key)
        answers = {
            (given, key): found
            for given, keys in keys_by_names.items()
            for batch in _batches(keys)
            for key, found in zip(batch, answer(inner, given, batch), strict=True)
        }
        return [answers[question] for question in asked]

    def _fetch(self, sparql: str, given: Names) -> dict[Row, list[Solution]]:
        self._deadline.check()
        found: dict[Row, list[Solution]] = defaultdict(list)
        with engine.run(translated(sparql), inverses=self._inverses, deadline=self._deadline) as answer:
            for row in answer.rows:
                self._holding.add_row(row)
                found[row[: len(given)]].append(dict(zip(answer.variables, row, strict=True)))
        return found


def _batches(keys: list[Row]) -> Iterator[list[Row]]:
    batch: list[Row] = []
    characters = 0
    for key in keys:
        if len(batch) == _KEYS_IN_A_BATCH or characters > _CHARACTERS_IN_A_BATCH:
            yield batch
            batch, characters = [], 0
        batch.append(key)
        characters += len(str(key))
    yield batch


def _number(count: Term | None) -> int:
    assert isinstance(count, Literal)
    return int(count.text)


def _having(select: Select, solutions: list[Solution]) -> list[Solution]:
    tests = [comparisons.count_test(pattern, select.count_names) for pattern in select.having]
    return [solution for solution in solutions if all(passes(_number(solution[name])) for name, passes in tests)]


def _sorted(select: Select, solutions: list[Solution]) -> list[Solution]:
    if select.orders_by_count:
        for variable, descends in reversed(select.order):
            solutions.sort(key=lambda solution: fedora_key(solution.get(variable.name)), reverse=descends)
    return solutions
