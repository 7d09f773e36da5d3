"""Writing and purging the datastreams that are held. RELS is saved as its difference from what is stored."""

import re
from collections.abc import Sequence
from datetime import datetime

from django.conf import settings
from django.http import HttpRequest

from relationships.fedora.api import permits, versions
from relationships.fedora.api.auth import FedoraRequest
from relationships.fedora.api.bodies import Body, read_body
from relationships.fedora.api.calls import Malformed, NotServed, check_lock, date, edit_for, flag, no_content_held
from relationships.fedora.api.versions import CHECKSUMS, WRITABLE, Version
from relationships.store import statements
from relationships.writes import links
from relationships.writes.edit import Edit
from relationships.writes.restating import DOCUMENTS, restate
from rucore import limits
from rucore.database.snapshots import snapshot
from rucore.errors import Refusal, quoted
from rucore.formats import kept, rels_reader, xml
from rucore.formats.foxml import read_dc
from rucore.formats.records import DC_ELEMENTS, MAX_LABEL_LENGTH, DatastreamInfo, DcValue, KeptText, Record
from rucore.formats.rules import check_text, fedora_length
from rucore.formats.triples import Triple
from rucore.objects import storage

MEDIA_TYPE = re.compile(r"[A-Za-z0-9.+-]+/[A-Za-z0-9.+-]+(;[ -~]*)?")
_ONLY_SIMPLE_DC = "Only the fifteen Dublin Core elements and their languages were kept."


def save(request: FedoraRequest, pid: str, dsid: str) -> tuple[DatastreamInfo, list[str]]:
    """POST or PUT. Returns the version that this leaves current, and any warnings."""
    permits.require_any(request, dsid)
    _refuse_content(request, dsid)
    if request.method == "PUT" and request.GET.get("lastModifiedDate"):
        # As in Fedora, before the body is read: tuque repeats a PUT after a 409, and on PHP 8 never sends its body.
        check_lock(request, f"{pid}/{dsid}", versions.require(storage.load_one(pid), dsid).info.created)
    body = None if flag(request, "ignoreContent") else read_body(request)
    # Read before the edit begins, so that a large document holds up no other write.
    reading = rels_reader.examine(body.xml(), pid, dsid) if body and dsid in DOCUMENTS else None
    warnings = [_ONLY_SIMPLE_DC] if body and dsid == "DC" and _is_richer_dc(body) else []
    with edit_for(request, "save") as edit:
        record = edit.record(pid)
        old = versions.require(record, dsid) if request.method == "PUT" else versions.find(record, dsid)
        if old:
            _check_may_modify(request, old)
        elif not body:
            raise Malformed(f"A new {dsid} needs content. Send the document as the body.")
        info = _described(request, old.info if old else _blank(request, dsid, edit.time), body)
        info = permits.attributes(request, old.info if old else None, info)
        _check_checksum(request, info, body, old)
        _write(edit, record, info, _with_content(record, dsid, body), accepted(reading, dsid) if reading else None)
        if old and not edit.delta:
            return old.measured(), warnings
    # By its date, since the client's next lock must not be that of a later write by somebody else.
    with snapshot():
        return versions.require(storage.load_one(pid), dsid, edit.time).measured(), warnings


def purge(request: FedoraRequest, pid: str, dsid: str) -> list[datetime]:
    """Purge the versions between two dates, and return theirs. The one before them becomes current again."""
    permits.require_any(request, dsid)
    if dsid not in WRITABLE and settings.FEDORA_URL:
        raise NotServed(f"The content of {quoted(dsid)} is in the linked Fedora. Purge the datastream there.")
    start, end = date(request, "startDT"), date(request, "endDT")
    with edit_for(request, "delete") as edit:
        record = edit.record(pid)
        current = versions.require(record, dsid)
        if dsid in DOCUMENTS and not current.is_readable:
            raise links.unreadable(pid, dsid)
        purged, survivor = _split(record, dsid, start, end)
        if not purged:
            return []
        if purged[0] != current.info.created:
            raise NotServed("Earlier versions are part of the history, which is never changed.")
        if survivor:
            info = permits.attributes(request, current.info, survivor.info)
            _write(
                edit,
                record,
                info,
                _as_it_was(record, dsid, survivor.record),
                survivor.triples() if dsid in DOCUMENTS else None,
            )
        else:
            _drop(edit, record, dsid)
    return purged[::-1]


