"""Add, delete and replace: the rules for links, whichever half holds them.

A link is named by a triple that reads from the end asked about, whether or not that half is the stored one.
"""

from collections.abc import Iterable

from relationships.store import statements
from relationships.store.statements import predicate_id
from relationships.writes import loops
from relationships.writes.edit import Edit
from rucore.errors import Refusal, unknown_object
from rucore.formats import rules
from rucore.formats.identifiers import document_of, pid_of
from rucore.formats.namespaces import MODEL
from rucore.formats.triples import Triple


def prefetch(edit: Edit, links: Iterable[Triple]) -> None:
    """Read at once what adding or deleting many links will ask for."""
    halves = [half for link in links for half in edit.registry.halves(link)]
    edit.prefetch(halves, [pid for half in halves for pid in (half.pid, half.related_pid) if pid])
    loops.prefetch_parents(edit, [up for half in halves for _, up in edit.registry.to_parents.steps(half)])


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
        if not term.uri.startswith(MODEL):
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
        loops.refuse_loop(edit, link)
    return needed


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
    old = {half: place for half in edit.registry.halves(link) if (place := edit.remove(half)) is not None}
    try:
        needed = _checked_halves(edit, new)
    except Refusal:
        for half, place in old.items():
            edit.insert(half, place)
        raise
    places = {half.subject: place for half, place in old.items()}
    for half in needed:
        edit.insert(half, places.pop(half.subject, None))
    return True


def find(edit: Edit, subject: str, predicate: str, *, datastreams: bool = False, most: int = 0) -> list[Triple]:
    """A subject's links by one relationship; with `datastreams`, those of all the object's datastreams.

    With `most`, the search stops once it is sure to have that many.
    """
    inverse = edit.registry.inverse(predicate)
    tail = f"LIMIT {most + len(edit.delta.removed)}" if most else ""

    def stored(column: str, uri: str) -> list[Triple]:
        test, params = statements.datastreams_of(column, subject) if datastreams else (f"{column} = %s", [subject])
        found = edit.remember(statements.select(f"{test} AND s.predicate_id = {predicate_id(uri)}", params, tail))
        return sorted(found, key=found.__getitem__)

    nodes = [subject]
    if datastreams:
        ends = {end for triple in edit.delta.added for end in (triple.subject, triple.object)}
        nodes = sorted(end for end in ends if isinstance(end, str) and end.startswith(f"{subject}/"))
    here = stored("s.subject", predicate) + [t for node in nodes for t in edit.added_from(node, [predicate])]
    there = []
    if inverse:
        there = stored("s.object", inverse) + [t for node in nodes for t in edit.added_to(node, [inverse])]
    return list(dict.fromkeys(here + [Triple(str(t.object), predicate, t.subject) for t in there]))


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
