"""What the steps of one undo share."""

from collections.abc import Iterable
from functools import cached_property
from typing import NamedTuple

from relationships.models import Change
from relationships.store import journal
from relationships.writes.edit import Edit
from relationships.writes.undo.staging import Staged


class Conflict(NamedTuple):
    pid: str
    detail: str
    # Later work has already done what the undo would.
    moot: bool = False


class Reversal:
    def __init__(self, edit: Edit, change: Change, staged: Staged) -> None:
        self.edit, self.change, self.staged = edit, change, staged
        self.conflicts: list[Conflict] = []
        # Objects whose side of the change stays as it is, links included.
        self.left_alone: set[str] = set()
        # Objects that the change purged, and whose PID now belongs to another.
        self.replaced: set[str] = set()
        # The children that the undo puts back in a parent, or gives another place there.
        self.renumbered: set[str] = set()

    def leave(self, pid: str, detail: str) -> None:
        self.left_alone.add(pid)
        self.conflicts.append(Conflict(pid, detail))

    def purged_since(self, pids: Iterable[str]) -> set[str]:
        """Those that a later change purged and none brought back, even if another object has the PID now."""
        purges = journal.purges_since(self.change.pk, pids)
        now = self.edit.records(list(purges))
        return {pid for pid, record in purges.items() if pid not in now or now[pid].created != record.created}

    @cached_property
    def registry_has_changed(self) -> bool:
        return Change.objects.filter(pk__gt=self.change.pk, action="registry").exists()
