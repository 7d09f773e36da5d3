"""Undoing a change: a new change that puts back the very halves and positions that were there before."""

from collections import defaultdict
from itertools import pairwise
from typing import NamedTuple

from ontology_registry import renames
from relationships import descriptions, graph, journal, links, loops, statements
from relationships.edits import Edit
from relationships.journal import Logged, fingerprint
from relationships.models import Change
from relationships.summaries import one_per_link, sentence
from rucore import sql
from rucore.errors import Refusal
from rucore.formats.records import Record
from rucore.formats.triples import Triple
from rucore.objects import storage


class Conflict(NamedTuple):
    pid: str
    detail: str


def find_change(change_id: int) -> Change:
    change = Change.objects.filter(pk=change_id).first()
    if not change:
        raise Refusal("not-found", f"There is no change {change_id}.")
    return change


def undo(edit: Edit, change_id: int) -> list[Conflict]:
    """Reverse all of a change that still can be, and list what was left alone."""
    change = find_change(change_id)
    logged = journal.read(change_id)
    if logged.registry:
        raise Refusal("invalid", "A change to the registry cannot be undone. Edit the term or ontology again instead.")
    edit.actor.require(*_rights(logged))
    edit.undoes = change_id
    if today := renames.since(change_id):
        logged.added, logged.removed = (
            {t._replace(predicate=today.get(t.predicate, t.predicate)): place for t, place in placed.items()}
            for placed in (logged.added, logged.removed)
        )
    reversal = _Reversal(edit, change, logged)
    reversal.restore_purged()
    reversal.revert_descriptions()
    reversal.revert_links()
    reversal.remove_created()
    return reversal.conflicts


def _rights(logged: Logged) -> list[str]:
    needs = {
        "add": logged.removed,
        "delete": logged.added,
        "ingest": logged.purged or logged.updated,
        "purge": logged.created,
    }
    return [right for right, steps in needs.items() if steps]


