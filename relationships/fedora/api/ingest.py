"""New objects and new PIDs."""

from django.http import HttpResponse

from relationships.fedora.api import answers
from relationships.fedora.api.auth import FedoraRequest
from relationships.fedora.api.bodies import read_body
from relationships.fedora.api.calls import Malformed, NotServed, base_url, call, edit_for, no_content_held, number
from relationships.fedora.api.saving import accepted, with_identifier
from relationships.fedora.link import lengths, pids
from relationships.writes import descriptions
from relationships.writes.edit import Edit
from relationships.writes.restating import DOCUMENTS
from rucore import limits
from rucore.errors import Refusal, quoted
from rucore.formats import rels_reader, xml
from rucore.formats.foxml import FedoraObject, content_not_held, read_foxml, reader
from rucore.formats.foxml.versions import DATASTREAM, HELD, VERSION, content_of
from rucore.formats.identifiers import parse_pid
from rucore.formats.records import DatastreamInfo, with_minimal_dc
from rucore.formats.xml import Element

FOXML_FORMATS = ("info:fedora/fedora-system:FOXML-1.1", "info:fedora/fedora-system:FOXML-1.0")


@call(POST="ingest")
def next_pids(request: FedoraRequest) -> HttpResponse:
    count = number(request, "numPIDs", 1)
    limits.BATCH_OPERATIONS.check(count)
    minted = pids.mint_asking(count, request.GET.get("namespace", ""))
    return answers.xml_response(answers.document(answers.MANAGEMENT, "pidList", [("pid", pid) for pid in minted]))


@call(POST="ingest")
def ingest_new(request: FedoraRequest) -> HttpResponse:
    return ingest(request, "")


def ingest(request: FedoraRequest, pid: str) -> HttpResponse:
    """Create an object from the FOXML in the body, or an empty one. An empty `pid` leaves the choice open."""
    if (request.GET.get("format") or FOXML_FORMATS[0]) not in FOXML_FORMATS:
        raise NotServed(f"Only FOXML is ingested, not {quoted(request.GET['format'])}.")
    body = read_body(request)
    root = _parsed(body.xml()) if body else None
    named = parse_pid(root.get("PID", "")) if root is not None and root.get("PID") else ""
    if pid and named and pid != named:
        raise Refusal("invalid", f"The PID in the path, {pid}, is not the one in the FOXML, {named}.")
    pid = pid or named or pids.mint_asking(1, request.GET.get("namespace", ""))[0]
    with edit_for(request, "ingest") as edit:
        if edit.summary(pid):
            raise Refusal("exists", f"The PID '{pid}' already exists in the registry; the object can't be re-created.")
        if root is None:
            _create_empty(edit, request, pid)
        else:
            _load(edit, root, pid)
        lengths.check(edit.record(pid))
    location = answers.object_url(base_url(request), pid)
    return HttpResponse(pid, "application/octet-stream", 201, headers={"Location": location})


def _parsed(data: bytes | str) -> Element:
    try:
        root = xml.parse(data)
    except xml.BadXml as error:
        raise Malformed(error.detail) from None
    if root.tag != reader.ROOT:
        raise Malformed("The body is not FOXML: its root must be foxml:digitalObject.")
    return root


def _create_empty(edit: Edit, request: FedoraRequest, pid: str) -> None:
    given = request.GET
    owner = given.get("ownerId", "").strip() or edit.actor.name
    descriptions.create(edit, pid=pid, label=given.get("label", ""), owner=owner, state=given.get("state") or "A")


def _load(edit: Edit, root: Element, pid: str) -> None:
    found = read_foxml(root, pid=pid, now=edit.time)
    record = with_minimal_dc(found.record)
    # A datastream that is only an address loses nothing by being only described.
    if lost := [dsid for dsid in content_not_held(record) if dsid not in HELD]:
        names = quoted(", ".join(lost), 200)
        raise no_content_held(f"ingest {names}. To keep only their descriptions, use `rucore ingest`")
    _check(root, found)
    if found.triples:
        edit.actor.require("add")
    edit.load(record._replace(modified=edit.time, dc=with_identifier(record.dc, pid)), found.triples)


def _check(root: Element, found: FedoraObject) -> None:
    """Refuse, as Fedora does, the faults that loading a file would keep or mend with a warning."""
    pid, excused = found.record.pid, set()
    for stream in found.record.datastreams:
        if stream.dsid in HELD and (stream.location or stream.control_group in ("E", "R")):
            raise NotServed(f"This service fetches no address. Put {stream.dsid} in the FOXML itself.")
        if stream.dsid in DOCUMENTS:
            content = content_of(pid, stream.dsid, _current_version(root, stream), None)
            reading = rels_reader.examine(content, pid, stream.dsid)
            accepted(reading, stream.dsid)
            excused |= set(reader.notes_on(stream.dsid, reading))
    for note in found.notes:
        if note.code in ("invalid", "dc-unread") and note not in excused:
            raise Malformed(f"The FOXML is not valid. {note.detail.partition(', so ')[0].rstrip('.')}.")


def _current_version(root: Element, stream: DatastreamInfo) -> Element:
    holders = [holder for holder in root.iterchildren(DATASTREAM) if holder.get("ID") == stream.dsid]
    named = [v for holder in holders for v in holder.iterchildren(VERSION) if v.get("ID") == stream.version_id]
    if len(named) != 1:
        raise Malformed(f"The FOXML is not valid. Each version of {stream.dsid} needs an ID of its own.")
    return named[0]
