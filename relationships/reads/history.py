"""Reading the history: which changes there are, and what each did."""

import json
from collections.abc import Iterable, Sequence
from datetime import datetime
from typing import NamedTuple

from django.db.models import Count, QuerySet

from relationships.models import Change, ChangeEntry, Place
from relationships.store.journal import STEPS_PER_ENTRY, Logged
from rucore.database import sql
from rucore.formats.triples import Triple


class Asked(NamedTuple):
    pid: str = ""
    # Also the changes to the object's children.
    inside: bool = False
    actor: str = ""
    kind: str = ""
    since: datetime | None = None
    until: datetime | None = None


def changes(
    limit: int, asked: Asked | None = None, *, newest_first: bool = False, beyond: int | None = None
) -> list[Change]:
    """Up to `limit` changes, going on from the one whose id is `beyond`."""
    sign, onward = ("-", "lt") if newest_first else ("", "gt")
    asked = asked or Asked()
    entries = ChangeEntry.objects.order_by(f"{sign}change_id").values("change_id").distinct()
    found = _matching(asked._replace(pid="") if asked == Asked(asked.pid) else asked).order_by(f"{sign}id")
    if beyond is not None:
        found, entries = found.filter(**{f"id__{onward}": beyond}), entries.filter(**{f"change_id__{onward}": beyond})
    if asked.pid and asked == Asked(asked.pid):
        # With no other filter, no more of an object's entries need be read than fill the page.
        found = found.filter(pk__in=entries.filter(pid=asked.pid)[:limit])
    return list(found[:limit])


def actors(asked: Asked) -> list[tuple[str, int]]:
    """Who made these changes, and how many each."""
    return list(_matching(asked).values_list("actor").annotate(made=Count("id")).order_by("-made", "actor"))


def _matching(asked: Asked) -> QuerySet[Change]:
    tests = {
        "actor": asked.actor,
        "actor_kind": asked.actor and asked.kind,
        "time__gte": asked.since,
        "time__lt": asked.until,
    }
    found = Change.objects.filter(**{name: value for name, value in tests.items() if value})
    if not asked.pid:
        return found
    touching = ChangeEntry.objects.filter(pid=asked.pid).values("change_id")
    if asked.inside:
        inside = Place.objects.filter(parent=asked.pid).values("child")
        touching = touching.union(ChangeEntry.objects.filter(pid__in=inside).values("change_id"))
    return found.filter(pk__in=touching)


def removers(triples: Iterable[Triple]) -> dict[Triple, str]:
    """Who last removed each of these absent statements, unless that was by undoing the change that added it."""
    wanted, found = set(triples), {}
    for chunk in sql.chunks({triple.pid for triple in wanted}):
        for text, change_id, actor, action in sql.rows(
            "SELECT e.steps, c.id, c.actor, c.action FROM change_entry e CROSS JOIN change c "
            f"WHERE e.pid IN ({sql.marks(chunk)}) AND e.steps LIKE %s AND c.id = e.change_id ORDER BY c.id",
            [*chunk, '%["removed",%'],
        ):
            who = "another program, in Fedora" if action == "pull" else actor
            for step in json.loads(text):
                if step[0] == "removed" and (triple := Triple.from_list(step[1:])) in wanted:
                    found[triple] = "" if action == "undo" else f"{who} (change {change_id})"
    return found


def purge_of(pid: str) -> Change | None:
    """The last change that purged an object."""
    entry = ChangeEntry.objects.filter(pid=pid, steps__startswith='[["purged",').order_by("-change_id").first()
    return entry.change if entry else None


def steps(change_ids: Sequence[int], start: int, count: int) -> dict[int, Logged]:
    """For each change, `count` of its steps from the one numbered `start`."""
    found = {change_id: Logged() for change_id in change_ids}
    for change_id, entry_pid, label, first, text in sql.rows(
        f"SELECT change_id, pid, label, start, steps FROM change_entry WHERE change_id IN ({sql.marks(change_ids)}) "
        "AND start > %s AND start < %s AND steps <> '[]' ORDER BY change_id, start",
        [*change_ids, start - STEPS_PER_ENTRY, start + count],
    ):
        found[change_id].read(entry_pid, label, json.loads(text)[max(0, start - first) : start + count - first])
    return found


def labels_then(change_id: int, pids: Sequence[str]) -> dict[str, str]:
    """What these objects were called when a change named them."""
    entries = ChangeEntry.objects.filter(change_id=change_id, pid__in=pids)
    return dict(entries.values_list("pid", "label").distinct())


def undone(change_ids: Sequence[int]) -> dict[int, int]:
    """For those of the changes that have been undone, the change that undid them."""
    return dict(Change.objects.filter(undoes__in=change_ids).order_by("id").values_list("undoes", "id"))  # type: ignore[arg-type]
