"""What the steps of one undo share."""

from collections.abc import Iterable
from typing import NamedTuple

from relationships.models import Change
from relationships.store import journal
from relationships.store.journal import Logged
from relationships.writes.edit import Edit
from rucore.objects import storage


class Conflict(NamedTuple):
    pid: str
    detail: str
    # Later work has already done what the undo would.
    moot: bool = False


class Reversal:
    def __init__(self, edit: Edit, change: Change, logged: Logged) -> None:
        self.edit, self.change, self.logged = edit, change, logged
        self.now = storage.load([*logged.created, *logged.purged, *logged.updated])
        self.conflicts: list[Conflict] = []
        # Objects whose side of the change stays as it is, links included.
        self.left_alone: set[str] = set()
        # Objects that the change purged, and whose PID now belongs to another.
        self.replaced: set[str] = set()

    def leave(self, pid: str, detail: str) -> None:
        self.left_alone.add(pid)
        self.conflicts.append(Conflict(pid, detail))

    def purged_since(self, pids: Iterable[str]) -> set[str]:
        """Those that a later change purged and none brought back, even if another object has the PID now."""
        return {
            pid
            for pid, record in journal.purges_since(self.change.pk, pids).items()
            if not self.edit.summary(pid) or self.edit.record(pid).created != record.created
        }
