"""Queries on SQLite, through connections of their own that are opened read-only."""

import re
import sqlite3
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from contextlib import closing
from itertools import chain
from operator import length_hint
from pathlib import Path
from typing import Any
from weakref import WeakKeyDictionary

from django.db.backends.base.base import BaseDatabaseWrapper

from relationships.resource_index.budget import Deadline, Holding, size_of
from relationships.resource_index.compiler.dialects import SQLITE, Unsupported
from relationships.resource_index.compiler.encoding import decode
from relationships.resource_index.compiler.statement import Statement
from relationships.resource_index.datatypes import regexes, xsd
from relationships.resource_index.execution.reader import STATED, Batch, Outdated, Reader, Rows
from relationships.store.statements import object_key
from rucore import limits
from rucore.formats.identifiers import node_of

# A few milliseconds of SQLite's work. Each check has to wait its turn for the interpreter.
_STEPS_BETWEEN_CHECKS = 100_000
_BATCH_ROWS, _BATCH_CHARACTERS, _ROWS_AT_ONCE = 1_000, 4_000_000, 50
_LONGEST_TEXT = 1_000_000_000
# Mapped pages are shared between connections, and stay good when another process writes.
_MAPPED_BYTES = 2047 * limits.MIB
_UTC_SECOND = re.compile(f"{xsd.DAY}T{xsd.TIME}(?:[.]0+)?Z?")
_TOO_COMPLEX = ("parser stack overflow", "at most 64 tables", "too many ", "too large", "too complex", "too big")


class _Link:
    """A connection, with the functions that compiled SQL calls."""

    def __init__(self, connection: sqlite3.Connection) -> None:
        self.connection = connection
        self.deadline = Deadline()
        self.timed_out = False
        self.stated: tuple[int, frozenset[str]] | None = None
        for name, function in _FUNCTIONS.items():
            connection.create_function(name, 1, _of_text(function), deterministic=True)
        connection.create_function("sparql_regex", 3, self._regex, deterministic=True)

    def _regex(self, text: str | None, pattern: str, flags: str) -> bool | None:
        if text is None:
            return None
        # SQLite passes on no exception, only that there was one.
        self.timed_out = True
        found = regexes.within(self.deadline, regexes.compiled(pattern, flags).search, text)
        self.timed_out = False
        return found is not None

    def is_late(self) -> bool:
        self.timed_out = self.deadline.passed()
        return self.timed_out


def _of_text(function: Callable[[str], object]) -> Callable[[Any], Any]:
    return lambda text: None if text is None else function(text)


def _float(number: xsd.Number | None) -> float | None:
    return None if number is None else float(number)


def _whole(text: str) -> float | None:
    number = xsd.read_whole(text)
    return number if number is None or abs(number) < 2**63 else float(number)


def _moment(text: str) -> str | None:
    """As Django stores a time."""
    if _UTC_SECOND.fullmatch(text):
        return text[:19].replace("T", " ")
    moment = xsd.read_moment(text)
    return str(moment.replace(tzinfo=None)) if moment else None


def _key(encoded: str) -> str:
    term = decode(encoded) or ""
    return object_key(node_of(term) if isinstance(term, str) else term)


_FUNCTIONS: dict[str, Callable[[str], object]] = {
    "sparql_whole": _whole,
    "sparql_number": xsd.read_number,
    "sparql_numeral": lambda text: _float(xsd.read_numeral(text)),
    "sparql_moment": _moment,
    "sparql_key": _key,
    "sparql_lower": str.lower,
    "sparql_upper": str.upper,
}
_idle: defaultdict[Path | str, list[_Link]] = defaultdict(list)
_borrowed: WeakKeyDictionary[BaseDatabaseWrapper, _Link] = WeakKeyDictionary()


