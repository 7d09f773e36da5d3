"""FOXML built in memory from another form of the object, so that one reader gives every form the same meaning."""

import base64
from datetime import datetime
from typing import cast

from lxml import etree

from rucore.formats import xml
from rucore.formats.foxml.reader import PROPERTIES, ROOT, FedoraObject, read_foxml
from rucore.formats.foxml.versions import (
    BINARY_CONTENT,
    DATASTREAM,
    DIGEST,
    LOCATION,
    READ,
    VERSION,
    XML_CONTENT,
    FindContent,
)
from rucore.formats.namespaces import FOXML
from rucore.formats.xml import Element


class _Node(list):
    """As much of an element as the reader asks for. lxml's own take longer to make than the file took to parse."""

    __slots__ = ("get", "tag", "text")

    def __init__(self, tag: str, attributes: dict[str, str], text: str | None = None) -> None:
        self.tag, self.get, self.text = tag, attributes.get, text

    def iterchildren(self, tag: str) -> "_Node":
        """A datastream has only versions."""
        return self


class Draft:
    def __init__(self, pid: str, version: str = "1.1") -> None:
        self._root = _Node(ROOT, {"PID": pid, "VERSION": version})
        self._properties = _Node(PROPERTIES, {})
        self._root.append(self._properties)
        # Names of files in the object's own package, which mean nothing once it has been read.
        self._parts: set[str] = set()

    def say(self, name: str, value: str | None) -> None:
        if value:
            self._properties.append(_Node("property", {"NAME": name, "VALUE": value}))

    def version(self, datastream: dict[str, str], version: dict[str, str]) -> "Version":
        """Each is given by FOXML's attributes. The reader gathers the versions of one ID."""
        holder = _Node(DATASTREAM, datastream)
        holder.append(_Node(VERSION, version))
        self._root.append(holder)
        return Version(holder, self._parts)

    def disseminator(
        self, definition: str, state: str | None, versions: list[tuple[str, str | None, list[tuple[str, str]]]]
    ) -> None:
        """Each version is a mechanism, a date, and the datastream bound to each key."""
        said = given({"BDEF_CONTRACT_PID": definition, "STATE": state})
        self._root.append(holder := etree.Element(f"{{{FOXML}}}disseminator", said))
        for mechanism, created, bindings in versions:
            said = given({"BMECH_SERVICE_PID": mechanism, "CREATED": created})
            version = etree.SubElement(holder, f"{{{FOXML}}}disseminatorVersion", said)
            for key, dsid in bindings:
                etree.SubElement(version, f"{{{FOXML}}}datastreamBinding", KEY=key, DATASTREAM_ID=dsid)

    def read(self, now: datetime, find_content: FindContent | None) -> FedoraObject:
        found = read_foxml(cast(Element, self._root), now=now, find_content=find_content)
        if not self._parts:
            return found
        streams = [s._replace(location="") if s.location in self._parts else s for s in found.record.datastreams]
        return found._replace(record=found.record._replace(datastreams=tuple(streams)))


def given(attributes: dict[str, str | None]) -> dict[str, str]:
    return {name: value for name, value in attributes.items() if value}


class Version:
    """Takes a version's content, and keeps it only where the reader will look."""

    def __init__(self, holder: _Node, parts: set[str]) -> None:
        self._element, self._parts = holder[0], parts
        self.is_read = holder.get("ID") in READ
        self._is_inline = holder.get("CONTROL_GROUP") == "X"

    def digest(self, kind: str | None, value: str | None) -> None:
        if kind:
            self._element.append(_Node(DIGEST, {"TYPE": kind, "DIGEST": value or ""}))

    def xml_in(self, wrapper: Element) -> None:
        if self.is_read and (self._is_inline or len(wrapper) != 1):
            self._element.append(content := _Node(XML_CONTENT, {}))
            content.extend(wrapper)
        elif self.is_read:
            self.text(xml.outer_xml(wrapper[0]))

    def text(self, text: str) -> None:
        if self.is_read:
            # The mark overrules whatever encoding the text's own declaration names.
            mark = "\ufeff" * text.lstrip().startswith("<?xml")
            self.base64(base64.b64encode((mark + text.lstrip() if mark else text).encode()).decode())

    def base64(self, text: str) -> None:
        if self.is_read:
            self._element.append(_Node(BINARY_CONTENT, {}, text))

    def location(self, reference: str) -> None:
        self._element.append(_Node(LOCATION, {"REF": reference}))

    def part(self, name: str) -> None:
        if self.is_read:
            self._parts.add(name)
            self.location(name)
