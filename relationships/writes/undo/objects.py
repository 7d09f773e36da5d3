"""Undoing what a change did to objects and their descriptions."""

from relationships.store import journal, statements
from relationships.store.journal import Logged, fingerprint
from relationships.writes import descriptions
from relationships.writes.undo.reversal import Conflict, Reversal
from rucore.formats.records import Record
from rucore.formats.triples import Triple
from rucore.objects import storage


def keep_created_in_use(reversal: Reversal) -> None:
    staged = reversal.staged
    for logged in staged.objects("created"):
        now = reversal.edit.records(list(logged.created))
        touched = journal.named_since(reversal.change.pk, now)
        reused, linked = reversal.purged_since(touched), _linked_since(reversal, touched)
        for pid in filter(touched.__contains__, logged.created):
            if pid in reused:
                reversal.leave(pid, f"Another object has the PID {pid} now, so it stays.")
            elif pid in linked or fingerprint(now[pid]) != logged.created[pid]:
                reversal.leave(pid, f"{pid} has been edited or linked since it was created, so it stays.")
    # What stays keeps its links, and so the new objects at their other ends.
    staying = set(reversal.left_alone)
    while staying:
        ends = staged.created_among({triple.related_pid or "" for triple in staged.added_by(staying)})
        staying = set(storage.labels(ends - reversal.left_alone))
        for pid in sorted(staying):
            reversal.leave(pid, f"{pid} is linked from an object that stays, so it stays too.")


def _linked_since(reversal: Reversal, pids: set[str]) -> set[str | None]:
    """Links that pointed at an object before it was loaded are no reason to keep it."""
    own, pointing = statements.held_by(pids), statements.pointing_at(pids)
    ours = reversal.staged.added_among([*own, *pointing])
    # A statement may have been given an old position, so only the history can tell its age.
    steps = journal.steps_since(reversal.change.pk, {triple.pid for triple in pointing if triple not in ours})
    later = {Triple.from_list(step[1:]) for _, step in steps if step[0] == "added"}
    since = [triple for triple in [*own, *(later & pointing.keys())] if triple not in ours]
    return {pid for triple in since for pid in (triple.pid, triple.related_pid)}


def restore_purged(reversal: Reversal) -> None:
    for logged in reversal.staged.objects("purged"):
        reversal.edit.flush_if_large()
        present = reversal.edit.records(list(logged.purged))
        for pid, record in logged.purged.items():
            if (now := present.get(pid)) is None:
                reversal.edit.put(None, record, keep_dates=True)
            elif now.created != record.created:
                reversal.replaced.add(pid)
                reversal.leave(pid, f"Another object has the PID {pid} now, so the purged one was not brought back.")
            elif fingerprint(now) != fingerprint(record):
                reversal.conflicts.append(
                    Conflict(pid, f"{pid} is back already, with another description, which stays.")
                )


def revert_descriptions(reversal: Reversal) -> None:
    for logged in reversal.staged.objects("updated"):
        reversal.edit.flush_if_large()
        _revert_descriptions(reversal, logged)


def _revert_descriptions(reversal: Reversal, logged: Logged) -> None:
    edit = reversal.edit
    gone, present = reversal.purged_since(logged.updated), edit.records(list(logged.updated))
    for pid, (before, after) in logged.updated.items():
        now = present.get(pid)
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
    held = [triple for dsid in lost for triple in statements.document(now.pid, dsid)]
    return len(reversal.staged.added_among(held)) < len(held)


def _reverted(before: Record, after: Record, now: Record) -> Record:
    """`before`, but with any datastream that only a later change has touched as it is now."""
    later = {stream.dsid: stream for stream in now.datastreams if stream not in after.datastreams}
    earlier = {stream.dsid: stream for stream in before.datastreams}
    return before._replace(datastreams=tuple((earlier | later).values()))


def remove_created(reversal: Reversal) -> None:
    edit = reversal.edit
    for logged in reversal.staged.objects("created"):
        edit.flush_if_large()
        going = edit.records([pid for pid in logged.created if pid not in reversal.left_alone])
        stated = reversal.staged.added_by(going)
        edit.prefetch(stated)
        needed = {triple.pid for triple in stated if edit.holds(triple)}
        for pid in filter(going.__contains__, logged.created):
            if pid in needed:
                reversal.leave(pid, f"{pid} has a link that was left alone, so it stays too.")
            else:
                edit.put(going[pid], None)