def accepted(reading: rels_reader.Reading, dsid: str) -> list[Triple]:
    """A document's statements, unless Fedora would refuse it or the store cannot hold it."""
    if problem := reading.fatal or next((found for found in reading.problems if found.fedora_refuses), None):
        raise Refusal("invalid", f"{dsid} validation failed: {problem}")
    return reading.triples


def with_identifier(dc: tuple[DcValue, ...], pid: str) -> tuple[DcValue, ...]:
    """Fedora makes sure that the PID is one of the identifiers."""
    for value in dc:
        limits.LITERAL_BYTES.check(len(value.value.encode()))
    return dc if ("identifier", pid) in [value[:2] for value in dc] else (*dc, DcValue("identifier", pid))


def _with_content(record: Record, dsid: str, body: Body | None) -> Record:
    if not body or dsid in DOCUMENTS:
        return record
    if dsid == "DC":
        return record._replace(dc=with_identifier(read_dc(body.xml()), record.pid))
    if (text := kept.text_from(dsid, body.data)) is None:
        raise no_content_held(f"store {dsid} unless it is UTF-8 text of at most {limits.LITERAL_BYTES.value:,} bytes")
    return _with_text(record, dsid, text)


def _is_richer_dc(body: Body) -> bool:
    return any(
        xml.split_tag(element.tag)[1] not in DC_ELEMENTS or set(element.keys()) - {xml.XML_LANG}
        for element in xml.parse(body.xml()).iterdescendants()
    )


def _as_it_was(record: Record, dsid: str, then: Record) -> Record:
    return record._replace(dc=then.dc) if dsid == "DC" else _with_text(record, dsid, then.text_of(dsid))


def _with_text(record: Record, dsid: str, text: str | None) -> Record:
    others = [kept_text for kept_text in record.texts if kept_text.dsid != dsid]
    return record._replace(texts=tuple(sorted(others if text is None else [*others, KeptText(dsid, text)])))


def _refuse_content(request: HttpRequest, dsid: str) -> None:
    if dsid not in WRITABLE:
        raise no_content_held(f"store {quoted(dsid)}")
    if request.GET.get("dsLocation") or (request.GET.get("controlGroup") or "X") not in ("X", "M"):
        raise NotServed(f"This service fetches no address. Send {dsid} as the body, in control group X or M.")
    if request.GET.get("altIDs"):
        raise NotServed("This service keeps no alternate IDs. Leave out altIDs.")


def _check_may_modify(request: HttpRequest, old: Version) -> None:
    pid, dsid = old.record.pid, old.info.dsid
    if request.method == "PUT":
        check_lock(request, f"{pid}/{dsid}", old.info.created)
    if not old.is_readable:
        raise links.unreadable(pid, dsid) if dsid in DOCUMENTS else no_content_held(f"replace {quoted(dsid)}")
    if old.info.state == "D" and _state(request, "D") == "D":
        raise Refusal("invalid", "Changing attributes on deleted datastreams is forbidden. Set dsState to A or I.")


def _blank(request: HttpRequest, dsid: str, now: datetime) -> DatastreamInfo:
    group = request.GET.get("controlGroup") or "X"
    return DatastreamInfo(dsid, now, f"{dsid}.0", mime_type=versions.usual(dsid, now).mime_type, control_group=group)


def _state(request: HttpRequest, old: str) -> str:
    state = request.GET.get("dsState") or ("A" if request.method == "POST" else old)
    if state not in ("A", "I", "D"):
        raise Refusal("invalid", f"{quoted(state)} is not a datastream state. Use A, I or D.")
    return state


