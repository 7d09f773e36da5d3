"""The calls on the repository and on whole objects."""

from django.http import HttpResponse

from ontology_registry import registry
from relationships.fedora.api import answers
from relationships.fedora.api.auth import FedoraRequest
from relationships.fedora.api.calls import (
    NotServed,
    base_url,
    call,
    check_lock,
    date,
    edit_for,
    no_content_held,
    short_timestamp,
)
from relationships.fedora.api.ingest import FOXML_FORMATS, ingest
from relationships.fedora.api.relations import BASIC_MODEL, HAS_MODEL, stated
from relationships.reads import breaches
from relationships.store import statements
from relationships.writes import descriptions
from rucore.errors import quoted
from rucore.formats.foxml import content_not_held, write_foxml
from rucore.formats.identifiers import uri_of
from rucore.formats.records import Record
from rucore.objects import storage


@call(GET=None)
def describe(request: FedoraRequest) -> HttpResponse:
    """Clients call this to test their credentials, so any key may."""
    return answers.xml_response(answers.repository(base_url(request)), content_type="text/xml;charset=UTF-8")


@call(GET="get", POST="ingest", PUT="ingest", DELETE="purge")
def digital_object(request: FedoraRequest, pid: str) -> HttpResponse:
    return {"POST": ingest, "PUT": _modify, "DELETE": _purge}.get(request.method or "", _profile)(request, pid)


@call(GET="get")
def profile(request: FedoraRequest, pid: str) -> HttpResponse:
    return _profile(request, pid)


def _profile(request: FedoraRequest, pid: str) -> HttpResponse:
    record, dated = storage.load_one(pid), answers.dated("dateTime", date(request, "asOfDateTime"))
    return answers.xml_response(answers.object_profile(base_url(request), record, _models(pid), dated))


def _models(pid: str) -> list[str]:
    models = [triple.object for triple in stated(pid, HAS_MODEL) if isinstance(triple.object, str)]
    return [uri_of(model) for model in dict.fromkeys([*models, BASIC_MODEL])]


@call(GET="get")
def validate(request: FedoraRequest, pid: str) -> HttpResponse:
    """Fedora holds an object to the rules in its content models. Here the rules are those of the registry's terms."""
    record = storage.load_one(pid)
    if (when := date(request, "asOfDateTime")) and when < record.modified:
        raise NotServed("Only an object as it is now is validated. Leave out asOfDateTime.")
    problems = [breach.detail for breach in breaches.of_objects(registry.current(), [pid])]
    unreadable = {broken.dsid: f"It cannot be read. {broken.problem}" for broken in record.unreadable}
    return answers.xml_response(answers.validation(pid, _models(pid), problems, unreadable, when))


def _modify(request: FedoraRequest, pid: str) -> HttpResponse:
    given = request.GET
    with edit_for(request, "describe") as edit:
        check_lock(request, pid, edit.record(pid).modified)
        state = given.get("state") or None
        descriptions.describe(edit, pid, label=given.get("label"), owner=given.get("ownerId"), state=state)
        modified = edit.record(pid).modified
    return HttpResponse(short_timestamp(modified), "text/plain")


def _purge(request: FedoraRequest, pid: str) -> HttpResponse:
    """This object alone goes. Links to it stay, for verify to find."""
    with edit_for(request, "purge") as edit:
        edit.put(edit.record(pid), None)
        for triple in edit.remember(statements.held_by([pid])):
            edit.remove(triple)
    return HttpResponse(short_timestamp(edit.time), "text/plain")


@call(GET="get")
def object_xml(request: FedoraRequest, pid: str) -> HttpResponse:
    return _foxml(storage.load_one(pid))


@call(GET="get")
def export(request: FedoraRequest, pid: str) -> HttpResponse:
    record = storage.load_one(pid)
    if (request.GET.get("format") or FOXML_FORMATS[0]) != FOXML_FORMATS[0]:
        raise NotServed(f"Only FOXML 1.1 is exported, not {quoted(request.GET['format'])}.")
    if request.GET.get("context") == "archive" and (lacking := content_not_held(record)):
        raise no_content_held(f"archive {quoted(', '.join(lacking), 200)}")
    return _foxml(record)


def _foxml(record: Record) -> HttpResponse:
    """Content that is not held is written as Fedora writes managed content: by reference, so none goes unnamed."""
    lacking = content_not_held(record)
    streams = [
        s._replace(control_group="M", location=f"{record.pid}+{s.dsid}+{s.version_id}") if s.dsid in lacking else s
        for s in record.datastreams
    ]
    triples = list(statements.held_by([record.pid]))
    return HttpResponse(write_foxml(record._replace(datastreams=tuple(streams)), triples), "text/xml")


@call(GET="get", POST="get")
def not_served(request: FedoraRequest, what: str) -> HttpResponse:
    raise NotServed(f"This service is about objects and relationships. It has no {what}.")
