"""Pieces of SQL that the checks share."""

from collections.abc import Iterable

from relationships.store.statements import predicate_list


def uses(predicates: Iterable[str]) -> str:
    """The statement `s` has one of these predicates. The sum keeps the database on the window's own index."""
    return f"s.predicate_id + 0 IN ({predicate_list(predicates)})"


def no_row(source: str) -> str:
    """NOT EXISTS, but always as one index look-up. PostgreSQL would otherwise read a whole table for each window."""
    return f"(SELECT 1 FROM {source} LIMIT 1) IS NULL"


def unloaded(column: str) -> str:
    return no_row(f"digital_object o WHERE o.pid = {column}")


def absent(column: str) -> str:
    """The PID in this column is missed. Fedora's own objects never are, since every server has them."""
    return f"(substr({column}, 1, 14) <> 'fedora-system:' AND {unloaded(column)})"
