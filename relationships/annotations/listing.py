"""Reading annotations: one, a resource's, or a target's. A page costs the same in a list of any length."""

from datetime import UTC, datetime
from typing import Any, NamedTuple

from relationships.annotations.index import target_key
from relationships.annotations.w3c import records
from relationships.annotations.w3c.parts import Json
from rucore.database import paging, sql
from rucore.errors import Refusal
from rucore.formats.kept import ANNOTATION
from rucore.objects import storage

# A resource, the PID of an annotation of it, and that annotation as it is settled.
Item = tuple[str, str, str]


class Listing(NamedTuple):
    """Annotations in the order of their making, so that correcting one moves none between pages."""

    table: str
    column: str
    value: str

    @classmethod
    def of_resource(cls, resource: str) -> "Listing":
        return cls("annotation_entry", "resource", resource)

    @classmethod
    def of_target(cls, uri: str) -> "Listing":
        return cls("annotation_aim", "target", target_key(uri))

    def page(self, after: str | None, size: int, skip: int = 0) -> paging.Page[Item]:
        where, params = self._where(">", after)
        # A date as text is not parsed for each row.
        rows = sql.rows(
            f"SELECT e.resource, e.pid, CASE WHEN e.is_settled THEN ({_TEXT}) END, CAST(e.created AS TEXT) "
            f"FROM {self.table} e WHERE {where} ORDER BY e.created, e.pid LIMIT {size + 1} OFFSET {skip}",
            params,
        )
        if len(rows) <= size:
            return paging.Page(_items(rows))
        _, pid, _, created = rows[size - 1]
        return paging.Page(_items(rows[:size]), paging.encode_cursor([created, pid]))

    def cursor_back(self, cursor: str | None, steps: int) -> str | None:
        """The cursor that lies so many annotations before this one, or before the end."""
        where, params = self._where("<=", cursor)
        rows = sql.rows(
            f"SELECT CAST(e.created AS TEXT), e.pid FROM {self.table} e WHERE {where} "
            f"ORDER BY e.created DESC, e.pid DESC LIMIT 1 OFFSET {steps}",
            params,
        )
        return paging.encode_cursor(rows[0]) if rows else None

    def _where(self, sign: str, cursor: str | None) -> tuple[str, list[Any]]:
        if not (place := paging.decode_cursor(cursor, str, str)):
            return f"e.{self.column} = %s", [self.value]
        test = f"e.{self.column} = %s AND (e.created, e.pid) {sign} (%s, %s)"
        return test, [self.value, _moment(place[0]), place[1]]


_TEXT = f"SELECT t.text FROM datastream_text t WHERE t.pid = e.pid AND t.dsid = '{ANNOTATION}'"


def _moment(text: str) -> datetime | str:
    try:
        return sql.moment(sql.aware(datetime.fromisoformat(text)).astimezone(UTC))
    except (ValueError, OverflowError):
        raise Refusal("invalid", "The cursor is not one that this list gave out. Start again.") from None


def _items(rows: list[tuple[Any, ...]]) -> list[Item]:
    others = storage.load([pid for _, pid, text, _ in rows if text is None])
    return [
        (resource, pid, text or records.dumps(records.annotation_of(others[pid], resource)))
        for resource, pid, text, _ in rows
    ]


def in_time_order(resource: str, cursor: str | None, size: int) -> paging.Page[tuple[str, Json]]:
    """Those that start together, or have no time, are in the order of their making."""
    start, created, pid = paging.decode_cursor(cursor, int, str, str) or (-1, "1970-01-01", "")
    rows = sql.rows(
        "SELECT start, CAST(created AS TEXT), pid FROM annotation_entry WHERE resource = %s "
        f"AND (start, created, pid) > (%s, %s, %s) ORDER BY start, created, pid LIMIT {size + 1}",
        [resource, start, _moment(created), pid],
    )
    found = storage.load(pid for _, _, pid in rows)
    return paging.take(((row, (row[2], records.annotation_of(found[row[2]], resource))) for row in rows), size)


def summary(resource: str) -> tuple[int, datetime | None]:
    """How many annotations a resource has, and when one last came, went or changed."""
    rows = sql.rows("SELECT total, modified FROM annotation_container WHERE resource = %s", [resource])
    return (rows[0][0], sql.aware(rows[0][1])) if rows else (0, None)


def resources_of(pid: str) -> list[str]:
    return [resource for (resource,) in sql.rows("SELECT resource FROM annotation_entry WHERE pid = %s", [pid])]


def one(resource: str, pid: str) -> Json:
    if resource not in resources_of(pid):
        raise Refusal("not-found", f"{resource} has no annotation {pid}. It may have been deleted.")
    return records.annotation_of(storage.load_one(pid), resource)
