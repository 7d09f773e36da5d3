"""One change to many links: delete them, or replace their relationship."""

from collections.abc import Iterable
from dataclasses import dataclass, field

from relationships.writes import links
from relationships.writes.edit import Edit
from rucore.database import sql
from rucore.errors import Refusal
from rucore.formats.triples import Triple

ACTIONS = ("delete", "replace")


@dataclass
class Outcome:
    done: int = 0
    # Each link that was left alone, with why.
    skipped: list[tuple[Triple, str]] = field(default_factory=list)


def change(edit: Edit, action: str, chosen: Iterable[Triple], *, term: str = "") -> Outcome:
    """`term` is the new relationship for replace."""
    edit.actor.require(action)
    predicate = edit.registry.term(term).uri if action == "replace" else ""
    outcome = Outcome()
    for chunk in sql.chunks(chosen):
        edit.progress(outcome.done, 0)
        edit.flush_if_large()
        links.prefetch(edit, chunk + [link._replace(predicate=predicate) for link in chunk if predicate])
        for link in chunk:
            try:
                if not links.exists(edit, link):
                    raise Refusal("no-such-link", "It is no longer there.")
                if predicate:
                    links.replace(edit, link, link._replace(predicate=predicate))
                else:
                    links.delete(edit, link)
                outcome.done += 1
            except Refusal as refusal:
                outcome.skipped.append((link, refusal.detail))
    return outcome
