"""Creating, correcting and deleting an annotation, each as one change; and who may."""

import json
from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager

from relationships.annotations import listing
from relationships.annotations.terms import link_between
from relationships.annotations.w3c import records
from relationships.annotations.w3c.checking import check
from relationships.annotations.w3c.parts import Json, listed
from relationships.writes import descriptions, links
from relationships.writes.edit import Edit, editing
from relationships.writes.purge import purge
from rucore import limits
from rucore.access.actors import Actor
from rucore.database import sql
from rucore.errors import Refusal, quoted
from rucore.formats import kept
from rucore.formats.records import DcValue, Record

ACTION = "annotate"
# Whoever has all of these could do the same by other routes, to any annotation.
_OVER_ALL = frozenset({"ingest", "add", "delete", "purge"})
# A dry run mints no PID.
_NOT_MINTED = "dry-run:annotation"
# Half of what Fedora takes, should every letter count as two.
_LONGEST_OWNER = 32


def require_right(actor: Actor) -> None:
    if not actor.rights >= _OVER_ALL:
        actor.require("annotate")


@contextmanager
def annotating(actor: Actor, note: str = "", *, dry_run: bool = False) -> Iterator[Edit]:
    require_right(actor)
    with editing(actor, ACTION, note, dry_run=dry_run) as edit:
        edit.whole = True
        yield edit


def create(edit: Edit, resource: str, sent: Json) -> tuple[str, Json]:
    links.require_object(edit, resource)
    name = edit.actor.name
    owner = name[: _LONGEST_OWNER * (2 if name.isascii() else 1)]
    pid = descriptions.create(edit, label="", owner=owner, pid=_NOT_MINTED if edit.dry_run else None)
    annotation, blank = records.settled(sent, pid), edit.record(pid)
    record = records.described(blank._replace(dc=(DcValue("identifier", pid),)), annotation, None)
    edit.put(blank, _holding(record, annotation, edit))
    links.add(edit, link_between(edit.registry, pid, resource))
    edit.sentence = _sentence(edit, "Added", pid, resource)
    return pid, annotation


def correct(edit: Edit, resource: str, pid: str, revise: Callable[[Json], Json], seen: Collection[str] | None) -> Json:
    """`revise` is given the annotation as it is. With `seen`, that must have one of those entity tags."""
    before = _current(edit, resource, pid, seen)
    annotation = records.settled(check(revise(listing.one(resource, pid))), pid)
    # These say where it came from, which no correction alters.
    if before.get("canonical") and annotation.setdefault("canonical", before["canonical"]) != before["canonical"]:
        raise Refusal("invalid", f"An annotation's canonical URI cannot change. It is {quoted(before['canonical'])}.")
    records.add_origins(annotation, listed(before.get("via")))
    if records.CLIENT_ID in before:
        annotation.setdefault(records.CLIENT_ID, before[records.CLIENT_ID])
    if json.dumps(annotation, sort_keys=True) != json.dumps(before, sort_keys=True):
        old = edit.record(pid)
        if any(s.dsid == kept.ANNOTATION for s in old.datastreams) and not records.kept_in(
            old.text_of(kept.ANNOTATION), pid
        ):
            raise Refusal(
                "unreadable",
                f"{pid} has a datastream ANNOTATION that is not a W3C annotation, and that this would overwrite. "
                "Edit its description instead.",
            )
        described = descriptions.dated(edit, old, records.described(old, annotation, before))
        edit.put(old, _holding(described, annotation, edit))
        edit.sentence = _sentence(edit, "Corrected", pid, resource)
    return annotation


def delete(edit: Edit, resource: str, pid: str, seen: Collection[str] | None) -> None:
    """One that other resources have too only leaves this one."""
    _current(edit, resource, pid, seen)
    if len(listing.resources_of(pid)) > 1:
        links.delete(edit, link_between(edit.registry, pid, resource))
        return
    sentence, actor = _sentence(edit, "Deleted", pid, resource), edit.actor
    edit.actor = actor._replace(rights=actor.rights | {"purge"})
    purged = list(purge(edit, [pid]).purged)
    edit.actor = actor
    if theirs := [other for other in purged[1:] if not _may_change(actor, other)]:
        raise Refusal(
            "forbidden",
            f"Deleting {pid} would also purge {theirs[0]}, which somebody else made. Ask a manager to delete it.",
        )
    edit.sentence = "" if purged[1:] else sentence


def _current(edit: Edit, resource: str, pid: str, seen: Collection[str] | None) -> Json:
    annotation = listing.one(resource, pid)
    if not _may_change(edit.actor, pid):
        raise Refusal(
            "forbidden",
            f"The key {edit.actor.name} did not create {pid}. To change any annotation, a key needs the rights "
            "ingest, add, delete and purge.",
        )
    if seen is not None and records.entity_tag(annotation) not in seen:
        raise Refusal(
            "stale", "Somebody has changed this annotation since you read it. Read it, and try again.", status=412
        )
    return annotation


def _may_change(actor: Actor, pid: str) -> bool:
    """The history says who created it. An object's owner would not do, since that can be edited."""
    return actor.rights >= _OVER_ALL or [(actor.name, actor.kind, ACTION)] == sql.rows(
        "SELECT c.actor, c.actor_kind, c.action FROM change_entry e CROSS JOIN change c WHERE e.pid = %s "
        "AND c.id = e.change_id AND c.undoes IS NULL AND e.steps LIKE %s ORDER BY c.id DESC LIMIT 1",
        [pid, '[["created",%'],
    )


def _holding(record: Record, annotation: Json, edit: Edit) -> Record:
    text = records.dumps(annotation)
    # No longer text would come back from an export, or from Fedora.
    limits.LITERAL_BYTES.check(len(text.encode()), status=413)
    return kept.with_text(record, kept.ANNOTATION, text, edit.time)


def _sentence(edit: Edit, verb: str, pid: str, resource: str) -> str:
    def named(one: str) -> str:
        summary = edit.summary(one)
        return quoted(summary.label) if summary and summary.label else one

    return f"{verb} the annotation {named(pid)} on {named(resource)}."
