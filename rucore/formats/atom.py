"""Fedora's Atom: a feed for the object, with an entry for each datastream and one for each of its versions."""

from datetime import datetime
from typing import Any
from urllib.parse import unquote
from xml.sax.saxutils import unescape

from lxml import etree

from rucore.errors import Refusal
from rucore.formats.foxml import FedoraObject, versions
from rucore.formats.foxml.drafts import Draft, Version
from rucore.formats.foxml.reader import CREATED, LABEL, MODIFIED, OWNER, STATE
from rucore.formats.namespaces import FEDORA, MODEL
from rucore.formats.xml import Element

# The feed's name in an Atom zip, whose other files are its content.
MANIFEST = "atommanifest.xml"

_ATOM = "{http://www.w3.org/2005/Atom}"
_FEED, _ENTRY, _CONTENT, _CATEGORY = (_ATOM + name for name in ("feed", "entry", "content", "category"))
_ID, _TITLE, _UPDATED = (_ATOM + name for name in ("id", "title", "updated"))
_REPLY = "{http://purl.org/syndication/thread/1.0}in-reply-to"
_SOURCES: Any = etree.XPath("a:entry/a:content/@src", namespaces={"a": _ATOM[1:-1]}, smart_strings=False)


class _Facts:
    """What a feed or an entry says of itself."""

    def __init__(self, element: Element) -> None:
        # Its categories, by their names in Fedora's model.
        self.terms: dict[str, str] = {}
        self._children: dict[str, Element] = {}
        self.entries = []
        for child in element:
            if (tag := child.tag) == _CATEGORY:
                self.terms[child.get("scheme", "").removeprefix(MODEL)] = child.get("term", "")
            elif tag == _ENTRY:
                self.entries.append(child)
            else:
                self._children[tag] = child
        self.content, self.reply = self._children.get(_CONTENT), self._children.get(_REPLY)
        # An ID is like `info:fedora/PID/DSID/DATE`.
        uri = self.text(_ID) if self.reply is None else self.reply.get("ref", "")
        self.dsid = (uri.strip().removeprefix(FEDORA) + "/").split("/")[1]

    def text(self, tag: str) -> str:
        return (self._children[tag].text or "") if tag in self._children else ""


def parts_of(feed: Element) -> set[str]:
    """The files beside the feed that hold its content."""
    return {unquote(source) for source in _SOURCES(feed) if _is_part(source)}


def _is_part(source: str) -> bool:
    return bool(source) and ":" not in source and not source.startswith("/")


def read_atom(feed: Element, now: datetime, find_content: versions.FindContent) -> FedoraObject:
    if feed.tag != _FEED:
        raise Refusal("invalid", f"This looks like Fedora's Atom, but its namespace is not {_ATOM[1:-1]}.")
    facts = _Facts(feed)
    if not facts.text(_ID).strip():
        raise Refusal("invalid", "This Atom object has no PID. Give its feed one, as in <id>info:fedora/demo:1</id>.")
    draft = Draft(facts.text(_ID).strip().removeprefix(FEDORA))
    draft.say(LABEL, facts.text(_TITLE))
    draft.say(MODIFIED, facts.text(_UPDATED))
    # Fedora escapes the owner twice.
    draft.say(OWNER, unescape(feed.findtext(f"{_ATOM}author/{_ATOM}name") or "", {"&quot;": '"', "&apos;": "'"}))
    for name in (STATE, CREATED):
        draft.say(name, facts.terms.get(name.removeprefix(MODEL)))
    for category in feed.iterchildren(_CATEGORY) if "extProperty" in facts.terms else ():
        if category.get("scheme") == f"{MODEL}extProperty":
            draft.say(category.get("term", ""), category.get("label"))
    entries = [_Facts(entry) for entry in facts.entries]
    datastreams = {entry.dsid: entry for entry in entries if entry.reply is None}
    for entry in entries:
        if entry.reply is not None or entry.content is not None:
            _version(draft, datastreams.get(entry.dsid, entry), entry)
    return draft.read(now, find_content)


def _version(draft: Draft, datastream: _Facts, entry: _Facts) -> None:
    content, of, said = entry.content, datastream.terms.get, entry.terms.get
    group = of("controlGroup") or ("X" if content is not None and len(content) else "M")
    attributes = {
        "ID": entry.text(_TITLE).strip(),
        "LABEL": said("label", ""),
        "MIMETYPE": "" if content is None else content.get("type", ""),
        "FORMAT_URI": said("formatURI", ""),
        "SIZE": said("length", ""),
    }
    if created := entry.text(_UPDATED):
        attributes["CREATED"] = created
    holder = {"ID": entry.dsid, "STATE": of("state", ""), "VERSIONABLE": of("versionable", ""), "CONTROL_GROUP": group}
    version = draft.version(holder, attributes)
    version.digest(said("digestType"), said("digest"))
    if content is not None and (version.is_read or group != "X"):
        _content(version, content)


def _content(version: Version, content: Element) -> None:
    """Atom holds XML as it is, text as text, and all else in base64."""
    source, kind, text = content.get("src", ""), content.get("type", "text"), content.text or ""
    if _is_part(source):
        version.part(unquote(source))
    elif source:
        version.location(source)
    elif len(content):
        version.xml_in(content)
    elif kind.startswith("text") or text.lstrip().startswith("<"):
        version.text(text)
    else:
        version.base64(text)


class Sieve(versions.Sieve):
    TAGS = ("{*}feed", _CONTENT)

    def version_of(self, content: Element) -> tuple[str, str] | None:
        above = list(content.iterancestors())
        entry = _Facts(above[0]) if [element.tag for element in above] == [_ENTRY, _FEED] else None
        return (entry.dsid, entry.text(_UPDATED)) if entry and entry.dsid else None