def _described(request: HttpRequest, old: DatastreamInfo, body: Body | None) -> DatastreamInfo:
    """What is not given stays, except that POST has defaults for state and versioning."""
    given = request.GET
    label = check_text(given.get("dsLabel", old.label), "The label")
    if label != old.label and fedora_length(label) > MAX_LABEL_LENGTH:
        raise Refusal("invalid", f"Fedora takes at most {MAX_LABEL_LENGTH} characters for dsLabel. Shorten it.")
    # HTTP libraries make up a Content-Type when they are given none, so only one that names XML counts.
    sent_as = body.media_type if body and body.media_type.endswith("xml") else ""
    mime_type = given.get("mimeType") or sent_as or old.mime_type
    if mime_type != old.mime_type and not MEDIA_TYPE.fullmatch(mime_type):
        raise Refusal("invalid", f"{quoted(mime_type)} is not a MIME type. One looks like application/rdf+xml.")
    return old._replace(
        label=label,
        mime_type=mime_type,
        state=_state(request, old.state),
        versionable=flag(request, "versionable", request.method == "POST" or old.versionable),
        format_uri=check_text(given.get("formatURI", old.format_uri), "The format URI"),
        checksum_type=_checksum_type(given.get("checksumType", "").upper(), old.checksum_type),
    )


def _checksum_type(given: str, old: str) -> str:
    if given in ("DISABLED", "DEFAULT"):
        return "" if old in CHECKSUMS else old
    if given and given not in CHECKSUMS:
        raise Refusal("invalid", f"{quoted(given)} is not a checksum type. Use DISABLED, {', '.join(CHECKSUMS)}.")
    return given or old


def _check_checksum(request: FedoraRequest, info: DatastreamInfo, body: Body | None, old: Version | None) -> None:
    if given := request.GET.get("checksum"):
        if not body:
            request.actor.require("get")
        found = versions.checksum(body.data if body else old.content() if old else b"", info.checksum_type)
        if given.lower() not in (found, "none"):
            raise Refusal("invalid", f"Checksum Mismatch: {found}")


def _write(edit: Edit, record: Record, info: DatastreamInfo, filled: Record, triples: Sequence[Triple] | None) -> None:
    """Make a datastream so. Statements date their datastream themselves; anything else is dated here."""
    if triples is not None:
        _restate(edit, record.pid, info.dsid, triples)
    if old := versions.stream_of(record, info.dsid):
        info = info._replace(created=old.created, version_id=old.version_id)
        if filled == record and _attributes(info) == _attributes(old):
            return
        info = info._replace(created=edit.time, version_id=versions.numbered(old, 1))
    streams = {stream.dsid: stream for stream in record.datastreams} | {info.dsid: _attributes(info)}
    edit.put(record, filled._replace(modified=edit.time, datastreams=tuple(streams.values())), keep_dates=True)


def _attributes(info: DatastreamInfo) -> DatastreamInfo:
    return info._replace(size=None, checksum="") if info.dsid in WRITABLE else info


def _restate(edit: Edit, pid: str, dsid: str, triples: Sequence[Triple]) -> None:
    stored = statements.document(pid, dsid)
    restate(edit, stored, permits.document(edit.actor, stored, list(triples)))


def _split(
    record: Record, dsid: str, start: datetime | None, end: datetime | None
) -> tuple[list[datetime], Version | None]:
    """The dates of the versions in a range, newest first, and the newest version before it."""
    dates: list[datetime] = []
    for version in versions.history(record, dsid):
        if start and version.info.created < start:
            return dates, version
        if not end or version.info.created <= end:
            dates.append(version.info.created)
    return dates, None


def _drop(edit: Edit, record: Record, dsid: str) -> None:
    if dsid == "DC":
        raise Refusal("invalid", "Cannot purge entire datastream: every object has Dublin Core.")
    if dsid in DOCUMENTS:
        _restate(edit, record.pid, dsid, [])
    others = tuple(stream for stream in record.datastreams if stream.dsid != dsid)
    edit.put(record, _with_text(record, dsid, None)._replace(modified=edit.time, datastreams=others), keep_dates=True)
