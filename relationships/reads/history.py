"""Reading the history: which changes there are, and what each did."""

import json
from collections.abc import Sequence

from relationships.models import Change, ChangeEntry
from relationships.store.journal import STEPS_PER_ENTRY, Logged
from rucore.database import sql


def changes(
    limit: int, *, newest_first: bool = False, beyond: int | None = None, pid: str = "", actor: str = "", kind: str = ""
) -> list[Change]:
    """Up to `limit` changes, going on from the one whose id is `beyond`."""
    sign, onward = ("-", "lt") if newest_first else ("", "gt")
    found = Change.objects.order_by(f"{sign}id")
    if pid:
        touching = ChangeEntry.objects.filter(pid=pid).order_by(f"{sign}change_id").values("change_id").distinct()
        if beyond is not None:
            touching = touching.filter(**{f"change_id__{onward}": beyond})
        found = found.filter(pk__in=touching if actor else touching[:limit])
    if beyond is not None:
        found = found.filter(**{f"id__{onward}": beyond})
    if actor:
        found = found.filter(actor=actor, **({"actor_kind": kind} if kind else {}))
    return list(found[:limit])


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
