"""The part of the store that is checked, read a window of statements at a time.

A window is a stretch of an index. So every query is short, memory stays flat, and a repair may write between
two windows without losing its place.
"""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property
from typing import Any

from relationships.store import place_index, statements
from relationships.store.statements import predicate_id
from rucore.database import sql
from rucore.formats.triples import Triple

WINDOW = 10_000
# An SQL condition on the statements `s`, with its parameters.
Window = tuple[str, list[Any]]

_BY_HOLDER = ("s.pid", "s.position")
_BY_TARGET = ("s.object", "s.predicate_id", "s.subject")


class Area:
    """The whole store; or with `pids`, those objects. `predicate` and `related` leave out other statements."""

    # The most objects or statements that a check may read in one direction; None for no bound.
    budget: int | None = None
    # The lack of a half that the site by habit never stores is no finding.
    excuses_habits = False

    def __init__(self, pids: Iterable[str] | None = None, predicate: str = "", related: str = "") -> None:
        self.pids = None if pids is None else frozenset(pids)
        self._chosen = f"s.predicate_id = {predicate_id(predicate)}" if predicate else "TRUE"
        self._params = [related, f"{related}0", related] if related else []
        if related:
            # The range lets an index find the object and its datastreams, since `0` follows `/` in byte order.
            self._chosen += " AND s.object >= %s AND s.object < %s AND s.related_pid = %s"
        # Set by a check that ran out of budget.
        self.cut_short = False

    def covers(self, pid: str) -> bool:
        return self.pids is None or pid in self.pids

    def has_too_many_children(self) -> bool:
        """Whether a check that reads them all would go over the budget, which is then noted."""
        over = bool(self.budget) and any(
            sums.children >= (self.budget or 0) for sums in place_index.sums(self.pids or ()).values()
        )
        self.cut_short |= over
        return over

    def among(self, column: str) -> Iterator[Window]:
        """Conditions that between them say that a column names one of the area's objects."""
        if self.pids is None:
            yield "TRUE", []
        for chunk in sql.chunks(sorted(self.pids or ())):
            yield f"{column} IN ({sql.marks(chunk)})", chunk

    def statements(self, condition: str) -> Iterator[Triple]:
        """The area's own statements `s` that meet an SQL condition, by object and in order."""
        for window, params in self._windows(_BY_HOLDER):
            found = statements.select(f"{window} AND {condition}", params)
            yield from sorted(found, key=lambda triple: (triple.pid, found[triple]))

    def incoming(self, condition: str) -> Iterator[Triple]:
        """Likewise, the statements that point into the area from outside it."""
        for window, params in self._windows(_BY_TARGET) if self.pids is not None else ():
            found = statements.select(f"{window} AND {condition}", params)
            yield from sorted(triple for triple in found if not self.covers(triple.pid))

    def count(self, condition: str) -> Counter[str]:
        """How many of its own statements meet the condition, by predicate."""
        counts: Counter[str] = Counter()
        for window, params in self._windows(_BY_HOLDER):
            counts.update(_counted(f"{window} AND {condition}", params))
        return counts

    @cached_property
    def usage(self) -> dict[str, int]:
        """How many of its own statements use each predicate."""
        # For the whole store one index has the answer, with no look at the rows.
        return _counted(self._chosen, self._params) if self.pids is None else self.count("TRUE")

    def _windows(self, key: Sequence[str]) -> Iterator[Window]:
        for among, params in self.among(key[0]):
            yield from _stretches(f"{among} AND {self._chosen}", [*params, *self._params], key)


class Glance(Area):
    """One object, at a cost that does not grow with its links: only the first of them are read."""

    budget: int = 1_000

    def __init__(self, pid: str) -> None:
        super().__init__([pid])
        self._pid = pid

    def _windows(self, key: Sequence[str]) -> Iterator[Window]:
        first = f"SELECT s.id FROM statement s WHERE {key[0]} = %s ORDER BY {', '.join(key[1:])}"
        if sql.rows(f"{first} LIMIT 1 OFFSET {self.budget}", [self._pid]):
            self.cut_short = True
        yield f"s.id IN ({first} LIMIT {self.budget})", [self._pid]


def _stretches(condition: str, params: list[Any], key: Sequence[str]) -> Iterator[Window]:
    columns = ", ".join(key)
    rest, rest_params = condition, params
    while found := sql.rows(
        f"SELECT {columns} FROM statement s WHERE {rest} ORDER BY {columns} LIMIT 1 OFFSET {WINDOW - 1}", rest_params
    ):
        end = found[0]
        # The first column is bounded by itself too, since PostgreSQL cannot estimate a range of row values.
        yield f"{rest} AND {key[0]} <= %s AND ({columns}) <= ({sql.marks(end)})", [*rest_params, end[0], *end]
        rest = f"{condition} AND {key[0]} >= %s AND ({columns}) > ({sql.marks(end)})"
        rest_params = [*params, end[0], *end]
    yield rest, rest_params


def _counted(condition: str, params: list[Any]) -> dict[str, int]:
    return dict(
        sql.rows(
            "SELECT (SELECT uri FROM predicate WHERE id = s.predicate_id), COUNT(*) FROM statement s "
            f"WHERE {condition} GROUP BY s.predicate_id",
            params,
        )
    )