class _Reversal:
    def __init__(self, edit: Edit, change: Change, logged: Logged) -> None:
        self.edit, self.change, self.logged = edit, change, logged
        self.conflicts: list[Conflict] = []
        # Objects whose side of the change stays as it is, links included.
        self.left_alone: set[str] = set()
        self.now = storage.load([*logged.created, *logged.purged, *logged.updated])
        # Purged objects whose PID now belongs to another, and absent ones that were purged after the change.
        self.replaced: set[str] = set()
        self.gone: set[str] = set()
        self._keep_created_in_use()

    def _leave(self, pid: str, detail: str) -> None:
        self.left_alone.add(pid)
        self.conflicts.append(Conflict(pid, detail))

    def _keep_created_in_use(self) -> None:
        created = [pid for pid in self.logged.created if pid in self.now]
        # Links that pointed at the object before it was loaded are no reason to keep it.
        newer = [t for t, place in statements.pointing_at(created).items() if place > self.change.last_position_before]
        since = [triple for triple in [*statements.held_by(created), *newer] if triple not in self.logged.added]
        linked = {pid for triple in since for pid in (triple.pid, triple.related_pid)}
        for pid in created:
            if pid in linked or fingerprint(self.now[pid]) != self.logged.created[pid]:
                self._leave(pid, f"{pid} has been edited or linked since it was created, so it stays.")
        # What stays keeps its links, and so the new objects at their other ends.
        tied = defaultdict(list)
        for triple in self.logged.added:
            if triple.pid in self.logged.created and triple.related_pid in self.logged.created:
                tied[triple.pid].append(triple.related_pid)
        for pid in sorted(graph.reachable(self.left_alone, tied) - self.left_alone):
            self._leave(pid, f"{pid} is linked from an object that stays, so it stays too.")

    def restore_purged(self) -> None:
        for pid, record in self.logged.purged.items():
            if pid not in self.now:
                self.edit.put(None, record, keep_dates=True)
            elif self.now[pid].created != record.created:
                self.replaced.add(pid)
                self._leave(pid, f"Another object has the PID {pid} now, so the purged one was not brought back.")

    def revert_descriptions(self) -> None:
        for pid, (before, after) in self.logged.updated.items():
            now = self.now.get(pid)
            if now is None:
                self._leave(pid, f"{pid} has been purged since.")
            elif fingerprint(now) == fingerprint(after) and not self._would_hide_statements(before, now):
                self.edit.put(now, descriptions.dated(self.edit, now, _reverted(before, after, now)))
            elif fingerprint(now) != fingerprint(before):
                self.conflicts.append(Conflict(pid, f"{pid} has been edited since, so its description stays."))
                if before.unreadable != after.unreadable:
                    self.left_alone.add(pid)

    def _would_hide_statements(self, before: Record, now: Record) -> bool:
        """Whether a datastream would become unreadable again, though it has gained statements since."""
        lost = [broken.dsid for broken in before.unreadable if broken not in now.unreadable]
        return any(t not in self.logged.added for dsid in lost for t in statements.document(now.pid, dsid))

    def revert_links(self) -> None:
        edit, logged = self.edit, self.logged
        found = one_per_link([*logged.added, *logged.removed], edit.registry)
        for chunk in sql.chunks(found):
            links.prefetch(edit, chunk)
        self.gone = _purged_since(edit, self.change, list(logged.removed))
        wanted = [link for link in found if self._is_as_left(link)]
        # Take away first, so that putting back is not mistaken for closing a loop.
        for link in sorted(wanted, key=lambda link: any(half in logged.removed for half in edit.registry.halves(link))):
            try:
                self._revert(link)
            except Refusal as refusal:
                self._conflict(link, refusal.detail)
        self._yield_taken_places()

    def _yield_taken_places(self) -> None:
        """A statement whose place another has taken since goes last, as paging relies on distinct positions."""
        edit = self.edit
        returned = {(half.pid, place): half for half, place in edit.delta.added.items()}
        for holder, place in edit.remember(statements.at_places(returned)).items():
            edit.remove(returned[holder.pid, place])
            edit.insert(returned[holder.pid, place])

    def _is_as_left(self, link: Triple) -> bool:
        """Whether a link is as the change left it. One that is already as it was before is no conflict."""
        edit, logged = self.edit, self.logged
        halves = edit.registry.halves(link)
        touched = [half for half in halves if half in logged.added or half in logged.removed]
        if any(half.pid in self.left_alone or half.related_pid in self.replaced for half in touched):
            return False
        others = [edit.position(half) for half in halves if half not in touched]
        newer = any(place is not None and place > self.change.last_position_before for place in others)
        if not newer and all(edit.position(half) == logged.added.get(half) for half in touched):
            return True
        if any(edit.position(half) != logged.removed.get(half) for half in touched):
            self._conflict(link, "It has been changed since.")
        return False

    def _revert(self, link: Triple) -> None:
        edit, logged = self.edit, self.logged
        halves = edit.registry.halves(link)
        returning = [half for half in halves if half in logged.removed]
        for half in returning:
            for pid in filter(None, (half.pid, half.related_pid)):
                if not edit.summary(pid) and (pid == half.pid or pid in self.gone):
                    raise Refusal("unknown-object", f"{pid} has been purged since.")
            links.require_readable(edit, half.subject)
        if returning and not links.exists(edit, link):
            self._refuse_new_loop(link)
        for half in halves:
            if half in logged.added:
                edit.remove(half)
        for half in returning:
            edit.insert(half, logged.removed[half])

    def _refuse_new_loop(self, link: Triple) -> None:
        """A loop that was there before the change may come back; one that needs a later link may not."""
        try:
            loops.refuse_loop(self.edit, link)
        except Refusal as refusal:
            path = refusal.extra["path"]
            steps = set(pairwise(path))
            upward = self.edit.registry.to_parents
            later = journal.steps_since(self.change.pk - 1, path)
            added = [Triple.from_list(step[1:]) for _, step in later if step[0] == "added"]
            if any(step in steps for triple in added for step in upward.steps(triple)):
                raise

    def _conflict(self, link: Triple, reason: str) -> None:
        told = sentence(link, self.edit.registry, self.logged.labels)
        self.conflicts.append(Conflict(link.pid, f"The link {told} was left alone. {reason}"))

    def remove_created(self) -> None:
        going = [pid for pid in self.logged.created if pid in self.now and pid not in self.left_alone]
        needed = {triple.pid for triple in self.logged.added if self.edit.holds(triple)}
        for pid in going:
            if pid in needed:
                self._leave(pid, f"{pid} has a link that was left alone, so it stays too.")
            else:
                self.edit.put(self.now[pid], None)


def _reverted(before: Record, after: Record, now: Record) -> Record:
    """`before`, but with any datastream that only a later change has touched as it is now."""
    later = {stream.dsid: stream for stream in now.datastreams if stream not in after.datastreams}
    earlier = {stream.dsid: stream for stream in before.datastreams}
    return before._replace(datastreams=tuple((earlier | later).values()))


def _purged_since(edit: Edit, change: Change, triples: list[Triple]) -> set[str]:
    """Of the absent objects that these statements name, those that were not already absent at the change."""
    absent = {pid for triple in triples if (pid := triple.related_pid) and not edit.summary(pid)}
    return {pid for pid, step in journal.steps_since(change.pk, absent) if step[0] == "purged"}
