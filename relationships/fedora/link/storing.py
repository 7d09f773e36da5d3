"""Storing what was read from Fedora, without harm to edits that are still waiting."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from relationships.fedora.link import copies, damage, outbox
from relationships.fedora.link.answers import Reading
from relationships.fedora.link.connection import Failure
from relationships.fedora.link.copies import Copy
from relationships.fedora.link.differences import merged, says_the_same
from relationships.fedora.models import Link, Remote, Tombstone
from relationships.writes import restating
from relationships.writes.edit import Edit
from rucore.formats.foxml import FedoraObject


@dataclass
class Pulled:
    created: int = 0
    updated: int = 0
    removed: int = 0
    warnings: list[tuple[str, str]] = field(default_factory=list)
    failed: dict[str, str] = field(default_factory=dict)
    # Why the pull did not reach its end.
    stopped: str = ""


def store(found: Mapping[str, Reading | Failure | None], turn: int, result: Pulled) -> None:
    """Store readings begun at `turn`, as one change. None is an object that Fedora lacks."""
    if not found:
        return
    with outbox.locked() as edit:
        rows = Remote.objects.in_bulk(found)
        # Sent or stored since it was read, so this reading may be the older one.
        fresh = {pid: reading for pid, reading in found.items() if pid not in rows or rows[pid].turn <= turn}
        storing = _Storing(edit, list(fresh), result)
        now, sweep = Link.next_turn(), Link.current().sweep
        damage.mended([pid for pid, read in fresh.items() if isinstance(read, Reading) and "DC" not in read.unreadable])
        damaged = damage.problems(fresh)
        kept, gone = [], []
        for pid, reading in fresh.items():
            if pid in damaged and not isinstance(reading, Reading):
                reading = Failure(damaged[pid])
            if isinstance(reading, Failure):
                result.failed[pid] = str(reading)
                Remote.objects.filter(pid=pid).update(problem=str(reading))
            elif reading:
                storing.take(reading)
                problem = reading.withheld
                result.failed |= {pid: problem} if problem else {}
                kept.append(Remote(pid, reading.copy.record.modified, bool(problem), sweep, now, problem))
            elif storing.remove(pid):
                gone.append(pid)
            else:
                Remote.objects.filter(pid=pid).update(to_read=False, problem="")
        Remote.objects.filter(pid__in=gone).delete()
        fields = ["modified", "to_read", "sweep", "turn", "problem"]
        Remote.objects.bulk_create(kept, update_conflicts=True, unique_fields=["pid"], update_fields=fields)


class _Storing:
    def __init__(self, edit: Edit, pids: list[str], result: Pulled) -> None:
        self.edit, self.result = edit, result
        self.here, self.unsent = copies.stored(pids), outbox.unsent(pids)
        self.buried = set(Tombstone.objects.filter(pid__in=pids).values_list("pid", flat=True))

    def take(self, reading: Reading) -> None:
        theirs, pid = reading.copy, reading.copy.record.pid
        ours, unsent = self.here.get(pid), self.unsent.get(pid)
        # Until a new object has been sent, it is not known that Fedora's is the same one.
        if unsent and (not ours or unsent.touched.created):
            return
        if pid in self.buried:
            if theirs.record.state == "Deleted" and not ours:
                return
            Tombstone.objects.filter(pid=pid).delete()
        if not reading.withheld:
            self.result.warnings += [
                (pid, f"Its {dsid} is unreadable. {why}") for dsid, why in reading.unreadable.items()
            ]
        if ours:
            self._update(ours, merged(theirs, ours, unsent.touched) if unsent else theirs, "DC" in reading.unreadable)
        else:
            self.edit.load(*theirs)
            self.result.created += 1

    def _update(self, ours: Copy, wanted: Copy, dc_unread: bool) -> None:
        before = FedoraObject(*ours)
        after = restating.without_loss(before, FedoraObject(*wanted, dc_unread=dc_unread))
        # The echo of our own write makes no entry in the history, and so stands in the way of no undo.
        if says_the_same(ours, Copy(after.record, list(after.triples))):
            return
        # Clients of our own routes lock on these dates, so they must not run backwards.
        is_later = after.record.modified > ours.record.modified
        if not is_later:
            after = after._replace(record=after.record._replace(modified=self.edit.time))
        restating.change(self.edit, before, after, keep_dates=is_later)
        self.result.updated += 1

    def remove(self, pid: str) -> bool:
        """As in Fedora, only the object's own statements go with it. False if edits to it are waiting."""
        if pid in self.unsent:
            return False
        if ours := self.here.get(pid):
            self.edit.put(ours.record, None)
            self.edit.prefetch(ours.triples)
            for triple in ours.triples:
                self.edit.remove(triple)
            self.result.removed += 1
        return True
