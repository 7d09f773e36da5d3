"""Hand-written SQL that runs on both databases.

The ORM takes several times longer to build a query than the database takes to answer an index look-up,
so the paths that run on every request, or once per row of a bulk job, come through here.
"""

import time
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from datetime import UTC, datetime
from itertools import islice
from typing import Any, TypeVar

from django.db import connection

from rucore.database import writers

T = TypeVar("T")

# Values in one IN list: well inside SQLite's limit on parameters, even when a query repeats the list.
CHUNK = 1_000
FOR_UPDATE = " FOR UPDATE"
_COPY_FROM_ROWS = 50
_MOST_PREPARED_VALUES = 40
_preparing = ContextVar("preparing", default=False)
_gathered: ContextVar[list[tuple[str, Sequence[Any]]] | None] = ContextVar("gathered", default=None)


def is_postgres() -> bool:
    return connection.vendor == "postgresql"


@contextmanager
def prepared() -> Iterator[None]:
    """Have PostgreSQL keep the plans of the small queries inside.

    Only for short work: a plan that suited a nearly empty table would stay while a long job filled it.
    """
    before = _preparing.set(is_postgres())
    try:
        yield
    finally:
        _preparing.reset(before)


@contextmanager
def together() -> Iterator[None]:
    """Within `prepared`, send the small writes inside as one query. None of them may depend on another."""
    writes: list[tuple[str, Sequence[Any]]] = []
    before = _gathered.set(writes if _preparing.get() else None)
    try:
        yield
    finally:
        _gathered.reset(before)
    if writes:
        steps = ", ".join(f"w{number} AS ({query})" for number, (query, _) in enumerate(writes))
        connection.run_prepared(f"WITH {steps} SELECT", flat(params for _, params in writes))  # type: ignore[attr-defined]


def rows(query: str, params: Sequence[Any] = ()) -> list[tuple[Any, ...]]:
    if not query.endswith(FOR_UPDATE):
        return _rows(query, params)
    start = time.monotonic()
    try:
        return _rows(query, params)
    finally:
        writers.note_wait(time.monotonic() - start)


def _rows(query: str, params: Sequence[Any]) -> list[tuple[Any, ...]]:
    if cursor := _run_prepared(query, params):
        return list(cursor.fetchall())
    with connection.cursor() as cursor:
        cursor.execute(query, params)
        return list(cursor.fetchall())


def execute(query: str, params: Sequence[Any] = ()) -> None:
    if (writes := _gathered.get()) is not None and len(params) <= _MOST_PREPARED_VALUES:
        writes.append((query, params))
    elif not _run_prepared(query, params):
        with connection.cursor() as cursor:
            cursor.execute(query, params)


def _run_prepared(query: str, params: Sequence[Any]) -> Any:
    if _preparing.get() and len(params) <= _MOST_PREPARED_VALUES:
        return connection.run_prepared(query, params)  # type: ignore[attr-defined]
    return None


def execute_many(query: str, values: Sequence[Sequence[Any]]) -> None:
    if len(values) == 1:
        execute(query, values[0])
    elif values:
        with connection.cursor() as cursor:
            cursor.executemany(query, values)


def insert(table: str, columns: str, values: Sequence[Sequence[Any]]) -> None:
    """Insert rows by the fastest way that the database has."""
    if len(values) >= _COPY_FROM_ROWS and is_postgres():
        with (
            connection.wrap_database_errors,
            connection.cursor() as cursor,
            cursor.copy(f"COPY {table} ({columns}) FROM STDIN") as copy,
        ):
            for row in values:
                copy.write_row(row)
    elif len(values) >= _COPY_FROM_ROWS:
        execute_many(f"INSERT INTO {table} ({columns}) VALUES ({marks(values[0])})", values)
    elif values:
        execute(f"INSERT INTO {table} ({columns}) VALUES {row_marks(values)}", flat(values))


def marks(values: Sequence[Any]) -> str:
    """Placeholders for an IN list; an empty list matches nothing."""
    return ", ".join(["%s"] * len(values)) or "NULL"


def row_marks(values: Sequence[Sequence[Any]]) -> str:
    return ", ".join([f"({marks(values[0])})"] * len(values))


def flat(values: Iterable[Sequence[Any]]) -> list[Any]:
    return [value for row in values for value in row]


def chunks(items: Iterable[T], size: int = CHUNK) -> Iterator[list[T]]:
    remaining = iter(items)
    while chunk := list(islice(remaining, size)):
        yield chunk


def moment(value: datetime) -> datetime | str:
    """A time as the ORM would store it."""
    return value if is_postgres() else str(value.astimezone(UTC).replace(tzinfo=None))


def aware(value: datetime) -> datetime:
    """A stored time as the ORM would return it."""
    return value if value.tzinfo else value.replace(tzinfo=UTC)
