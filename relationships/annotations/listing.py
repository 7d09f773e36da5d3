"""Reading annotations: one, a resource's, or a target's. A page costs the same in a list of any length."""

from datetime import datetime
from typing import Any, NamedTuple

from relationships.annotations.index import target_key
from relationships.annotations.w3c import records
from relationships.annotations.w3c.parts import Json
from rucore.database import paging, sql
from rucore.errors import Refusal
from rucore.formats.kept import ANNOTATION
from rucore.formats.records import timestamp
from rucore.objects import storage


class Item(NamedTuple):
    resource: str
    pid: str
    # The settled annotation.
    text: str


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
        rows = sql.rows(
            f"SELECT e.resource, e.pid, CASE WHEN e.is_settled THEN ({_TEXT}) END, CAST(e.created AS TEXT) "
            f"FROM {self.table} e WHERE {where} ORDER BY e.created, e.pid LIMIT {size + 1} OFFSET {skip}",
            params,
        )
        return paging.Page(_items(rows[:size]), _cursor(*rows[size - 1][3::-2]) if len(rows) > size else None)

    def cursor_back(self, cursor: str | None, steps: int) -> str | None:
        """The cursor that lies so many annotations before this one, or before the end."""
        where, params = self._where("<=", cursor)
        rows = sql.rows(
            f"SELECT CAST(e.created AS TEXT), e.pid FROM {self.table} e WHERE {where} "
            f"ORDER BY e.created DESC, e.pid DESC LIMIT 1 OFFSET {steps}",
            params,
        )
        return _cursor(*rows[0]) if rows else None

    def _where(self, sign: str, cursor: str | None) -> tuple[str, list[Any]]:
        if not (place := paging.decode_cursor(cursor, str, str)):
            return f"e.{self.column} = %s", [self.value]
        try:
            created = sql.moment(sql.aware(datetime.fromisoformat(place[0])))
        except (ValueError, OverflowError):
            raise Refusal("invalid", "The cursor is not one that this list gave out. Start again.") from None
        return f"e.{self.column} = %s AND (e.created, e.pid) {sign} (%s, %s)", [self.value, created, place[1]]


_TEXT = f"SELECT t.text FROM datastream_text t WHERE t.pid = e.pid AND t.dsid = '{ANNOTATION}'"


def _cursor(created: str, pid: str) -> str:
    return paging.encode_cursor([timestamp(sql.aware(datetime.fromisoformat(created))), pid])


def _items(rows: list[tuple[Any, ...]]) -> list[Item]:
    others = storage.load(row[1] for row in rows if row[2] is None)
    return [
        Item(resource, pid, text or records.dumps(records.annotation_of(others[pid], resource)))
        for resource, pid, text, *_ in rows
    ]


def in_time_order(resource: str, cursor: str | None, size: int) -> paging.Page[tuple[str, Json]]:
    after = paging.decode_cursor(cursor, int, str) or (-1, "")
    rows = sql.rows(
        "SELECT start, pid FROM annotation_entry WHERE resource = %s AND (start, pid) > (%s, %s) "
        f"ORDER BY start, pid LIMIT {size + 1}",
        [resource, *after],
    )
    found = storage.load(pid for _, pid in rows)
    return paging.take(((row, (row[1], records.annotation_of(found[row[1]], resource))) for row in rows), size)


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
