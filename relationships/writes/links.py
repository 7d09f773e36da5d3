"""Add, delete and replace: the rules for links, whichever half holds them.

A link is named by a triple that reads from the end asked about, whether or not that half is the stored one.
"""

from collections.abc import Iterable, Mapping

from relationships.store import statements
from relationships.store.statements import predicate_id
from relationships.writes import loops, term_rules
from relationships.writes.edit import Edit
from rucore.errors import Refusal, unknown_object
from rucore.formats import rules
from rucore.formats.identifiers import document_of, pid_of
from rucore.formats.namespaces import MODEL
from rucore.formats.triples import Target, Triple


def prefetch(edit: Edit, links: Iterable[Triple]) -> None:
    """Read at once what adding or deleting many links will ask for."""
    halves = [half for link in links for half in edit.registry.halves(link)]
    edit.prefetch(halves, [pid for half in halves for pid in (half.pid, half.related_pid) if pid])
    loops.prefetch(edit, halves)
    term_rules.prefetch(edit, halves)


def exists(edit: Edit, link: Triple) -> bool:
    halves = edit.registry.halves(link)
    edit.prefetch(halves)
    return any(edit.holds(half) for half in halves)


def add(edit: Edit, link: Triple) -> bool:
    """Write each stored half that is absent. False if there was none."""
    return any([edit.insert(half) for half in _checked_halves(edit, link)])  # noqa: C419 (all must be inserted)


def _checked_halves(edit: Edit, link: Triple) -> list[Triple]:
    """The statements that a link still needs, once it is known that they may all be written."""
    term = edit.registry.term(link.predicate)
    rules.check(link)
    related = link.related_pid
    edit.prefetch(pids=filter(None, [link.pid, related]))
    require_object(edit, link.pid)
    if related and not edit.summary(related):
        if not (term.uri.startswith(MODEL) or term.absent_ok):
            raise unknown_object(related)
        halves = [link]
    else:
        halves = edit.registry.stored_halves(link)
    known = exists(edit, link)
    needed = [half for half in halves if not edit.holds(half)]
    for half in needed:
        rules.check(half)
        require_readable(edit, half.subject)
    if not known:
        check_new(edit, link)
    return needed


def check_new(edit: Edit, link: Triple) -> None:
    """What a link must satisfy beside the others, however it comes to be written."""
    loops.refuse_loop(edit, link)
    term_rules.refuse_breach(edit, link)


def state(edit: Edit, halves: Mapping[Triple, int | None]) -> None:
    """Write these very halves of one link, registered or not, each last or at a position. The rules still hold."""
    for half in halves:
        rules.check(half)
        require_readable(edit, half.subject)
    if not exists(edit, link := next(iter(halves))):
        check_new(edit, link)
    for half, position in halves.items():
        edit.insert(half, position)


def delete(edit: Edit, link: Triple) -> bool:
    """Remove both halves. False if neither was there."""
    halves = edit.registry.halves(link)
    edit.prefetch(halves)
    return any([edit.remove(half) is not None for half in halves])  # noqa: C419 (all must be removed)


def replace(edit: Edit, link: Triple, new: Triple) -> bool:
    """Swap a link for another. Each new half takes the place that the old one had on its object."""
    if not exists(edit, link):
        raise no_such_link(edit, link.subject, link.predicate)
    if new in edit.registry.halves(link):
        return False
    with edit.all_or_none():
        old = {half: place for half in edit.registry.halves(link) if (place := edit.remove(half)) is not None}
        needed = _checked_halves(edit, new)
    places = {half.subject: place for half, place in old.items()}
    for half in needed:
        edit.insert(half, places.pop(half.subject, None))
    return True


def find(
    edit: Edit, subject: str, predicate: str, *, datastreams: bool = False, target: Target | None = None, most: int = 0
) -> list[Triple]:
    """A subject's links by one relationship; with `datastreams`, those of all the object's datastreams.

    With `target`, only those to it. With `most`, the search may stop once it has that many.
    """
    edit.watch([pid_of(subject)])

    def stated(near: str, far: str, uri: str) -> list[Triple]:
        test, params = statements.datastreams_of(f"s.{near}", subject) if datastreams else (f"s.{near} = %s", [subject])
        if target is not None:
            test, params = f"{test} AND s.{far} = %s", [*params, statements.object_key(target)]
            added = edit.added_at(far, [target], [uri])
            added = {t: place for t, place in added.items() if str(getattr(t, near)).startswith(f"{subject}/")}
        else:
            added = edit.added_at(near, edit.datastreams_named(subject) if datastreams else [subject], [uri])
        test += f" AND s.predicate_id = {predicate_id(uri)}"
        stored = statements.select(test, params, f"LIMIT {most}" * bool(most))
        found = edit.remember(stored)
        if most and len(found) < len(stored) == most:
            found = edit.remember(statements.select(test, params))
        found |= added
        return sorted(found, key=found.__getitem__)

    inverse = edit.registry.inverse(predicate)
    turned = (
        [Triple(str(t.object), predicate, t.subject) for t in stated("object", "subject", inverse)] if inverse else []
    )
    found: dict[Triple, None] = {}
    # A symmetric link between two of the object's own datastreams is met from both ends.
    for link in stated("subject", "object", predicate) + turned:
        if edit.registry.twin(link) not in found:
            found[link] = None
    return list(found)


def require_object(edit: Edit, pid: str) -> None:
    if not edit.summary(pid):
        raise unknown_object(pid)


def require_readable(edit: Edit, subject: str) -> None:
    summary = edit.summary(pid_of(subject))
    if summary and document_of(subject) in summary.unreadable:
        raise unreadable(pid_of(subject), document_of(subject))


def unreadable(pid: str, dsid: str) -> Refusal:
    return Refusal(
        "unreadable",
        f"The {dsid} of {pid} could not be read when it was loaded. "
        "Repair it on the object's page, or load a good copy with `rucore ingest --update`.",
        pid=pid,
    )


def no_such_link(edit: Edit, subject: str, predicate: str) -> Refusal:
    return Refusal(
        "no-such-link",
        f"{subject} has no such {edit.registry.name(predicate)} link to replace. Check its links, or add one.",
    )
