"""Undoing what a change did to objects and their descriptions."""

from collections import defaultdict

from relationships.store import graph, statements
from relationships.store.journal import fingerprint
from relationships.writes import descriptions
from relationships.writes.undo.reversal import Conflict, Reversal
from rucore.formats.records import Record


def keep_created_in_use(reversal: Reversal) -> None:
    logged, now = reversal.logged, reversal.now
    created = [pid for pid in logged.created if pid in now]
    # Links that pointed at the object before it was loaded are no reason to keep it.
    newer = [t for t, place in statements.pointing_at(created).items() if place > reversal.change.last_position_before]
    since = [triple for triple in [*statements.held_by(created), *newer] if triple not in logged.added]
    linked = {pid for triple in since for pid in (triple.pid, triple.related_pid)}
    reused = reversal.purged_since(created)
    for pid in created:
        if pid in reused:
            reversal.leave(pid, f"Another object has the PID {pid} now, so it stays.")
        elif pid in linked or fingerprint(now[pid]) != logged.created[pid]:
            reversal.leave(pid, f"{pid} has been edited or linked since it was created, so it stays.")
    # What stays keeps its links, and so the new objects at their other ends.
    tied = defaultdict(list)
    for triple in logged.added:
        if triple.pid in logged.created and triple.related_pid in logged.created and triple.related_pid in now:
            tied[triple.pid].append(triple.related_pid)
    for pid in sorted(graph.reachable(reversal.left_alone, tied) - reversal.left_alone):
        reversal.leave(pid, f"{pid} is linked from an object that stays, so it stays too.")


def restore_purged(reversal: Reversal) -> None:
    for pid, record in reversal.logged.purged.items():
        now = reversal.now.get(pid)
        if now is None:
            reversal.edit.put(None, record, keep_dates=True)
        elif now.created != record.created:
            reversal.replaced.add(pid)
            reversal.leave(pid, f"Another object has the PID {pid} now, so the purged one was not brought back.")
        elif fingerprint(now) != fingerprint(record):
            reversal.conflicts.append(Conflict(pid, f"{pid} is back already, with another description, which stays."))


def revert_descriptions(reversal: Reversal) -> None:
    edit = reversal.edit
    gone = reversal.purged_since(reversal.logged.updated)
    for pid, (before, after) in reversal.logged.updated.items():
        now = reversal.now.get(pid)
        if now is None or pid in gone:
            reversal.leave(pid, f"{pid} has been purged since.")
        elif fingerprint(now) == fingerprint(after) and not _would_hide_statements(reversal, before, now):
            edit.put(now, descriptions.dated(edit, now, _reverted(before, after, now)))
        else:
            moot = fingerprint(now) == fingerprint(before)
            reversal.conflicts.append(Conflict(pid, f"{pid} has been edited since, so its description stays.", moot))
            if before.unreadable != after.unreadable and not moot:
                reversal.left_alone.add(pid)


def _would_hide_statements(reversal: Reversal, before: Record, now: Record) -> bool:
    """Whether a datastream would become unreadable again, though it has gained statements since."""
    lost = [broken.dsid for broken in before.unreadable if broken not in now.unreadable]
    return any(t not in reversal.logged.added for dsid in lost for t in statements.document(now.pid, dsid))


def _reverted(before: Record, after: Record, now: Record) -> Record:
    """`before`, but with any datastream that only a later change has touched as it is now."""
    later = {stream.dsid: stream for stream in now.datastreams if stream not in after.datastreams}
    earlier = {stream.dsid: stream for stream in before.datastreams}
    return before._replace(datastreams=tuple((earlier | later).values()))


def remove_created(reversal: Reversal) -> None:
    going = [pid for pid in reversal.logged.created if pid in reversal.now and pid not in reversal.left_alone]
    needed = {triple.pid for triple in reversal.logged.added if reversal.edit.holds(triple)}
    for pid in going:
        if pid in needed:
            reversal.leave(pid, f"{pid} has a link that was left alone, so it stays too.")
        else:
            reversal.edit.put(reversal.now[pid], None)
