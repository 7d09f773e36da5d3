"""Reads FOXML 1.0 and 1.1 as Fedora does."""

from collections.abc import Sequence
from datetime import UTC, datetime
from typing import IO, NamedTuple

from rucore.errors import Refusal, quoted
from rucore.formats import kept, rels_reader, services, xml
from rucore.formats.foxml import versions
from rucore.formats.foxml.dublin_core import read_dc
from rucore.formats.foxml.versions import DATASTREAM, HELD, VERSION, FindContent, parse_date
from rucore.formats.identifiers import normal_pid, trimmed
from rucore.formats.namespaces import FEDORA, FOXML, MODEL, VIEW
from rucore.formats.records import STATES, DatastreamInfo, DcValue, KeptText, Record, Unreadable, with_minimal_dc
from rucore.formats.triples import Triple
from rucore.formats.xml import Element
from rucore.formats.xml_encoding import as_text

ROOT = f"{{{FOXML}}}digitalObject"
STATE, LABEL, OWNER, CREATED = (MODEL + name for name in ("state", "label", "ownerId", "createdDate"))
MODIFIED = f"{VIEW}lastModifiedDate"
USES_MECHANISM = f"{MODEL}usesBMech"

PROPERTIES, _DISSEMINATOR = f"{{{FOXML}}}objectProperties", f"{{{FOXML}}}disseminator"
_OWN_FIELDS = {STATE, LABEL, OWNER, CREATED, MODIFIED}
_STATE_BY_SPELLING = {"": "Active"} | {name.lower(): state for state in STATES for name in (state, state[0])}
_AUDIT = ("AUDIT", "FEDORA-AUDITTRAIL")
_LONGEST_DSID = 255


class Note(NamedTuple):
    """Something odd that did not stop an object from being read."""

    code: str
    detail: str


class FedoraObject(NamedTuple):
    record: Record
    triples: Sequence[Triple] = ()
    notes: Sequence[Note] = ()
    # The object has Dublin Core that could not be read, so `record.dc` is only the minimal one.
    dc_unread: bool = False


def read_foxml(
    document: bytes | str | Element,
    *,
    pid: str = "",
    now: datetime | None = None,
    find_content: FindContent | None = None,
) -> FedoraObject:
    """Read one object. `pid` stands in if the file has none, and `now` for any date that it lacks.

    A RELS datastream that cannot be read is in `record.unreadable`; only a file that is no object is refused.
    """
    root = xml.parse(document) if isinstance(document, bytes | str) else document
    if root.tag != ROOT:
        raise Refusal(
            "invalid", f"This is not FOXML: the root element must be digitalObject, in the namespace {FOXML}."
        )
    now = now or datetime.fromisoformat(datetime.now(UTC).isoformat(timespec="milliseconds"))
    return _Reader(_pid(root.get("PID") or pid), now, find_content).read(root)


def parse_large(stream: IO[bytes], sieve: type[versions.Sieve] = versions.Sieve) -> Element:
    """A document for `read_foxml`, without the content that the store does not hold."""
    return xml.parse_stream(stream, sieve.TAGS, sieve().unwanted)


def _pid(given: str) -> str:
    if pid := normal_pid(trimmed(given)):
        return pid
    if not given.strip():
        raise Refusal("invalid", 'The object has no PID. Give its digitalObject element one, as in PID="demo:1".')
    raise Refusal("invalid", f"{quoted(given)} is not a valid PID. One looks like demo:1, in at most 64 characters.")


