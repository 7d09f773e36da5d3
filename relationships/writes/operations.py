"""Add, delete and replace as users write them: in a request, a batch, or a row of a sheet."""

from dataclasses import dataclass
from functools import partial

from ontology_registry.registry import Registry
from relationships.writes import links
from relationships.writes.edit import Edit
from rucore.errors import Refusal
from rucore.formats.identifiers import (
    RELS_EXT,
    RELS_INT,
    parse_datastream_id,
    parse_subject,
    parse_target,
    pid_of,
    trimmed,
)
from rucore.formats.namespaces import XSD
from rucore.formats.triples import Literal, Target, Triple

ACTIONS = ("add", "delete", "replace")


@dataclass(frozen=True)
class Operation:
    action: str
    subject: str
    predicate: str
    # None for whichever links match.
    target: Target | None = None
    new_predicate: str = ""
    # The subject is an object that stands for all its datastreams.
    datastreams: bool = False
    all: bool = False

    @property
    def links(self) -> list[Triple]:
        """The links that it names outright, for `links.prefetch`."""
        predicates = filter(None, [self.predicate, self.new_predicate])
        return [] if self.target is None else [Triple(self.subject, uri, self.target) for uri in predicates]


def parse_operation(
    registry: Registry,
    action: str,
    pid: str,
    relationship: str,
    *,
    related: str | None = None,
    literal: str | None = None,
    datatype: str | None = None,
    language: str | None = None,
    datastream: str | None = None,
    new_relationship: str | None = None,
    all: bool = False,
) -> Operation:
    """Check the parameters' form. Whether the store allows the operation is for `apply` to say."""
    subject, document = parse_scope(pid, datastream)
    target = parse_value(related, literal, datatype, language, as_stored=action != "add")
    if action == "add" and target is None:
        raise Refusal("invalid", "Give either related (a PID or URI) or literal (text) to add.")
    if action == "add" and document == RELS_INT:
        raise Refusal("invalid", "Name the datastream that the statement is about, such as datastream=THUMB.")
    if bool(new_relationship) != (action == "replace"):
        raise Refusal("invalid", "new_relationship is needed for replace, and only for replace.")
    if all and action == "add":
        raise Refusal("invalid", "all is only for delete and replace.")
    return Operation(
        action,
        subject,
        registry.term(relationship).uri if action == "add" else registry.predicate(relationship),
        target,
        registry.term(new_relationship).uri if new_relationship else "",
        datastreams=document == RELS_INT,
        all=all,
    )


def parse_scope(pid: str, datastream: str | None) -> tuple[str, str | None]:
    """The subject that `pid` and `datastream` name, and for a whole object, the document if one is named."""
    subject = parse_subject(pid)
    dsid = parse_datastream_id(datastream) if datastream else None
    if "/" not in subject:
        return (subject, dsid) if dsid in (None, RELS_EXT, RELS_INT) else (f"{subject}/{dsid}", None)
    if dsid not in (None, RELS_INT, subject.partition("/")[2]):
        raise Refusal("invalid", f"pid names the datastream {subject}, but datastream says {dsid}. Give only one.")
    return subject, None


def parse_value(
    related: str | None,
    literal: str | None,
    datatype: str | None,
    language: str | None,
    *,
    as_stored: bool = False,
) -> Target | None:
    if related is not None and literal is not None:
        raise Refusal("invalid", "Give related or literal, not both.")
    if literal is None:
        if datatype or language:
            raise Refusal("invalid", "datatype and language go with literal. Give a literal, or leave them out.")
        return None if related is None else parse_target(related, as_stored=as_stored)
    datatype = trimmed(datatype or "").removeprefix("<").removesuffix(">")
    if datatype.startswith("xsd:"):
        datatype = XSD + datatype.removeprefix("xsd:")
    if datatype == f"{XSD}string" and not as_stored:
        datatype = ""
    return Literal(literal, datatype, trimmed(language or ""))


def apply(edit: Edit, operation: Operation) -> bool:
    """Carry out an operation, and say whether it changed anything."""
    edit.actor.require(operation.action)
    if operation.action == "add":
        return links.add(edit, operation.links[0])
    found = matching_links(edit, operation)
    if not found:
        # With no link to go by, a slip in the PID or an unreadable document would pass for success.
        links.require_object(edit, pid_of(operation.subject))
        links.require_readable(edit, operation.subject + "/" * operation.datastreams)
    if len(found) > 1:
        links.prefetch(edit, found)
    if operation.action == "delete":
        for link in found:
            links.delete(edit, link)
        return bool(found)
    if not found:
        raise links.no_such_link(edit, operation.subject, operation.predicate)
    changed = [links.replace(edit, link, link._replace(predicate=operation.new_predicate)) for link in found]
    return any(changed)


def matching_links(edit: Edit, operation: Operation) -> list[Triple]:
    subject, predicate, target = operation.subject, operation.predicate, operation.target
    targets = [target]
    if isinstance(target, Literal) and target.datatype == f"{XSD}string":
        # The service stores these plain, but ingest keeps them as they came.
        targets.append(target._replace(datatype=""))
    if target is not None and not operation.datastreams:
        named = [Triple(subject, predicate, value) for value in targets if value is not None]
        return [link for link in named if links.exists(edit, link)]
    find = partial(links.find, edit, subject, predicate, datastreams=operation.datastreams)
    found = [link for value in targets for link in find(target=value, most=0 if operation.all or value else 2)]
    if len(found) > 1 and target is None and not operation.all:
        raise Refusal(
            "several-links",
            f"{subject} has several {edit.registry.name(predicate)} links. "
            "Name one with related or literal, or set all to true.",
        )
    return found
