"""Undoing a change: a new change that puts back the very halves and positions that were there before."""

from ontology_registry import renames
from relationships.models import Change
from relationships.store import journal
from relationships.store.journal import Logged
from relationships.writes.edit import Edit
from relationships.writes.undo import links, objects
from relationships.writes.undo.reversal import Conflict, Reversal
from rucore.errors import Refusal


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
    reversal = Reversal(edit, change, logged)
    objects.keep_created_in_use(reversal)
    objects.restore_purged(reversal)
    objects.revert_descriptions(reversal)
    links.revert(reversal)
    objects.remove_created(reversal)
    return reversal.conflicts


def _rights(logged: Logged) -> list[str]:
    needs = {
        "add": logged.removed,
        "delete": logged.added,
        "ingest": logged.purged or logged.updated,
        "purge": logged.created,
    }
    return [right for right, steps in needs.items() if steps]
