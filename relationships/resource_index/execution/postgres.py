"""Queries on PostgreSQL, in read-only transactions with a statement timeout."""

import math
import re
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, suppress
from itertools import count
from typing import Any
from weakref import WeakKeyDictionary

import psycopg
from django.db import transaction
from django.db.backends.base.base import BaseDatabaseWrapper

from relationships.resource_index.budget import Deadline
from relationships.resource_index.compiler.dialects import POSTGRES, Unsupported
from relationships.resource_index.compiler.statement import Statement
from relationships.resource_index.execution.cancelling import cancelled_when_abandoned
from relationships.resource_index.execution.reader import STATED, Batch, Outdated, Reader, Rows
from rucore import limits

_SLOT = re.compile("\0([0-9]+)\0")
_MOST_PREPARED = 100
_BATCH_ROWS, _FEW_ROWS = 10_000, 25
_LONGEST_TIMEOUT = 2**31 - 1
# A regular expression that it finds too complex, and the class "program limit exceeded".
_TOO_COMPLEX = ("2201B", "54")

_numbers = count()
# The names of each connection's prepared statements by their SQL and number of slots, with the last used at the end.
_prepared: WeakKeyDictionary[Any, dict[tuple[str, int], str]] = WeakKeyDictionary()


class _TooHeavy(Exception):
    """A batch of so many rows would take too much memory."""


class PostgresReader(Reader):
    """An answer of under one batch, as nearly all are, takes one round trip and no planning.

    A prepared statement cannot have a cursor, so for a longer answer the query is begun again.
    """

    dialect = POSTGRES

    def __init__(self, database: BaseDatabaseWrapper, deadline: Deadline) -> None:
        database.ensure_connection()
        self._database, self._deadline = database, deadline
        self._transaction: ExitStack | None = None
        self._is_held = False

    def batches(self, statement: Statement, pids: Sequence[str]) -> Iterator[Batch]:
        if self._database.in_atomic_block:
            self._begin()
        quoted = [self.dialect.quote(pid) for pid in pids]
        checks = [] if statement.stated is None else [f"EXECUTE {self._name(STATED, 0)}"]
        if not self._is_held:
            arguments = f"({', '.join(quoted)})" if pids else ""
            name = self._name(statement.sql, len(pids), len(statement.decoders))
            with suppress(_TooHeavy):
                *stated, rows = self._run(*checks, f"EXECUTE {name}{arguments}")
                _check(statement, stated)
                if len(rows) < _BATCH_ROWS:
                    yield Batch(rows, is_last=True)
                    return
        self.hold()
        sql, has_begun = _SLOT.sub(lambda slot: quoted[int(slot[1])], statement.sql), False
        for size in (_BATCH_ROWS, _FEW_ROWS):
            with suppress(_TooHeavy):
                for batch in self._fetched(statement, _weighed(sql, len(statement.decoders), size), size, checks):
                    has_begun = True
                    yield batch
                return
            if has_begun:
                break
        raise limits.QUERY_HELD_BYTES.refusal()

    def _fetched(self, statement: Statement, sql: str, size: int, checks: list[str]) -> Iterator[Batch]:
        cursor = f"rows_{next(_numbers)}"
        fetch = f"FETCH {size} FROM {cursor}"
        *stated, rows = self._run(*checks, f"DECLARE {cursor} NO SCROLL CURSOR FOR {sql}", fetch)
        _check(statement, stated)
        while len(rows) == size:
            yield Batch(rows, is_last=False)
            [rows] = self._run(fetch)
        self._run(f"CLOSE {cursor}")
        yield Batch(rows, is_last=True)

    def _name(self, sql: str, slots: int, width: int = 0) -> str:
        names, key = _prepared.setdefault(self._database.connection, {}), (sql, slots)
        name = names.pop(key, None)
        if not name:
            if len(names) >= _MOST_PREPARED:
                self._run(f"DEALLOCATE {names.pop(next(iter(names)))}")
            name = f"sparql_{next(_numbers)}"
            types = f"({', '.join(['text'] * slots)})" if slots else ""
            select = _SLOT.sub(lambda slot: f"${int(slot[1]) + 1}", sql)
            first = f"SELECT * FROM ({select}) found LIMIT {_BATCH_ROWS}"
            self._run(f"PREPARE {name}{types} AS {_weighed(first, width, _BATCH_ROWS, singly=True)}")
        names[key] = name
        return name

    def _run(self, *commands: str) -> list[Rows]:
        """The rows of each command that has any. Commands sent together are one transaction, if none is open."""
        timeout = min(math.ceil(self._deadline.seconds_left() * 1000), _LONGEST_TIMEOUT)
        first = (
            "SAVEPOINT attempt" if self._transaction else "SET TRANSACTION READ ONLY, ISOLATION LEVEL REPEATABLE READ"
        )
        last = ["RELEASE attempt"] if self._transaction else []
        script = "; ".join([first, f"SET LOCAL statement_timeout = {timeout}", *commands, *last])
        try:
            with cancelled_when_abandoned(self._database.connection, self._deadline):
                cursor = self._database.connection.execute(script)
            return [result.fetchall() for result in cursor.results() if result.pgresult.nfields]
        except psycopg.Error as error:
            if isinstance(error, psycopg.errors.QueryCanceled) and self._deadline.passed():
                raise self._deadline.refusal() from None
            is_heavy = isinstance(error, psycopg.errors.DivisionByZero)
            if is_heavy or (error.sqlstate or "").startswith(_TOO_COMPLEX):
                if self._transaction:
                    self._database.connection.execute("ROLLBACK TO attempt")
                raise (_TooHeavy if is_heavy else Unsupported) from None
            with self._database.wrap_database_errors:
                raise

    def hold(self) -> None:
        self._is_held = True
        self._begin()

    def _begin(self) -> None:
        if not self._transaction:
            isolation = "" if self._database.in_atomic_block else ", ISOLATION LEVEL REPEATABLE READ"
            self._transaction = ExitStack()
            self._transaction.enter_context(transaction.atomic())
            # Only a rollback ends the settings, if this is inside a caller's transaction.
            self._transaction.callback(transaction.set_rollback, True)
            with self._database.cursor() as cursor:
                cursor.execute(f"SET TRANSACTION READ ONLY{isolation}; SET LOCAL cursor_tuple_fraction = 1")

    def close(self) -> None:
        held, self._transaction = self._transaction, None
        if held:
            held.close()


def _weighed(sql: str, width: int, rows: int, *, singly: bool = False) -> str:
    """The query, made to divide by zero before any run of this many rows outgrows the memory for a batch.

    A batch is in this process's memory, twice, before it could be measured here. It is quicker to hold each row
    `singly` to its share than to add them up.
    """
    if not width:
        return sql
    columns, most = [f"c{place}" for place in range(width)], limits.QUERY_HELD_BYTES.value // 2
    names, size = ", ".join(columns), " + ".join(f"COALESCE(octet_length({column}), 0)" for column in columns)
    size = f"CAST({size} AS bigint) * {rows}" if singly else f"SUM({size}) OVER (ROWS {rows - 1} PRECEDING)"
    weighed = f"SELECT *, {size} AS size FROM ({sql}) found({names})"
    return f"SELECT {names} FROM ({weighed}) weighed WHERE 1 / CAST(size <= {most} AS int) = 1"


def _check(statement: Statement, results: list[Rows]) -> None:
    if results and (stated := frozenset(uri for (uri,) in results[0])) != statement.stated:
        raise Outdated(stated)
