"""The SQL that SQLite and PostgreSQL spell, or plan, differently."""

import re
from collections.abc import Sequence
from contextlib import suppress

from django.db import DatabaseError, connection
from django.db.backends.base.base import BaseDatabaseWrapper

from rucore import limits
from rucore.database import sql


def for_update() -> str:
    """Ends a SELECT that locks its rows. A write transaction on SQLite holds the whole database already."""
    return sql.FOR_UPDATE if sql.is_postgres() else ""


def each_looked_up(table: str, column: str, values: Sequence[object]) -> tuple[str, str]:
    """A FROM clause and a condition that find each value through the column's index.

    Given an IN list, SQLite would sooner read a whole range of another index.
    """
    if sql.is_postgres():
        return table, f"{column} IN ({sql.marks(values)})"
    return f"(VALUES {', '.join(['(%s)'] * len(values))}) w CROSS JOIN {table}", f"{column} = w.column1"


def probed(outer: str, table: str, alias: str, condition: str) -> str:
    """`FROM … WHERE …` that looks up the rows of `table` for each row of `outer`, whatever the statistics say."""
    if sql.is_postgres():
        return f"{outer}, LATERAL (SELECT * FROM {table} {alias} WHERE {condition} OFFSET 0) {alias} WHERE TRUE"
    return f"{outer} CROSS JOIN {table} {alias} WHERE {condition}"


def position_in(text: str, part: str) -> str:
    """Where `part` first stands in `text`, counted from 1; or 0."""
    return f"{'strpos' if sql.is_postgres() else 'instr'}({text}, {part})"


def joined(column: str, separator: str) -> str:
    """An aggregate of a group's texts."""
    return f"{'string_agg' if sql.is_postgres() else 'group_concat'}({column}, {separator})"


def fits(text: str, pattern: Sequence[str | set[str]]) -> tuple[str, str]:
    """A test of a whole text, and its parameter. The pattern has `*`, `?`, and sets of the letters that may stand."""
    postgres = sql.is_postgres()
    parts = []
    for part in pattern:
        if isinstance(part, str):
            parts.append({"*": ".*", "?": "."}[part] if postgres else part)
        elif len(part) > 1 or (not postgres and part <= {*"*?["}):
            parts.append(f"[{''.join(sorted(part))}]")
        else:
            parts.append(re.escape(min(part)) if postgres else min(part))
    return (f"({text}) ~ %s", f"^{''.join(parts)}$") if postgres else (f"({text}) GLOB %s", "".join(parts))


def delete_matching(table: str, columns: Sequence[str], keys: Sequence[Sequence[object]]) -> None:
    """Delete the rows that have these values in these columns, which one index must cover."""
    if len(keys) > 1 and sql.is_postgres():
        test = " AND ".join(f"t.{column} = w.column{number}" for number, column in enumerate(columns, 1))
        for chunk in sql.chunks(keys):
            found = probed(f"(VALUES {sql.row_marks(chunk)}) w", table, "t", test)
            sql.execute(f"DELETE FROM {table} WHERE id = ANY (ARRAY(SELECT t.id FROM {found}))", sql.flat(chunk))
    else:
        sql.execute_many(f"DELETE FROM {table} WHERE {' AND '.join(f'{column} = %s' for column in columns)}", keys)


def tell_typical_sizes(figures: Sequence[tuple[str, str, str]]) -> None:
    """Give SQLite (table, index, statistics) once, so that it plans alike on a store of any size or age."""
    if not sql.is_postgres():
        sql.execute("ANALYZE sqlite_master")
        sql.execute("DELETE FROM sqlite_stat1")
        sql.insert("sqlite_stat1", "tbl, idx, stat", figures)
        sql.execute("ANALYZE sqlite_master")


def measure_sizes(tables: Sequence[str]) -> None:
    """After a bulk load, so that PostgreSQL does not plan for an empty store until autovacuum comes by."""
    if sql.is_postgres():
        sql.execute(f"ANALYZE {', '.join(tables)}")


def take_turns(name: str) -> None:
    """Until this transaction ends, others that give this name wait. On SQLite all write transactions do."""
    if sql.is_postgres():
        sql.execute("SELECT pg_advisory_xact_lock(hashtext(%s))", [name])


def lock_tables(names: Sequence[str]) -> None:
    """Until this transaction ends, writers to these tables wait, and readers go on."""
    if sql.is_postgres():
        sql.execute(f"LOCK TABLE {', '.join(map(connection.ops.quote_name, names))} IN EXCLUSIVE MODE")


def byte_order_collation(database: BaseDatabaseWrapper) -> str | None:
    return "C" if database.vendor == "postgresql" else None


def write_unless_busy(query: str, params: Sequence[object]) -> bool:
    """A small write that is not worth waiting for a long one, nor failing for on a full disk. Says if it was made."""
    embedded, written = not sql.is_postgres(), False
    if embedded:
        sql.execute("PRAGMA busy_timeout = 0")
    with suppress(DatabaseError):
        sql.execute(query, params)
        written = True
    if embedded:
        sql.execute(f"PRAGMA busy_timeout = {limits.WRITE_WAIT_SECONDS.value * 1000}")
    return written
