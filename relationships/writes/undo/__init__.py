"""Undoing a change: a new change that puts back the very halves and positions that were there before."""

from ontology_registry import renames
from relationships.models import Change
from relationships.store import journal, seats
from relationships.writes import shelves
from relationships.writes.edit import Edit
from relationships.writes.undo import links, objects
from relationships.writes.undo.reversal import Conflict, Reversal
from relationships.writes.undo.staging import Staged
from rucore.database import sql
from rucore.errors import Refusal

__all__ = ["Conflict", "find_change", "undo"]

# The right that reversing each kind of step needs.
_RIGHTS = {"removed": "add", "added": "delete", "purged": "ingest", "updated": "ingest", "created": "purge"}


def find_change(change_id: int) -> Change:
    change = Change.objects.filter(pk=change_id).first()
    if not change:
        raise Refusal("not-found", f"There is no change {change_id}.")
    return change


def undo(edit: Edit, change_id: int) -> list[Conflict]:
    """Reverse all of a change to objects and links that still can be, and list what was left alone."""
    change = find_change(change_id)
    staged = Staged(change_id, edit.registry, renames.since(change_id))
    if "registry" in staged.kinds:
        raise Refusal("invalid", "This is a change to the registry, which undoes it by itself.")
    edit.actor.require(*dict.fromkeys(right for kind, right in _RIGHTS.items() if kind in staged.kinds))
    edit.undoes = change_id
    reversal = Reversal(edit, change, staged)
    objects.keep_created_in_use(reversal)
    objects.restore_purged(reversal)
    objects.revert_descriptions(reversal)
    links.revert(reversal)
    objects.remove_created(reversal)
    if not (change.whole or change.action == "reorder"):
        return reversal.conflicts
    edit.whole = True
    edit.sentence = f"Undid this: {change.summary}" if not change.undoes else ""
    if conflicts := reversal.conflicts or _unclear_orders(reversal):
        edit.discard()
        pid, detail, moot = min(conflicts, key=lambda conflict: conflict.moot)
        return [Conflict(pid, f"{detail} This change is undone whole or not at all, so all of it stays.", moot)]
    return []


def _unclear_orders(reversal: Reversal) -> list[Conflict]:
    """Old numbers must not meet those given out since."""
    edit = reversal.edit
    parents = set()
    for chunk in sql.chunks(reversal.renumbered):
        found = [seat for own in seats.of(edit.registry, chunk, edit).values() for seat in own.values()]
        parents |= {seat.parent for seat in found if seat.numbers or seat.chain}
    for parent in sorted(journal.named_since(reversal.change.pk, parents)):
        shelf = shelves.read(edit, parent)
        later = journal.named_since(reversal.change.pk, shelf.order)
        for faulty, kind in seats.faults(shelf.before):
            pids = {seat.child for seat in faulty} | {faulty[0].follows}
            if (kind == "chain" and later) or (pids & reversal.renumbered and pids & later - reversal.renumbered):
                return [
                    Conflict(parent, f"The children of {parent} have changed since, and their order would be unclear.")
                ]
    return []