class _Reader:
    def __init__(self, pid: str, now: datetime, find_content: FindContent | None) -> None:
        self.pid, self.now, self.find_content = pid, now, find_content
        self.notes: list[Note] = []
        self.triples: list[Triple] = []
        self.unreadable: list[Unreadable] = []
        self.texts: list[KeptText] = []
        self.dc: tuple[DcValue, ...] = ()
        self.dc_unread = False

    def read(self, root: Element) -> FedoraObject:
        properties: list[tuple[str, str]] = []
        streams: dict[str, tuple[Element, list[Element]]] = {}
        disseminators = []
        for child in root:
            tag = child.tag
            if tag == DATASTREAM:
                streams.setdefault(child.get("ID", ""), (child, []))[1].extend(child.iterchildren(VERSION))
            elif tag == PROPERTIES:
                properties += [(item.get("NAME", ""), item.get("VALUE", "")) for item in child]
            elif tag == _DISSEMINATOR and len(child):
                version = self._current(list(child))[1][0]
                disseminators.append((child, version, parse_date(version.get("CREATED", ""))))
                mechanism = version.get("BMECH_SERVICE_PID", "")
                properties += [(USES_MECHANISM, FEDORA + mechanism)] if mechanism else []
        described = [self._datastream(dsid, *found) for dsid, found in streams.items() if dsid not in _AUDIT]
        if disseminators and (facts := services.of_disseminators(disseminators)):
            self.texts.append(KeptText(services.DISSEMINATORS, facts))
        named = dict(properties)
        modified = self._date(named.get(MODIFIED) or None)
        created = self._date(named.get(CREATED) or None) or modified or self.now
        record = Record(
            *(self.pid, created, modified or created, named.get(LABEL, ""), named.get(OWNER, "")),
            self._state(named.get(STATE, "")),
            self.dc,
            tuple(filter(None, described)),
            tuple(self.unreadable),
            "foxml-1.1" if root.get("VERSION") == "1.1" else "foxml-1.0",
            tuple([(name, value) for name, value in properties if name not in _OWN_FIELDS]),
            tuple(sorted(self.texts)),
        )
        return FedoraObject(record if self.dc else with_minimal_dc(record), self.triples, self.notes, self.dc_unread)

    def _state(self, text: str) -> str:
        named = [state for state in STATES if state in text]
        if state := _STATE_BY_SPELLING.get(text.strip().lower()) or next(iter(named), None):
            return state
        self.notes.append(Note("invalid", f"{quoted(text)} is not a state, so the object is taken to be Active."))
        return "Active"

    def _date(self, text: str | None) -> datetime | None:
        moment = parse_date(text) if text else None
        if text is not None and not moment:
            self.notes.append(Note("invalid", f"{quoted(text)} is not a date, so it is taken to be missing."))
        return moment

    def _current(self, candidates: list[Element]) -> tuple[datetime, list[Element]]:
        """The newest date, and the versions that have it. Fedora takes the first of them."""
        if len(candidates) == 1:
            return self._date(candidates[0].get("CREATED")) or self.now, candidates
        dates = [self._date(version.get("CREATED")) or self.now for version in candidates]
        newest = max(dates)
        return newest, [version for version, date in zip(candidates, dates, strict=True) if date == newest]

    def _datastream(self, dsid: str, holder: Element, candidates: list[Element]) -> DatastreamInfo | None:
        if not candidates or not 0 < len(dsid) <= _LONGEST_DSID:
            reason = "no valid ID" if candidates else "no version"
            self.notes.append(Note("invalid", f"The datastream {quoted(dsid)} has {reason}, so it is left out."))
            return None
        created, newest = self._current(candidates)
        info = versions.describe(dsid, holder, newest[0], created)
        if dsid in HELD:
            (self._take_dc if dsid == "DC" else self._take_rels)(info, newest[0])
            if len(newest) > 1 and len({self._meaning(dsid, version) for version in newest}) > 1:
                detail = f"Versions of {dsid} differ but share the newest date. The first, {info.version_id}, counts."
                self.notes.append(Note("version-tie", detail))
        elif dsid in kept.IDS:
            self._take_text(info, newest[0])
        return info

    def _content(self, dsid: str, version: Element) -> Element | bytes:
        return versions.content_of(self.pid, dsid, version, self.find_content)

    def _meaning(self, dsid: str, version: Element) -> tuple[object, ...] | None:
        try:
            content = self._content(dsid, version)
            return read_dc(content) if dsid == "DC" else tuple(rels_reader.examine(content, self.pid, dsid).triples)
        except Refusal:
            return None

    def _take_dc(self, info: DatastreamInfo, version: Element) -> None:
        try:
            self.dc = read_dc(self._content(info.dsid, version))
        except Refusal as refusal:
            self.dc_unread = True
            self.notes.append(Note("dc-unread", f"The Dublin Core could not be read. {refusal.detail}"))

    def _take_text(self, info: DatastreamInfo, version: Element) -> None:
        try:
            text = kept.text_from(info.dsid, self._content(info.dsid, version))
        except Refusal as refusal:
            self.notes.append(Note("text-unread", f"{info.dsid} could not be read. {refusal.detail}"))
        else:
            self.texts += [] if text is None else [KeptText(info.dsid, text)]

    def _take_rels(self, info: DatastreamInfo, version: Element) -> None:
        try:
            content = self._content(info.dsid, version)
        except Refusal as refusal:
            self.unreadable.append(Unreadable(info.dsid, refusal.detail, versions.raw_content(version)))
            return
        reading = rels_reader.examine(content, self.pid, info.dsid)
        if reading.fatal and isinstance(content, bytes):
            self.unreadable.append(Unreadable(info.dsid, str(reading.fatal), as_text(content)))
        elif reading.fatal:
            # Lines are counted in the whole file, so they would mislead beside the datastream's own text.
            self.unreadable.append(Unreadable(info.dsid, reading.fatal.detail, versions.raw_content(version)))
        else:
            self.triples += reading.triples
            self.notes += notes_on(info.dsid, reading)
            if info.state == "D" and reading.triples:
                detail = f"{info.dsid} is marked deleted. Its statements still count, as they do in Fedora."
                self.notes.append(Note("deleted-datastream", detail))


def notes_on(dsid: str, reading: rels_reader.Reading) -> list[Note]:
    return [
        Note(problem.code, f"{dsid} is kept as found, but breaks a rule. {problem}") for problem in reading.problems
    ]
