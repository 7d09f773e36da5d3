"""Changes that may be large."""

from collections.abc import Callable
from typing import TypeVar

from relationships.writes.edit import Edit, editing
from rucore.access.actors import Actor

T = TypeVar("T")


def carry_out(
    actor: Actor,
    action: str,
    work: Callable[[Edit], T],
    *,
    note: str = "",
    dry_run: bool = False,
    progress: Callable[[int, int], None] | None = None,
) -> tuple[Edit, T]:
    """Make one change by calling `work`, which only reads and gathers, and may be called more than once."""
    with editing(actor, action, note, dry_run=dry_run) as edit:
        edit.progress = progress or edit.progress
        return edit, work(edit)
