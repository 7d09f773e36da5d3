"""The notes that edits leave for Fedora, each in its edit's own transaction."""

import logging
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from datetime import datetime
from functools import cache
from typing import Any

from django.conf import settings

from relationships.fedora.link import lengths
from relationships.fedora.link.copies import Copy
from relationships.fedora.link.differences import PROPERTIES, Touched, changed
from relationships.fedora.models import Note, Tombstone, is_linked
from relationships.models import Change
from relationships.store.statements import Placed
from relationships.writes.edit import Edit, editing
from rucore.access.actors import Actor
from rucore.database import sql
from rucore.errors import Refusal
from rucore.formats.records import Record, timestamp
from rucore.formats.triples import Triple

log = logging.getLogger(__name__)

# The actor of what is read from Fedora, which is not sent back.
FEDORA = Actor("Fedora", "system")
PULL = "pull"
WITHOUT_ADDRESS = (
    "This store is linked to a Fedora, but RUCORE_FEDORA_URL is not set here. "
    "Edits are kept for a process that has it. To end the link, run `rucore fedora unlink`."
)


@dataclass
class Unsent:
    """All of an object's notes."""

    touched: Touched = field(default_factory=Touched)
    changes: list[int] = field(default_factory=list)
    last_note: int = 0


@contextmanager
def locked() -> Iterator[Edit]:
    """Keep every other edit out, so that the store and the outbox are seen and changed as one."""
    with editing(FEDORA, PULL) as edit:
        yield edit


def note_edit(edit: Edit, **_: Any) -> None:
    """Receives `edits.saved`."""
    if edit.actor is FEDORA or not is_linked():
        return
    if not settings.FEDORA_URL:
        _warn_once()
    records = edit.delta.records
    added, removed = _by_object(edit.delta.added), _by_object(edit.delta.removed)
    notes = {pid: Touched({*added[pid], *removed[pid]}) for pid in dict.fromkeys([*records, *added, *removed])}
    graves = _reopen([pid for pid, (before, _) in records.items() if not before])
    purged = []
    for pid, (before, after) in records.items():
        if before and after:
            notes[pid].compare(before, after)
        elif after:
            notes[pid] = _arrival(after, added[pid], graves.get(pid))
        elif before:
            # Its own statements stay with it in Fedora, ready for an undo.
            notes[pid] = Touched(properties={"state"})
            purged.append(Copy(before, removed[pid]))
    # A file is loaded as it is found. Such an object then waits, with the reason.
    if edit.action != "ingest":
        for pid, (before, after) in records.items():
            if after:
                lengths.check(after, notes[pid].properties if before or pid in graves else PROPERTIES)
    if purged:
        _bury(edit, purged)
    leave({pid: touched for pid, touched in notes.items() if touched}, edit.last_change + 1, edit.time)


def leave(notes: Mapping[str, Touched], change: int, when: datetime) -> None:
    sql.insert("fedora_note", "pid, change, touched", [(pid, change, note.dumps()) for pid, note in notes.items()])
    now = sql.moment(when)
    for chunk in sql.chunks(notes, 500):
        rows = [(pid, now, now, now, 0, "", 0) for pid in chunk]
        sql.execute(
            "INSERT INTO fedora_waiting (pid, since, edited, next_attempt, attempts, problem, in_doubt) "
            f"VALUES {sql.row_marks(rows)} ON CONFLICT (pid) "
            # The edit may be the cure for a failure, so it ends any pause.
            "DO UPDATE SET edited = excluded.edited, next_attempt = excluded.next_attempt",
            sql.flat(rows),
        )


def unsent(pids: Collection[str]) -> dict[str, Unsent]:
    found: dict[str, Unsent] = defaultdict(Unsent)
    notes = Note.objects.filter(pid__in=pids).order_by("pid", "id")
    for note_id, pid, change, touched in notes.values_list("id", "pid", "change", "touched"):
        found[pid].touched.take_in(touched)
        found[pid].changes.append(change)
        found[pid].last_note = note_id
    return dict(found)


@cache
def _warn_once() -> None:
    log.warning(WITHOUT_ADDRESS)


def _by_object(placed: Placed) -> dict[str, list[Triple]]:
    grouped = defaultdict(list)
    for triple in sorted(placed, key=placed.__getitem__):
        grouped[triple.pid].append(triple)
    return grouped


def _arrival(record: Record, triples: list[Triple], grave: Copy | None) -> Touched:
    """A new object is sent whole. One that Fedora still has as Deleted is sent as a change to that."""
    touched = Touched(created={timestamp(record.created)})
    if grave:
        touched.compare(grave.record, record)
        touched.properties.add("state")
        touched.statements = changed(grave.triples, triples)
        touched.created.add(timestamp(grave.record.created))
    return touched


def _reopen(pids: Iterable[str]) -> dict[str, Copy]:
    graves: dict[str, Copy] = {}
    for chunk in sql.chunks(pids):
        graves |= {grave.pid: Copy.loads(grave.copy) for grave in Tombstone.objects.filter(pid__in=chunk)}
    sql.execute_many("DELETE FROM fedora_tombstone WHERE pid = %s", [(pid,) for pid in graves])
    return graves


def _bury(edit: Edit, copies: list[Copy]) -> None:
    if edit.undoes and Change.objects.filter(pk=edit.undoes, actor_kind=FEDORA.kind, action=PULL).exists():
        raise Refusal(
            "invalid",
            f"Change {edit.undoes} read objects from Fedora, and undoing it would delete them there. "
            "To delete an object, purge it.",
        )
    # Only a purge is previewed as final, so an undo never destroys.
    destroy = bool(settings.FEDORA_URL and settings.FEDORA_PURGE and not edit.undoes)
    graves = [Tombstone(copy.record.pid, copy.dumps(), destroy) for copy in copies]
    Tombstone.objects.bulk_create(
        graves, batch_size=500, update_conflicts=True, unique_fields=["pid"], update_fields=["copy", "destroy"]
    )
