"""Changes that may be large: worked out on a snapshot, so that other writes wait only while they are saved."""

from collections.abc import Callable
from typing import TypeVar

from django.db import transaction

from relationships.writes.edit import Edit, editing
from rucore.access.actors import Actor
from rucore.database.snapshots import snapshot

T = TypeVar("T")
# After so many drafts have been overtaken, the change is worked out under the lock, where nothing can pass it.
_DRAFTS = 3


def carry_out(
    actor: Actor,
    action: str,
    work: Callable[[Edit], T],
    *,
    note: str = "",
    dry_run: bool = False,
    progress: Callable[[int, int], None] | None = None,
) -> tuple[Edit, T]:
    """Make one change by calling `work`, which only reads and gathers, and may be called more than once.

    What `work` reads other than through the edit, it must name with `edit.watch` or `edit.premises`.
    """
    for _ in range(0 if dry_run else _DRAFTS):
        with snapshot():
            edit = Edit(actor, action, note, draft=True)
            edit.progress = progress or edit.progress
            result = work(edit)
            edit.close()
        with transaction.atomic():
            if edit.take_lock():
                edit.save()
                return edit, result
    with editing(actor, action, note, dry_run=dry_run) as edit:
        edit.progress = progress or edit.progress
        return edit, work(edit)
