"""A FOXML file's datastreams: which version is current, what is said of it, and where its content is."""

import base64
from collections.abc import Callable
from datetime import UTC, datetime

from rucore.errors import Refusal, quoted
from rucore.formats import kept, xml
from rucore.formats.identifiers import RELS_EXT, RELS_INT
from rucore.formats.namespaces import FOXML
from rucore.formats.records import DatastreamInfo
from rucore.formats.xml import Element

DATASTREAM, VERSION, XML_CONTENT, BINARY_CONTENT, LOCATION, DIGEST = (
    f"{{{FOXML}}}{name}"
    for name in ("datastream", "datastreamVersion", "xmlContent", "binaryContent", "contentLocation", "contentDigest")
)
# The datastreams whose content the store holds.
HELD = ("DC", RELS_EXT, RELS_INT)
# Those whose content is looked at.
READ = frozenset({*HELD, *kept.IDS})

# Given a managed version's name, `PID+DSID+VERSIONID`, its bytes; None if they are not to be had.
FindContent = Callable[[str], bytes | None]


def parse_date(text: str) -> datetime | None:
    """A time in UTC, to the millisecond. None if the text is not one."""
    try:
        moment = datetime.fromisoformat(text)
        if len(text) == 24 and moment.tzinfo is UTC and text[19] == "." and text[23] == "Z":
            return moment
        moment = moment.astimezone(UTC) if moment.tzinfo else moment.replace(tzinfo=UTC)
    except (ValueError, OverflowError):
        return parse_date(text.strip()) if text != text.strip() else None
    return moment.replace(microsecond=moment.microsecond // 1000 * 1000)


def describe(dsid: str, holder: Element, version: Element, created: datetime) -> DatastreamInfo:
    group = holder.get("CONTROL_GROUP")
    checksum_type = checksum = location = ""
    for child in version:
        tag = child.tag
        if tag == XML_CONTENT:
            group = "X"
        elif tag == LOCATION:
            location = child.get("REF", "")
        elif tag == DIGEST:
            checksum_type, checksum = child.get("TYPE", ""), child.get("DIGEST", "")
    get, state = version.get, holder.get("STATE")
    size = get("SIZE", "")
    return DatastreamInfo(
        dsid,
        created,
        get("ID") or f"{dsid}.0",
        get("LABEL", ""),
        get("MIMETYPE", ""),
        group if group in ("X", "M", "E", "R") else "M",
        state if state in ("I", "D") else "A",
        holder.get("VERSIONABLE") not in ("false", "0"),
        int(size) if size.isdecimal() and len(size) < 19 else None,
        get("FORMAT_URI", ""),
        checksum_type,
        checksum,
        location,
    )


def content_of(pid: str, dsid: str, version: Element, find: FindContent | None) -> Element | bytes:
    """A version's inline XML or its bytes. Refuses, with the reason, if there is neither."""
    for child in version:
        if child.tag == XML_CONTENT:
            if len(child) != 1:
                raise Refusal("invalid", f"Its xmlContent must hold one element, but holds {len(child)}.")
            return child[0]
        if child.tag == BINARY_CONTENT:
            try:
                return base64.b64decode(child.text or "")
            except ValueError:
                raise Refusal("invalid", "Its binaryContent is not valid base64.") from None
        if child.tag == LOCATION:
            return _found(child.get("REF", ""), f"{pid}+{dsid}+{version.get('ID')}", find)
    raise Refusal("invalid", "It has no content.")


def _found(reference: str, name: str, find: FindContent | None) -> bytes:
    for candidate in dict.fromkeys([reference, name]) if find else ():
        if find and (content := find(candidate)) is not None:
            return content
    advice = (
        "Addresses are never fetched: export the object with the context “archive”."
        if "://" in reference
        else "It should be in the same package, which may be incomplete."
        if reference.count("+") != 2 and "/" not in reference and "." in reference
        else "Load the datastream store together with the objects, as an update if they are loaded already."
    )
    raise Refusal("not-found", f"Its content, {quoted(reference, 200)}, was not found. {advice}")


def raw_content(version: Element) -> str:
    """What a version holds inline, for a person to repair."""
    return "".join(
        xml.inner_xml(child).strip() if child.tag == XML_CONTENT else child.text or ""
        for child in version
        if child.tag in (XML_CONTENT, BINARY_CONTENT)
    )


class Sieve:
    """Picks out, while a large file is parsed, the content that will not be read.

    That is all but `READ`, and their older versions too: a collection that gained its members one by one
    has a copy of its RELS-EXT for each.
    """

    TAGS: tuple[str, ...] = ("{*}digitalObject", XML_CONTENT, BINARY_CONTENT)

    def __init__(self) -> None:
        self._newest: dict[str, tuple[datetime, list[Element]]] = {}

    def version_of(self, content: Element) -> tuple[str, str] | None:
        """The ID of the datastream that this is the content of, and the version's date."""
        above = list(content.iterancestors())
        is_content = [element.tag for element in above[:-1]] == [VERSION, DATASTREAM]
        return (above[1].get("ID", ""), above[0].get("CREATED", "")) if is_content else None

    def unwanted(self, content: Element) -> list[Element]:
        if not (version := self.version_of(content)):
            return []
        dsid, date = version[0], parse_date(version[1])
        if dsid not in READ:
            return [content]
        if not date:
            return []
        newest, current = self._newest.get(dsid, (date, []))
        if date < newest:
            return [content]
        self._newest[dsid] = (date, [*current, content] if date == newest else [content])
        return [] if date == newest else current
