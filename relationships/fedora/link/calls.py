"""The calls of Fedora 3's REST API that the link makes."""

import time
from collections.abc import Callable, Iterator
from contextlib import suppress
from typing import Any, Self, TypeVar
from urllib.parse import quote

from django.conf import settings

from relationships.fedora.link import answers
from relationships.fedora.link.answers import Listed, Reading
from relationships.fedora.link.connection import Absent, Connection, Failure, Hiccup, Outage, ServerError, Stale
from relationships.fedora.link.copies import Copy
from rucore.errors import Refusal
from rucore.formats.foxml import content_not_held, write_dc, write_foxml
from rucore.formats.foxml.versions import HELD
from rucore.formats.identifiers import uri_of
from rucore.formats.records import Record, new_datastream, timestamp
from rucore.formats.rels_writer import write_rels
from rucore.formats.triples import Triple

T = TypeVar("T")

# Fedora gives no more than this, unless it is set up to.
PAGE = 100
RETRY_SECONDS = (0.1, 0.5)


class Fedora(Connection):
    def __init__(self, seconds: float | None = None) -> None:
        super().__init__(seconds or settings.FEDORA_TIMEOUT_SECONDS)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    # Telling a hiccup, one bad object and an outage apart.

    def check(self) -> None:
        try:
            _retrying(self.version)
        except Failure as failure:
            raise Outage(str(failure)) from None

    def patiently(self, work: Callable[[], T]) -> T:
        """Repeat work after a hiccup. If it still fails, raise `Outage` should the whole server be at fault."""
        try:
            return _retrying(work)
        except (Outage, Stale):
            raise
        except Failure:
            self.check()
            raise

    # Reading.

    def version(self) -> str:
        return answers.version(self.ask("GET", "describe", {"xml": "true"}))

    def find(self, query: str) -> Iterator[list[Listed]]:
        fields = dict.fromkeys(("pid", "cDate", "mDate"), "true")
        params = {"query": query, **fields, "maxResults": PAGE, "resultFormat": "xml"}
        page, token = self.patiently(lambda: answers.search_page(self.ask("GET", "objects", params)))
        yield page
        while token:
            page, token = answers.search_page(self.ask("GET", "objects", params | {"sessionToken": token}))
            yield page

    def read_if_there(self, pid: str) -> Reading | None:
        withheld: list[str] = []
        try:
            answer = self.ask("GET", f"{_path(pid)}/objectXML", {})
            found = answers.stored_object(answer, pid, lambda dsid: self._content(pid, dsid, withheld))
            return found._replace(withheld=" ".join(withheld))
        except Absent:
            return None
        except Refusal as refusal:
            raise Failure(f"Fedora's answer could not be read. {refusal.detail}") from None

    def read(self, pid: str) -> Reading | None:
        """None only if it is Fedora that lacks the object: a container without Fedora answers 404 to everything."""
        if found := self.read_if_there(pid):
            return found
        self.check()
        return self.read_if_there(pid)

    def read_patiently(self, pid: str) -> Reading | None:
        return self.patiently(lambda: self.read(pid))

    def _content(self, pid: str, dsid: str, withheld: list[str]) -> bytes | None:
        """Fedora may have lost a file. That must not hide the rest of the object."""
        try:
            return self.patiently(lambda: self.ask("GET", f"{_path(pid)}/datastreams/{dsid}/content", {}))
        except (Absent, ServerError) as failure:
            withheld.append(str(failure))
            return None

    # Writing.

    def next_pids(self, count: int, namespace: str) -> list[str]:
        params = {"numPIDs": count, "namespace": namespace, "format": "xml"}
        return answers.pid_list(self.ask("POST", "objects/nextPID", params))

    def ingest(self, copy: Copy, message: str) -> None:
        """DC, the statements and datastreams that are only addresses go; no other content is held here."""
        lacking = content_not_held(copy.record)
        # Fedora takes the latest-dated version as current, so one from a clock that runs ahead would hide later ones.
        streams = [
            stream._replace(created=min(stream.created, self.clock), state="A" if stream.dsid in HELD else stream.state)
            for stream in copy.record.datastreams
            if stream.dsid not in lacking
        ]
        record = copy.record._replace(datastreams=tuple(streams), unreadable=())
        self.ask("POST", _path(record.pid), {"logMessage": message}, write_foxml(record, copy.triples), "text/xml")

    def modify(self, theirs: Record, values: dict[str, str], message: str) -> None:
        params = {{"owner": "ownerId"}.get(name, name): value for name, value in values.items()}
        if "state" in params:
            params["state"] = params["state"][0]
        locked = {"lastModifiedDate": timestamp(theirs.modified), "logMessage": message}
        self.ask("PUT", _path(theirs.pid), params | locked)

    def purge(self, pid: str, message: str) -> None:
        with suppress(Absent):
            self.ask("DELETE", _path(pid), {"logMessage": message})
            return
        self.check()

    def add_relationship(self, triple: Triple) -> None:
        params = {"subject": uri_of(triple.subject), "predicate": triple.predicate}
        if isinstance(triple.object, str):
            params |= {"object": uri_of(triple.object), "isLiteral": "false"}
        else:
            params |= {"object": triple.object.text, "isLiteral": "true"}
            params |= {"datatype": triple.object.datatype} if triple.object.datatype else {}
        self.ask("POST", f"{_path(triple.pid)}/relationships/new", params)

    def write(self, found: Reading, wanted: Copy, dsid: str, message: str) -> None:
        """Write DC or a RELS datastream, unless it has changed since it was found."""
        pid, stream = wanted.record.pid, found.stream(dsid)
        body = write_dc(wanted.record.dc) if dsid == "DC" else write_rels(pid, dsid, wanted.document(dsid))
        usual = new_datastream(dsid, self.clock)
        params: dict[str, Any] = {"mimeType": (stream and stream.mime_type) or usual.mime_type, "logMessage": message}
        if stream:
            params |= {"lastModifiedDate": timestamp(stream.created), "altIDs": found.alternate_ids.get(dsid, [])}
        else:
            params |= {"controlGroup": "X", "dsLabel": usual.label, "formatURI": usual.format_uri}
        self.ask("PUT" if stream else "POST", f"{_path(pid)}/datastreams/{dsid}", params, body, usual.mime_type)


def _path(pid: str) -> str:
    return f"objects/{quote(pid, safe=':')}"


def _retrying(work: Callable[[], T]) -> T:
    for seconds in RETRY_SECONDS:
        try:
            return work()
        except Hiccup:
            time.sleep(seconds)
    return work()
