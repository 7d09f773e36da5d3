"""Fedora's XML answers. Clients read them by namespace, and some by the order of the elements."""

from collections.abc import Iterable, Mapping
from datetime import datetime
from typing import Any
from urllib.parse import quote

from django.conf import settings
from django.http import HttpResponse
from lxml import etree

from rucore.formats.records import DatastreamInfo, Record, timestamp
from rucore.formats.xml import Element

ACCESS = "http://www.fedora.info/definitions/1/0/access/"
MANAGEMENT = "http://www.fedora.info/definitions/1/0/management/"
TYPES = "http://www.fedora.info/definitions/1/0/types/"
# The release whose protocol we speak. Clients choose their calls by it.
FEDORA_VERSION = "3.8.1"

# Each child's name, with its text or its own children.
Fields = Iterable[tuple[str, Any]]


def xml_response(root: Element, status: int = 200, content_type: str = "text/xml") -> HttpResponse:
    body = etree.tostring(root, encoding="unicode", pretty_print=True)
    return HttpResponse(f'<?xml version="1.0" encoding="UTF-8"?>\n{body}'.encode(), content_type, status)


def document(namespace: str, name: str, fields: Fields = (), **attributes: str) -> Element:
    prefixes: Any = {None: namespace}
    return _fill(etree.Element(f"{{{namespace}}}{name}", attributes, prefixes), namespace, fields)


def _fill(parent: Element, namespace: str, fields: Fields) -> Element:
    for name, value in fields:
        child = etree.SubElement(parent, f"{{{namespace}}}{name}")
        if isinstance(value, list):
            _fill(child, namespace, value)
        else:
            child.text = timestamp(value) if isinstance(value, datetime) else value
    return parent


def dated(name: str, when: datetime | None) -> dict[str, str]:
    """The attribute that repeats an `asOfDateTime`."""
    return {name: timestamp(when)} if when else {}


def repository(base: str) -> Element:
    namespace = settings.PID_NAMESPACE
    pids = {
        "PID-namespaceIdentifier": namespace,
        "PID-delimiter": ":",
        "PID-sample": f"{namespace}:100",
        "retainPID": "*",
    }
    fields = {
        "repositoryName": "RUCore Relationships",
        "repositoryBaseURL": base,
        "repositoryVersion": FEDORA_VERSION,
        "repositoryPID": list(pids.items()),
        # Fedora's OAI provider is not served, but clients read these elements without looking first.
        "repositoryOAI-identifier": [("OAI-namespaceIdentifier", ""), ("OAI-delimiter", ":"), ("OAI-sample", "")],
        "sampleSearch-URL": f"{base}/objects",
        "sampleAccess-URL": f"{base}/objects/{namespace}:100",
        "sampleOAI-URL": "",
        "adminEmail": "",
    }
    return document(ACCESS, "fedoraRepository", fields.items())


def object_url(base: str, pid: str) -> str:
    return f"{base}/objects/{quote(pid)}"


def object_profile(base: str, record: Record, models: Iterable[str], as_of: Mapping[str, str]) -> Element:
    methods = f"{object_url(base, record.pid)}/methods/fedora-system%3A3"
    fields = {
        "objLabel": record.label,
        "objOwnerId": record.owner,
        "objModels": [("model", uri) for uri in models],
        "objCreateDate": record.created,
        "objLastModDate": record.modified,
        "objDissIndexViewURL": f"{methods}/viewMethodIndex",
        "objItemIndexViewURL": f"{methods}/viewItemIndex",
        "objState": record.state[0],
    }
    return document(ACCESS, "objectProfile", fields.items(), pid=record.pid, **as_of)


def validation(
    pid: str, models: Iterable[str], problems: list[str], by_datastream: Mapping[str, str], as_of: datetime | None
) -> Element:
    fields = [
        *dated("asOfDateTime", as_of).items(),
        ("contentModels", [("model", uri) for uri in models]),
        ("problems", [("problem", problem) for problem in problems]),
        ("datastreamProblems", [("datastream", [("problem", problem)]) for problem in by_datastream.values()]),
    ]
    # Fedora writes this one answer with a prefix.
    attributes = {"pid": pid, "valid": "false" if problems or by_datastream else "true"}
    root = _fill(
        etree.Element(f"{{{MANAGEMENT}}}validation", attributes, {"management": MANAGEMENT}), MANAGEMENT, fields
    )
    for element, dsid in zip(root[-1], by_datastream, strict=True):
        element.set("datastreamID", dsid)
    return root


def datastream_list(
    base: str, pid: str, streams: Iterable[DatastreamInfo], as_of: Mapping[str, str], *, profiles: bool
) -> Element:
    prefixes: Any = {None: ACCESS} | ({"apim": MANAGEMENT} if profiles else {})
    root = etree.Element(f"{{{ACCESS}}}objectDatastreams", {"pid": pid, **as_of, "baseURL": f"{base}/"}, prefixes)
    for stream in streams:
        if profiles:
            profile = etree.SubElement(root, f"{{{ACCESS}}}datastreamProfile", {"pid": pid, "dsID": stream.dsid})
            _fill(profile, MANAGEMENT, _profile_fields(pid, stream))
        else:
            listed = {"dsid": stream.dsid, "label": stream.label, "mimeType": stream.mime_type}
            etree.SubElement(root, f"{{{ACCESS}}}datastream", listed)
    return root


def datastream_profile(pid: str, stream: DatastreamInfo, more: Fields = (), **as_of: str) -> Element:
    fields = [*_profile_fields(pid, stream), *more]
    return document(MANAGEMENT, "datastreamProfile", fields, pid=pid, dsID=stream.dsid, **as_of)


def datastream_history(pid: str, dsid: str, versions: Iterable[DatastreamInfo]) -> Element:
    root = document(MANAGEMENT, "datastreamHistory", pid=pid, dsID=dsid)
    root.extend([datastream_profile(pid, version) for version in versions])
    return root


def _profile_fields(pid: str, stream: DatastreamInfo) -> Fields:
    elsewhere = stream.control_group in ("E", "R")
    return {
        "dsLabel": stream.label,
        "dsVersionID": stream.version_id,
        "dsCreateDate": stream.created,
        "dsState": stream.state,
        "dsMIME": stream.mime_type,
        "dsFormatURI": stream.format_uri,
        "dsControlGroup": stream.control_group,
        "dsSize": str(stream.size or 0),
        "dsVersionable": "true" if stream.versionable else "false",
        "dsInfoType": "",
        "dsLocation": stream.location if elsewhere else f"{pid}+{stream.dsid}+{stream.version_id}",
        "dsLocationType": "URL" if elsewhere else "INTERNAL_ID" if stream.control_group == "M" else "",
        "dsChecksumType": stream.checksum_type or "DISABLED",
        "dsChecksum": stream.checksum or "none",
    }.items()
