"""Undoing any change, whether it was to objects and links or to the registry."""

from collections.abc import Callable
from typing import NamedTuple

from ontology_registry import undoing
from ontology_registry.alterations import outcome_of
from ontology_registry.revisions import Revision
from relationships.writes import drafts
from relationships.writes.edit import Edit
from relationships.writes.undo import Conflict, find_change, undo
from rucore.access.actors import Actor


class Undone(NamedTuple):
    change_id: int | None
    headline: str
    conflicts: list[Conflict]
    warnings: list[str]
    # None for a change to the registry.
    edit: Edit | None = None


def undo_any(
    actor: Actor,
    change_id: int,
    note: str = "",
    *,
    progress: Callable[[int, int], None] | None = None,
    when_saved: Callable[[Undone], None] = lambda undone: None,
) -> Undone:
    """`when_saved` is called inside the transaction that saves it."""
    if find_change(change_id).action == "registry":

        def of_registry(revision: Revision, conflicts: list) -> Undone:
            told = outcome_of(revision)
            return Undone(revision.change_id, told, [Conflict(*conflict) for conflict in conflicts], revision.warnings)

        return of_registry(
            *undoing.undo(
                actor, change_id, note, progress=progress, when_saved=lambda *done: when_saved(of_registry(*done))
            )
        )

    def work(edit: Edit) -> Callable[[], Undone]:
        conflicts = undo(edit, change_id)

        def outcome() -> Undone:
            return Undone(edit.change_id, edit.headline, conflicts, edit.warnings, edit)

        edit.under_lock(lambda: when_saved(outcome()))
        return outcome

    return drafts.carry_out(actor, "undo", work, note=note, progress=progress)[1]()
