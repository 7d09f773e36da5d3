"""The three relationship calls. Each touches only the statement that it names, never the other half of a pair."""

from django.http import HttpResponse

from relationships.fedora.api.auth import FedoraRequest
from relationships.fedora.api.calls import call, edit_for, flag
from relationships.resource_index.results.fedora_triples import N_TRIPLES, RDF_XML, TURTLE
from relationships.store import statements
from relationships.writes import links
from rucore.errors import Refusal, quoted, unknown_object
from rucore.formats import rules
from rucore.formats.identifiers import document_of, is_object, node_of, parse_subject, pid_of
from rucore.formats.namespaces import MODEL
from rucore.formats.ntriples import with_uris
from rucore.formats.triples import Literal, Target, Triple
from rucore.objects import storage

HAS_MODEL = f"{MODEL}hasModel"
# Every object has this model, stated or not.
BASIC_MODEL = "fedora-system:FedoraObject-3.0"

_FORMATS = {"rdf/xml": RDF_XML, "xml": RDF_XML, "n-triples": N_TRIPLES, "ntriples": N_TRIPLES, "turtle": TURTLE}


@call(GET="get", DELETE="delete")
def relationships(request: FedoraRequest, pid: str) -> HttpResponse:
    subject = _subject(request, pid)
    return _purge(request, subject) if request.method == "DELETE" else _get(request, subject)


@call(POST="add")
def add_relationship(request: FedoraRequest, pid: str) -> HttpResponse:
    target = _target(request)
    if target is None:
        raise _missing("object")
    triple = Triple(_subject(request, pid), _predicate(request), target)
    with edit_for(request, "add") as edit:
        links.require_object(edit, triple.pid)
        links.require_readable(edit, triple.subject)
        for breach in rules.breaches(triple):
            if breach.fedora_refuses or breach.code == "limit":
                raise Refusal(breach.code, f"{document_of(triple.subject)} validation failed: {breach.detail}")
        added = edit.insert(triple)
    return HttpResponse("true" if added else "false", "application/octet-stream")


def stated(subject: str, predicate: str = "") -> statements.Placed:
    """A subject's own statements, in order."""
    narrowed = f" AND s.predicate_id = {statements.predicate_id(predicate)}" if predicate else ""
    found = statements.select(f"s.subject = %s{narrowed}", [subject])
    return dict(sorted(found.items(), key=lambda placed: placed[1]))


def _get(request: FedoraRequest, subject: str) -> HttpResponse:
    pid, predicate = pid_of(subject), request.GET.get("predicate", "")
    summary = storage.summaries([pid]).get(pid)
    if not summary:
        raise unknown_object(pid)
    if document_of(subject) in summary.unreadable:
        raise links.unreadable(pid, document_of(subject))
    name = request.GET.get("format") or "xml"
    if not (syntax := _FORMATS.get(name.lower())):
        raise Refusal("invalid", f"Unknown format {quoted(name)}. Use one of {', '.join(_FORMATS)}.")
    found = stated(subject, predicate)
    if is_object(subject) and predicate in ("", HAS_MODEL):
        found.setdefault(Triple(subject, HAS_MODEL, BASIC_MODEL), 0)
    return HttpResponse("".join(syntax.write(map(with_uris, found))), syntax.media_type)


def _purge(request: FedoraRequest, subject: str) -> HttpResponse:
    predicate, target = _predicate(request), _target(request)
    with edit_for(request, "delete") as edit:
        links.require_object(edit, pid_of(subject))
        links.require_readable(edit, subject)
        named = edit.remember(stated(subject, predicate)) if target is None else [Triple(subject, predicate, target)]
        for triple in named:
            edit.remove(triple)
    return HttpResponse("true" if edit.change_id else "false", "text/plain")


def _subject(request: FedoraRequest, pid: str) -> str:
    """As in Fedora, a `subject` picks the object, whatever the path says."""
    return parse_subject(request.GET["subject"]) if "subject" in request.GET else pid


def _predicate(request: FedoraRequest) -> str:
    if not request.GET.get("predicate"):
        raise _missing("predicate")
    return request.GET["predicate"]


def _target(request: FedoraRequest) -> Target | None:
    if "object" not in request.GET:
        return None
    text = request.GET["object"]
    return Literal(text, request.GET.get("datatype", "")) if flag(request, "isLiteral") else node_of(text)


def _missing(name: str) -> Refusal:
    return Refusal("invalid", f"The parameter {name} is missing. Give it in the URL, even with POST.")
