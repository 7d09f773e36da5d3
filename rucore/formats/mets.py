"""Fedora's extension of METS, 1.0 and 1.1."""

from datetime import datetime

from rucore.errors import Refusal
from rucore.formats.foxml import FedoraObject, versions
from rucore.formats.foxml.drafts import Draft
from rucore.formats.foxml.reader import CREATED, LABEL, MODIFIED, OWNER, STATE
from rucore.formats.namespaces import MODEL, RDF
from rucore.formats.xml import Element

_METS = "{http://www.loc.gov/METS/}"
_ROOT, _HEADER, _FILES, _GROUP, _FILE = (_METS + name for name in ("mets", "metsHdr", "fileSec", "fileGrp", "file"))
_WRAP, _XML, _BYTES, _LOCATION = (_METS + name for name in ("mdWrap", "xmlData", "FContent", "FLocat"))
_INLINE = (f"{_METS}amdSec", f"{_METS}dmdSecFedora")
_XLINK, _OLD_XLINK = "{http://www.w3.org/1999/xlink}", "{http://www.w3.org/TR/xlink}"


def read_mets(root: Element, now: datetime, find_content: versions.FindContent) -> FedoraObject:
    if root.tag != _ROOT:
        raise Refusal("invalid", f"This looks like Fedora's METS, but its namespace is not {_METS[1:-1]}.")
    if not root.get("OBJID", "").strip():
        raise Refusal("invalid", 'This METS object has no PID. Give its mets element one, as in OBJID="demo:1".')
    is_old = root.get("EXT_VERSION") != "1.1"
    draft = Draft(root.get("OBJID", ""), "1.0" if is_old else "1.1")
    draft.say(LABEL, root.get("LABEL"))
    if is_old:
        draft.say(f"{RDF}type", root.get("TYPE"))
        draft.say(f"{MODEL}contentModel", root.get("PROFILE"))
    for section in root:
        if section.tag == _HEADER:
            _header(draft, section)
        elif section.tag in _INLINE:
            _inline(draft, section)
        elif section.tag == _FILES:
            _files(draft, section)
        elif section.tag == f"{_METS}behaviorSec":
            _disseminator(draft, section, root)
    return draft.read(now, find_content)


def _header(draft: Draft, header: Element) -> None:
    for name, attribute in ((STATE, "RECORDSTATUS"), (CREATED, "CREATEDATE"), (MODIFIED, "LASTMODDATE")):
        draft.say(name, header.get(attribute))
    for agent in header:
        if agent.get("ROLE") == "IPOWNER":
            draft.say(OWNER, agent.findtext(f"{_METS}name"))


def _datastream(holder: Element, group: str) -> dict[str, str]:
    said = _attributes(holder)
    return said | {"STATE": said.get("STATUS", ""), "CONTROL_GROUP": group}


def _attributes(element: Element) -> dict[str, str]:
    """METS and FOXML mostly give them the same names."""
    return dict(element.items())  # type: ignore[arg-type]


def _inline(draft: Draft, section: Element) -> None:
    datastream = _datastream(section, "X")
    for item in section:
        for wrap in item:
            if wrap.tag == _WRAP:
                said = _attributes(wrap) | _attributes(item)
                version = draft.version(datastream, said)
                version.digest(said.get("CHECKSUMTYPE"), said.get("CHECKSUM"))
                if version.is_read and len(wrap):
                    version.xml_in(wrap[0])


def _files(draft: Draft, group: Element) -> None:
    for child in group:
        if child.tag == _GROUP:
            _files(draft, child)
        elif child.tag == _FILE:
            _file(draft, group, child)


def _file(draft: Draft, group: Element, file: Element) -> None:
    said, inside = _attributes(file), {child.tag: child for child in file}
    location, content = inside.get(_LOCATION), inside.get(_BYTES)
    version = draft.version(_datastream(group, said.get("OWNERID", "")), said | {"LABEL": _linked(location, "title")})
    version.digest(said.get("CHECKSUMTYPE"), said.get("CHECKSUM"))
    if content is None:
        version.location(_linked(location, "href"))
    elif (inner := content.find(_XML)) is not None:
        version.xml_in(inner)
    elif version.is_read:
        version.base64("".join(map(str, content.itertext())))


def _disseminator(draft: Draft, section: Element, root: Element) -> None:
    maps = {found.get("ID"): found for found in root.iterchildren(f"{_METS}structMap")}
    versions = []
    for binding in section.iterchildren(f"{_METS}serviceBinding"):
        bound = maps.get(binding.get("STRUCTID"))
        pointers = () if bound is None else bound.iterfind(f"*/*/{_METS}fptr/..")
        keys = [(div.get("TYPE", ""), pointer.get("FILEID", "")) for div in pointers for pointer in div]
        versions.append((_linked(binding.find(f"{_METS}serviceBindMD"), "href"), binding.get("CREATED"), keys))
    if versions:
        draft.disseminator(section[0].get("BTYPE", ""), section.get("STATUS"), versions)


def _linked(element: Element | None, name: str) -> str:
    return "" if element is None else element.get(_XLINK + name) or element.get(_OLD_XLINK + name, "")


class Sieve(versions.Sieve):
    TAGS = ("{*}mets", _XML, _BYTES)

    def version_of(self, content: Element) -> tuple[str, str] | None:
        above = list(content.iterancestors())
        tags = [element.tag for element in above]
        # A datastream may itself be METS.
        if _XML in tags or _BYTES in tags:
            return None
        version = tags[:1] == [_WRAP]
        is_content = len(above) > version + 2 and tags[version + 1] in (*_INLINE, _GROUP)
        return (above[version + 1].get("ID", ""), above[version].get("CREATED", "")) if is_content else None
