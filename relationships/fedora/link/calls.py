"""The calls of Fedora 3's REST API that the link makes."""

import time
from collections.abc import Callable, Iterator
from contextlib import suppress
from typing import Any, Self, TypeVar
from urllib.parse import quote

from django.conf import settings

from relationships.fedora.link import answers, dublin_core
from relationships.fedora.link.answers import Listed, Reading
from relationships.fedora.link.connection import (
    Absent,
    AccountRefused,
    Connection,
    Denied,
    Failure,
    Hiccup,
    Outage,
    SearchFailed,
    ServerError,
    Stale,
)
from relationships.fedora.link.copies import Copy
from rucore.errors import Refusal
from rucore.formats import kept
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
SYSTEM_OBJECT = "fedora-system:FedoraObject-3.0"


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

    def check_account(self) -> None:
        """Where API-A is open, only a management call shows that the password is wrong."""
        try:
            self.ask("GET", f"{_path(SYSTEM_OBJECT)}/objectXML", {})
        except Denied as denied:
            raise AccountRefused(f"Fedora refuses the user name or password. {denied}") from None
        except Failure:
            return

    def check_all(self) -> str:
        """Fedora's version, if it answers and takes our account."""
        try:
            version = _retrying(self.version)
        except Failure as failure:
            if isinstance(failure, Denied):
                self.check_account()
            raise Outage(str(failure)) from None
        self.check_account()
        return version

    def patiently(self, work: Callable[[], T]) -> T:
        """Repeat work after a hiccup. If it still fails, raise `Outage` should the whole server be at fault."""
        try:
            return _retrying(work)
        except (Outage, Stale):
            raise
        except Failure as failure:
            self.check_all() if isinstance(failure, Denied) else self.check()
            raise

    # Reading.

    def version(self) -> str:
        return answers.version(self.ask("GET", "describe", {"xml": "true"}))

    def find(self, query: str) -> Iterator[list[Listed]]:
        fields = dict.fromkeys(("pid", "cDate", "mDate"), "true")
        params = {"query": query, **fields, "maxResults": PAGE, "resultFormat": "xml"}
        page, token = self.patiently(lambda: self._search_page(params))
        yield page
        while token:
            page, token = self._search_page(params | {"sessionToken": token})
            yield page

    def _search_page(self, params: dict[str, Any]) -> tuple[list[Listed], str]:
        try:
            return answers.search_page(self.ask("GET", "objects", params))
        except (Absent, ServerError) as failure:
            raise SearchFailed(str(failure), failure.answer) from None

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
        """Datastreams whose content is not held here are left out."""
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
        """Write a datastream that is held here, unless it has changed since it was found."""
        pid, stream = wanted.record.pid, found.stream(dsid)
        path = f"{_path(pid)}/datastreams/{dsid}"
        usual = (kept.new_whole if dsid in kept.WHOLE else new_datastream)(dsid, self.clock)
        if dsid in kept.WHOLE:
            body = wanted.record.text_of(dsid) or ""
        elif dsid != "DC":
            body = write_rels(pid, dsid, wanted.document(dsid))
        elif stream and "DC" not in found.unreadable:
            body = dublin_core.with_values(self.ask("GET", f"{path}/content", {}), wanted.record.dc)
        else:
            body = write_dc(wanted.record.dc)
        params: dict[str, Any] = {"mimeType": (stream and stream.mime_type) or usual.mime_type, "logMessage": message}
        if stream:
            params |= {"lastModifiedDate": timestamp(stream.created), "altIDs": found.alternate_ids.get(dsid, [])}
        else:
            params |= {"controlGroup": usual.control_group, "dsLabel": usual.label, "formatURI": usual.format_uri}
        self.ask("PUT" if stream else "POST", path, params, body, usual.mime_type)

    def drop(self, pid: str, dsid: str, message: str) -> None:
        self.ask("DELETE", f"{_path(pid)}/datastreams/{dsid}", {"logMessage": message})


def _path(pid: str) -> str:
    return f"objects/{quote(pid, safe=':')}"


def _retrying(work: Callable[[], T]) -> T:
    for seconds in RETRY_SECONDS:
        try:
            return work()
        except Hiccup:
            time.sleep(seconds)
    return work()