class SqliteReader(Reader):
    dialect = SQLITE

    def __init__(self, database: BaseDatabaseWrapper, deadline: Deadline) -> None:
        self._database, self._deadline = database, deadline
        self._cursors: set[sqlite3.Cursor] = set()
        self._link = self._open()
        self._link.deadline, self._link.timed_out = deadline, False
        self._is_open = True

    def _open(self) -> _Link:
        path = self._database.settings_dict["NAME"]
        try:
            return _idle[path].pop()
        except IndexError:
            pass
        with self._database.wrap_database_errors:
            address = f"{Path(path).resolve().as_uri()}?mode=ro"
            link = _Link(sqlite3.connect(address, uri=True, isolation_level=None, check_same_thread=False))
            link.connection.execute(f"PRAGMA mmap_size = {_MAPPED_BYTES}")
        link.connection.set_progress_handler(link.is_late, _STEPS_BETWEEN_CHECKS)
        # The rows of a lateral subquery are one JSON text. Past this size the fallback does the join.
        link.connection.setlimit(sqlite3.SQLITE_LIMIT_LENGTH, min(limits.QUERY_HELD_BYTES.value // 4, _LONGEST_TEXT))
        return link

    def batches(self, statement: Statement, pids: Sequence[str]) -> Iterator[Batch]:
        try:
            if statement.stated is not None and (stated := self._stated()) != statement.stated:
                raise Outdated(stated)
            yield from self._read(statement.sql, {f"slot{number}": pid for number, pid in enumerate(pids)})
        except sqlite3.Error as error:
            if self._link.timed_out:
                raise self._deadline.refusal() from None
            if any(message in str(error) for message in _TOO_COMPLEX):
                raise Unsupported from None
            with self._database.wrap_database_errors:
                raise

    def _read(self, sql: str, slots: dict[str, str]) -> Iterator[Batch]:
        cursor = self._link.connection.execute(sql, slots)
        self._cursors.add(cursor)
        while not (batch := _next_batch(cursor)[0]).is_last:
            yield batch
            self._deadline.check()
        self._cursors.discard(cursor)
        yield batch

    def _stated(self) -> frozenset[str]:
        link = self._link
        self.hold()
        version = link.connection.execute("PRAGMA data_version").fetchall()[0][0]
        if not link.stated or link.stated[0] != version:
            link.stated = version, frozenset(uri for (uri,) in link.connection.execute(STATED))
        return link.stated[1]

    def hold(self) -> None:
        if not self._link.connection.in_transaction:
            self._link.connection.execute("BEGIN")

    def close(self) -> None:
        if self._is_open:
            self._is_open = False
            for cursor in self._cursors:
                cursor.close()
            self._link.connection.rollback()
            _idle[self._database.settings_dict["NAME"]].append(self._link)


def _next_batch(cursor: sqlite3.Cursor) -> tuple[Batch, int]:
    """With about how many characters it has."""
    rows: Rows = []
    size = 0
    while len(rows) < _BATCH_ROWS and size < _BATCH_CHARACTERS:
        more = cursor.fetchmany(_ROWS_AT_ONCE)
        rows += more
        if len(more) < _ROWS_AT_ONCE:
            return Batch(rows, is_last=True), size
        size += sum(map(length_hint, chain.from_iterable(more)))
    return Batch(rows, is_last=False), size


class TransactionReader(SqliteReader):
    """For a caller in a transaction, whose writes no other connection can see yet. It does not stream."""

    def _open(self) -> _Link:
        link = _borrowed.get(self._database)
        if not link or link.connection is not self._database.connection:
            link = _borrowed[self._database] = _Link(self._database.connection)
        return link

    def _read(self, sql: str, slots: dict[str, str]) -> Iterator[Batch]:
        link = self._link
        link.deadline = self._deadline
        link.connection.execute("PRAGMA query_only = ON")
        link.connection.set_progress_handler(link.is_late, _STEPS_BETWEEN_CHECKS)
        batches: list[Batch] = []
        with Holding(self._deadline) as holding:
            try:
                with closing(link.connection.execute(sql, slots)) as cursor:
                    while not batches or not batches[-1].is_last:
                        batch, size = _next_batch(cursor)
                        holding.add_bytes(size + size_of(()) * len(batch.rows))
                        batches.append(batch)
            finally:
                link.connection.set_progress_handler(None, 0)
                link.connection.execute("PRAGMA query_only = OFF")
            for batch in batches:
                self._deadline.check()
                yield batch

    def _stated(self) -> frozenset[str]:
        return frozenset(uri for (uri,) in self._link.connection.execute(STATED))

    def hold(self) -> None:
        pass

    def close(self) -> None:
        pass
