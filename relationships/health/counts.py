"""Counting findings, and keeping the counts for the whole store so that Health opens at once."""

import json
from datetime import datetime
from typing import NamedTuple

from django.utils import timezone

from relationships.health.findings import Kind
from relationships.health.models import Count
from relationships.health.selection import Group, Selection
from rucore.database import dialects, sql
from rucore.database.snapshots import snapshot


class Counted(NamedTuple):
    groups: list[Group]
    time: datetime
    # Nothing has changed since.
    current: bool


def _last_change() -> int:
    return int(sql.rows("SELECT last_change FROM head")[0][0])


def kept() -> dict[str, Counted]:
    now = _last_change()
    return {
        row.kind: Counted([Group(*group) for group in json.loads(row.groups)], row.counted, row.last_change == now)
        for row in Count.objects.all()
    }


def count(selection: Selection, kind: Kind, *, keep: bool) -> Counted:
    if keep and (known := kept().get(kind.name)) and known.current:
        return known
    with snapshot():
        change, time, groups = _last_change(), timezone.now(), selection.groups(kind)
    if keep:
        dialects.write_unless_busy(
            "INSERT INTO health_count (kind, groups, counted, last_change) VALUES (%s, %s, %s, %s) ON CONFLICT (kind) "
            "DO UPDATE SET groups = excluded.groups, counted = excluded.counted, last_change = excluded.last_change",
            [kind.name, json.dumps(groups), sql.moment(time), change],
        )
    return Counted(groups, time, current=True)
