"""What the databases' query planners are told about the tables."""

from typing import Any

from rucore.database import sql

# (table, index, rows in all and then rows for each further column that is fixed), as in a large repository.
_TYPICAL = [
    ("statement", "statement_spo", "10000000 10 2 1"),
    ("statement", "statement_ops", "10000000 20 10 1"),
    ("statement", "statement_pos", "10000000 200000 10 1"),
    ("statement", "statement_order", "10000000 10 1"),
    ("statement", "statement_predicate_order", "10000000 200000 2 1"),
    ("digital_object", "digital_object_pid", "1000000 1"),
    ("dublin_core", "dublin_core_pid", "8000000 8 1"),
    ("dublin_core", "dublin_core_identifier", "1000000 1"),
    ("datastream", "datastream_pid", "5000000 5 1"),
    ("change", "change_actor", "1000000 10000 1"),
    ("change", "change_undoes", "1000 1"),
    ("change_entry", "change_entry_order", "3000000 3 1"),
    ("change_entry", "change_entry_pid", "3000000 3 1"),
]


def fix_sqlite_statistics(**_: Any) -> None:
    """Give SQLite typical figures once, so that it plans alike on a store of any size or age.

    Without them it would read all of a predicate's statements in preference to looking up a list of objects.
    """
    if sql.is_postgres():
        return
    sql.execute("ANALYZE sqlite_master")
    sql.execute("DELETE FROM sqlite_stat1")
    sql.insert("sqlite_stat1", "tbl, idx, stat", _TYPICAL)
    sql.execute("ANALYZE sqlite_master")


def refresh_statistics() -> None:
    """After a bulk load, so that PostgreSQL does not plan for an empty store until autovacuum comes by."""
    if sql.is_postgres():
        sql.execute("ANALYZE statement, predicate, digital_object, dublin_core, datastream, object_text, change_entry")
