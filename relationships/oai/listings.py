"""Reading the feed's headers and sets."""

from collections import defaultdict
from typing import NamedTuple

from relationships.oai.models import EVERYTHING
from rucore.database import sql

_SELECT = "SELECT identifier, stamp, pid, deleted FROM oai_listing"


class Header(NamedTuple):
    identifier: str
    stamp: int
    pid: str
    deleted: bool
    # Without those that another of them implies.
    sets: list[str]


def page(set_spec: str, after: tuple[int, str], until: int, size: int) -> list[Header]:
    """By stamp and identifier. A record that changes during a harvest moves to the end, and is not skipped."""
    asked = f"{_SELECT} WHERE set_spec = %s AND (stamp, identifier) > (%s, %s) AND stamp <= %s"
    return _headers(sql.rows(f"{asked} ORDER BY stamp, identifier LIMIT {size}", [set_spec, *after, until]))


def header(identifier: str) -> Header | None:
    found = sql.rows(f"{_SELECT} WHERE identifier = %s AND set_spec = %s", [identifier, EVERYTHING])
    return _headers(found)[0] if found else None


def _headers(rows: list[tuple[str, int, str, bool]]) -> list[Header]:
    """A deleted record names the sets that it left at that time."""
    sets: dict[tuple[str, int, bool], list[str]] = defaultdict(list)
    for chunk in sql.chunks(identifier for identifier, *_ in rows):
        asked = f"SELECT identifier, stamp, deleted, set_spec FROM oai_listing WHERE identifier IN ({sql.marks(chunk)})"
        for identifier, stamp, deleted, spec in sql.rows(asked, chunk):
            sets[identifier, stamp, bool(deleted)] += [spec] * bool(spec)
    return [
        Header(identifier, stamp, pid, bool(deleted), _narrowest(sets[identifier, stamp, bool(deleted)]))
        for identifier, stamp, pid, deleted in rows
    ]


def _narrowest(specs: list[str]) -> list[str]:
    return sorted(set(specs) - {spec.rpartition(":")[0] for spec in specs})


def sets(after: str, size: int) -> list[tuple[str, str]]:
    """Specs and names."""
    asked = "SELECT set_spec, MIN(set_name) FROM oai_seen WHERE set_spec > %s GROUP BY set_spec ORDER BY set_spec"
    return sql.rows(f"{asked} LIMIT {size}", [after])


def earliest_stamp() -> int | None:
    stamp: int | None = sql.rows("SELECT MIN(stamp) FROM oai_listing WHERE set_spec = %s", [EVERYTHING])[0][0]
    return stamp
