"""Objects: create, read, describe, purge, and the two RELS documents."""

from functools import partial
from typing import Any

from django.http import HttpResponse
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema
from rest_framework.request import Request
from rest_framework.response import Response

from ontology_registry import registry
from relationships.api import answers, parameters
from relationships.api.service import numbered
from relationships.reads import collections
from relationships.store import statements, styles
from relationships.writes import descriptions, drafts, links, operations, purge
from relationships.writes.edit import editing
from relationships.writes.upstream import read_absent
from rucore import limits
from rucore.database.snapshots import snapshot
from rucore.formats.identifiers import RELS_EXT, RELS_INT, parse_pid
from rucore.formats.records import timestamp
from rucore.formats.rels_writer import write_rels
from rucore.objects import storage
from rucore.rest.parameters import NoParameters, validated
from rucore.rest.views import KeyedView

RDF_XML = "application/rdf+xml"


def _asked(text: str) -> str:
    pid = parse_pid(text)
    read_absent([pid])
    return pid


@snapshot()
def _object_json(pid: str) -> dict[str, Any]:
    record = storage.load_one(pid)
    in_collections, hosts = collections.placement(registry.current(), pid)
    problems = {broken.dsid: broken.problem for broken in record.unreadable}
    return {
        "pid": pid,
        "label": record.label,
        "state": record.state,
        "owner": record.owner,
        "created": timestamp(record.created),
        "modified": timestamp(record.modified),
        "dc": record.dc_lists(),
        "datastreams": [
            {
                "id": stream.dsid,
                "label": stream.label,
                "mime_type": stream.mime_type,
                "control_group": stream.control_group,
                "state": stream.state,
                "size": stream.size,
                "created": timestamp(stream.created),
                "unreadable": problems.get(stream.dsid),
            }
            for stream in record.datastreams
        ],
        "collections": in_collections,
        "hosts": hosts,
    }


class ObjectsView(KeyedView):
    rights = {"POST": "ingest"}

    @extend_schema(request=parameters.Create, responses={201: answers.Created})
    def post(self, request: Request) -> Response:
        """Create an object and its links in one change. Links need the add right too."""
        given = self.parameters(parameters.Create)
        note, wanted = given.pop("note", None) or "", given.pop("relationships")
        limits.BATCH_OPERATIONS.check(len(wanted))
        if wanted:
            self.actor.require("add")
        checked = []
        for number, link in enumerate(wanted):
            with numbered(number, "Relationship"):
                checked.append(validated(parameters.NewLink, link))
        read_absent([given.get("pid"), *(link.get("related") for link in checked)])
        with editing(self.actor, "create", note) as edit:
            pid = descriptions.create(edit, **given)
            parsed = []
            for number, link in enumerate(checked):
                with numbered(number, "Relationship"):
                    parsed.append((number, operations.parse_operation(edit.registry, "add", pid, **link)))
            if edit.registry.ruled:
                # The rules on the other links ask what its content models are.
                parsed.sort(key=lambda numbered: numbered[1].predicate not in styles.HAS_MODEL)
            for number, operation in parsed:
                with numbered(number, "Relationship"):
                    operations.apply(edit, operation)
        location = f"{request.path.rstrip('/')}/{pid.replace('%', '%25')}"
        return Response({"pid": pid, "change": edit.change_id}, 201, headers={"Location": location})


class ObjectView(KeyedView):
    rights = {"GET": "get", "PATCH": "ingest", "DELETE": "purge"}

    @extend_schema(responses=answers.DigitalObject)
    def get(self, request: Request, pid: str) -> Response:
        """An object's description, datastreams, collections and hosts."""
        self.parameters(NoParameters)
        return Response(_object_json(_asked(pid)))

    @extend_schema(request=parameters.Describe, responses=answers.Patched)
    def patch(self, request: Request, pid: str) -> Response:
        """Change an object's label, owner, state or Dublin Core."""
        given = self.parameters(parameters.Describe)
        note, pid = given.pop("note", None) or "", _asked(pid)
        with editing(self.actor, "describe", note) as edit:
            descriptions.describe(edit, pid, **given)
        described = _object_json(pid) if "get" in self.actor.rights else {"pid": pid}
        return Response(described | {"changed": bool(edit.change_id), "change": edit.change_id})

    @extend_schema(parameters=[parameters.Purge], responses={200: answers.Purged})
    def delete(self, request: Request, pid: str) -> Response:
        """Purge an object, what FollowDelete reaches from it, and every link to them."""
        given, pid = self.parameters(parameters.Purge), _asked(pid)
        work = partial(purge.purge, pids=[pid], include_shared=given["include_shared"])
        edit, result = drafts.carry_out(
            self.actor, "purge", work, note=given.get("note") or "", dry_run=given["dry_run"]
        )
        return Response(result.as_json() | {"change": edit.change_id})


class DocumentView(KeyedView):
    rights = {"GET": "get"}
    dsid: str

    @extend_schema(responses={(200, RDF_XML): OpenApiTypes.STR})
    def get(self, request: Request, pid: str) -> HttpResponse:
        """The document as Fedora stores it, valid even when empty."""
        self.parameters(NoParameters)
        pid = _asked(pid)
        with snapshot():
            record, stated = storage.load_one(pid), statements.document(pid, self.dsid)
        if any(broken.dsid == self.dsid for broken in record.unreadable):
            raise links.unreadable(pid, self.dsid)
        return HttpResponse(write_rels(pid, self.dsid, stated), f"{RDF_XML}; charset=utf-8")


class RelsExtView(DocumentView):
    dsid = RELS_EXT


class RelsIntView(DocumentView):
    dsid = RELS_INT
