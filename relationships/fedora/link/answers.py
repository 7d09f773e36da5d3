"""Fedora's answers as plain values."""

from collections.abc import Callable
from datetime import datetime
from functools import cache
from typing import NamedTuple

from relationships.fedora.link.connection import Failure, Hiccup
from relationships.fedora.link.copies import Copy
from rucore import limits
from rucore.formats import xml
from rucore.formats.foxml import read_foxml
from rucore.formats.foxml.versions import DATASTREAM, HELD, READ, VERSION, parse_date
from rucore.formats.identifiers import normal_pid
from rucore.formats.records import DatastreamInfo
from rucore.formats.xml import BadXml, Element


class Listed(NamedTuple):
    pid: str
    created: datetime
    modified: datetime


class Reading(NamedTuple):
    """An object as Fedora has it."""

    copy: Copy
    # The problem of each of DC, RELS-EXT and RELS-INT that could not be read.
    unreadable: dict[str, str]
    # A write that does not repeat a datastream's alternate IDs clears them.
    alternate_ids: dict[str, list[str]]
    # Why Fedora did not give some of the content. That may pass, so the object is to be read again.
    withheld: str = ""

    def stream(self, dsid: str) -> DatastreamInfo | None:
        return next((stream for stream in self.copy.record.datastreams if stream.dsid == dsid), None)


def version(answer: bytes) -> str:
    return _root(answer, "fedoraRepository").findtext("{*}repositoryVersion", "").strip()[:40]


def pid_list(answer: bytes) -> list[str]:
    return [_pid(element.text) for element in _root(answer, "pidList").iterfind("{*}pid")]


def search_page(answer: bytes) -> tuple[list[Listed], str]:
    """The objects on a page of findObjects, and the token for the next page, if there is one."""
    root = _root(answer, "result")
    found = [
        Listed(_pid(row.findtext("{*}pid")), _date(row.findtext("{*}cDate")), _date(row.findtext("{*}mDate")))
        for row in root.iterfind("{*}resultList/{*}objectFields")
    ]
    return found, root.findtext("{*}listSession/{*}token", "").strip()


def stored_object(answer: bytes, pid: str, content: Callable[[str], bytes | None]) -> Reading:
    """Read objectXML. `content` gets a datastream that is not inline, by its ID."""
    root = _root(answer, "digitalObject")
    if normal_pid(root.get("PID", "")) != pid:
        raise Failure(f"Fedora answered with another object when asked for {pid}.")
    holders = {holder.get("ID"): holder for holder in root.iterchildren(DATASTREAM) if holder.get("ID") in READ}
    fetch = cache(content)

    def find(name: str) -> bytes | None:
        dsid = name.removeprefix(f"{pid}+").partition("+")[0]
        return fetch(dsid) if dsid in holders and _is_worth_asking(holders[dsid], name) else None

    found = read_foxml(root, find_content=find)
    copy = Copy(found.record._replace(origin="fedora"), list(dict.fromkeys(found.triples)))
    alternate_ids = {
        stream.dsid: element.get("ALT_IDS", "").split()
        for stream in copy.record.datastreams
        if stream.dsid in holders
        for element in holders[stream.dsid].iterchildren(VERSION)
        if element.get("ID") == stream.version_id
    }
    dc = {"DC": next(note.detail for note in found.notes if note.code == "dc-unread")} if found.dc_unread else {}
    return Reading(copy, copy.unreadable | dc, alternate_ids)


def _is_worth_asking(holder: Element, version_name: str) -> bool:
    if holder.get("ID") in HELD:
        # Fedora only redirects to the content of group R, and no other server is ever asked.
        return holder.get("CONTROL_GROUP") != "R"
    # A site may have a film under an ID of which we keep only short texts.
    sizes = [v.get("SIZE", "") for v in holder.iterchildren(VERSION) if version_name.endswith(f"+{v.get('ID')}")]
    is_large = any(size.isdecimal() and (len(size) > 18 or int(size) > limits.LITERAL_BYTES.value) for size in sizes)
    return holder.get("CONTROL_GROUP") == "M" and not is_large


def _root(answer: bytes, name: str) -> Element:
    try:
        root = xml.parse(answer)
    except BadXml as error:
        raise Hiccup(f"The answer is not Fedora's {name}. {error.detail}") from None
    if xml.split_tag(root.tag)[1] != name:
        raise Failure(f"The answer is not Fedora's {name}. Check RUCORE_FEDORA_URL.")
    return root


def _pid(text: str | None) -> str:
    if pid := normal_pid((text or "").strip()):
        return pid
    raise Failure("Fedora's answer holds a PID that is not valid.")


def _date(text: str | None) -> datetime:
    if moment := parse_date(text or ""):
        return moment
    raise Failure("Fedora's list of objects lacks their dates.")
