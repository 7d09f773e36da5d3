"""The calls on datastreams. All are described; only DC, RELS-EXT, RELS-INT and ANNOTATION have content here."""

import json
from datetime import datetime
from itertools import islice

from django.http import HttpResponse
from django.utils.cache import get_conditional_response
from django.utils.http import content_disposition_header, http_date
from lxml import etree

from relationships.fedora.api import answers, permits, saving, versions
from relationships.fedora.api.answers import xml_response
from relationships.fedora.api.auth import FedoraRequest
from relationships.fedora.api.calls import base_url, call, checked_date, date, flag, no_content_held
from relationships.fedora.api.versions import Version
from rucore import limits
from rucore.errors import quoted
from rucore.formats.foxml.versions import HELD
from rucore.formats.records import Record, timestamp
from rucore.formats.xml import Element
from rucore.objects import storage


@call(GET="get")
def datastream_list(request: FedoraRequest, pid: str) -> HttpResponse:
    record, when = storage.load_one(pid), date(request, "asOfDateTime")
    profiles = flag(request, "profiles")
    state = request.GET.get("dsState") if profiles else None
    found = filter(None, (versions.find(record, stream.dsid, when) for stream in record.datastreams))
    streams = [v.measured() if profiles else v.info for v in found if not state or v.info.state == state]
    dated = answers.dated("asOfDateTime", when)
    return xml_response(answers.datastream_list(base_url(request), pid, streams, dated, profiles=profiles))


@call(GET="get", POST=None, PUT=None, DELETE=None)
def datastream(request: FedoraRequest, pid: str, dsid: str) -> HttpResponse:
    if request.method == "DELETE":
        purged = [timestamp(moment) for moment in saving.purge(request, pid, dsid)]
        return HttpResponse(json.dumps(purged, separators=(",", ":")), "application/json")
    if request.method not in ("POST", "PUT"):
        return _profile(request, pid, dsid)
    saved, warnings = saving.save(request, pid, dsid)
    response = xml_response(answers.datastream_profile(pid, permits.profile(request, saved)))
    if warnings:
        response["Warning"] = ", ".join(f'299 - "{warning}"' for warning in warnings)
    if request.method == "POST":
        response.status_code = 201
        response["Location"] = request.build_absolute_uri(request.get_full_path().partition("?")[0])
    return response


def _profile(request: FedoraRequest, pid: str, dsid: str) -> HttpResponse:
    when = date(request, "asOfDateTime")
    version = versions.require(storage.load_one(pid), dsid, when)
    verdict = [("dsChecksumValid", "true")] if flag(request, "validateChecksum") else []
    if verdict and not version.is_readable:
        raise no_content_held(f"check the checksum of {quoted(dsid)}")
    return xml_response(answers.datastream_profile(pid, version.measured(), verdict, **answers.dated("dateTime", when)))


@call(GET="get")
def content(request: FedoraRequest, pid: str, dsid: str, as_of: str = "") -> HttpResponse:
    when = checked_date(as_of, "The last part of the path") if as_of else date(request, "asOfDateTime")
    version = versions.require(storage.load_one(pid), dsid, when)
    info = version.info
    if dsid not in HELD and not version.is_readable:
        raise no_content_held(f"give the content of {quoted(dsid)}")
    data = version.content()
    is_xml = saving.MEDIA_TYPE.fullmatch(info.mime_type) and info.mime_type.endswith("xml")
    response = HttpResponse(data, info.mime_type if is_xml else versions.usual(dsid, info.created).mime_type)
    name = f"{dsid}.{'xml' if dsid == 'DC' else 'rdf' if dsid in HELD else 'json'}"
    response["Content-Disposition"] = content_disposition_header(flag(request, "download"), name) or ""
    response["Last-Modified"] = http_date(info.created.timestamp())
    response["ETag"] = tag = f'"{versions.checksum(data, "MD5")}"'
    # A date in a header has whole seconds, so only the tag can tell that a copy is still good.
    response["Cache-Control"] = "private, no-cache"
    return get_conditional_response(request, etag=tag, response=response) or response


@call(GET="get")
def datastream_history(request: FedoraRequest, pid: str, dsid: str) -> HttpResponse:
    record = storage.load_one(pid)
    current = versions.require(record, dsid)
    recent, is_cut = _recent(record, dsid)
    root = answers.datastream_history(pid, dsid, [current.measured(), *[version.info for version in recent[1:]]])
    return _history_response(root, is_cut)


@call(GET="get")
def object_history(request: FedoraRequest, pid: str) -> HttpResponse:
    record = storage.load_one(pid)
    histories = [_recent(record, stream.dsid) for stream in record.datastreams]
    dates: set[datetime] = {version.info.created for recent, _ in histories for version in recent}
    fields = [("objectChangeDate", moment) for moment in sorted(dates)]
    root = answers.document(answers.ACCESS, "fedoraObjectHistory", fields, pid=pid)
    return _history_response(root, any(is_cut for _, is_cut in histories))


def _recent(record: Record, dsid: str) -> tuple[list[Version], bool]:
    """The newest versions, and whether there are more."""
    most = limits.PAGE_ROWS.value
    found = list(islice(versions.history(record, dsid), most + 1))
    return found[:most], len(found) > most


def _history_response(root: Element, is_cut: bool) -> HttpResponse:
    if is_cut:
        limit = limits.PAGE_ROWS
        root.append(etree.Comment(f" Only a datastream's newest {limit.value} versions are listed ({limit.setting}). "))
    return xml_response(root)


@call(POST="ingest")
def upload(request: FedoraRequest) -> HttpResponse:
    raise no_content_held("take an upload. Send those inline, or as the body of their own calls")
