"""One change to many links: delete, replace, move or share."""

import hashlib
from collections.abc import Callable
from dataclasses import dataclass, field

from relationships.reads.members import Scope
from relationships.writes import links
from relationships.writes.edit import Edit
from rucore.database import sql
from rucore.errors import Refusal
from rucore.formats.triples import Triple

RIGHTS = {"delete": ["delete"], "replace": ["replace"], "move": ["add", "delete"], "share": ["add"]}


@dataclass
class Outcome:
    done: int = 0
    # Each link that was left alone, with why.
    skipped: list[tuple[Triple, str]] = field(default_factory=list)


def fingerprint(edit: Edit) -> str:
    """Differs if the edit is no longer the one that was previewed."""
    steps = sorted(map(repr, edit.delta.added)), sorted(map(repr, edit.delta.removed))
    return hashlib.sha256(repr(steps).encode()).hexdigest()


def change(
    edit: Edit, action: str, chosen: list[Triple], *, collection: str, term: str = "", target: str = ""
) -> Outcome:
    """`term` is the new relationship for replace; `target` is the other collection for move and share."""
    edit.actor.require(*RIGHTS[action])
    step = _step(edit, action, chosen, collection, term, target)
    outcome = Outcome()
    for chunk in sql.chunks(chosen):
        links.prefetch(edit, chunk)
        for link in chunk:
            try:
                if not links.exists(edit, link):
                    raise Refusal("no-such-link", "It is no longer there.")
                step(link)
                outcome.done += 1
            except Refusal as refusal:
                outcome.skipped.append((link, refusal.detail))
    return outcome


def _step(
    edit: Edit, action: str, chosen: list[Triple], collection: str, term: str, target: str
) -> Callable[[Triple], object]:
    if action == "delete":
        return lambda link: links.delete(edit, link)
    if action == "replace":
        predicate = edit.registry.term(term).uri
        return lambda link: links.replace(edit, link, link._replace(predicate=predicate))
    links.require_object(edit, target)
    if target == collection:
        raise Refusal("invalid", "Choose a collection other than this one.")
    ends = {str(end) for link in chosen for end in (link.subject, link.object)}
    # A member that the target holds by another term is not added a second time.
    there = Scope(edit.registry, target).members_among(ends)

    def transfer(link: Triple) -> None:
        members = [member for member, held_by in edit.registry.to_collections.steps(link) if held_by == collection]
        if not members:
            raise Refusal(
                "invalid", "Only the links that make an object a member of this collection can be moved or shared."
            )
        if members[0] not in there:
            links.add(
                edit, link._replace(object=target) if link.object == collection else link._replace(subject=target)
            )
            there.add(members[0])
        if action == "move":
            links.delete(edit, link)

    return transfer
