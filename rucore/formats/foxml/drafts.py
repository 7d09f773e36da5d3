"""FOXML built in memory from another form of the object, so that one reader gives every form the same meaning."""

import base64
from datetime import datetime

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

_PROPERTY = f"{{{FOXML}}}property"


class Draft:
    def __init__(self, pid: str, version: str = "1.1") -> None:
        self._root = etree.Element(ROOT, PID=pid, VERSION=version)
        self._properties = etree.SubElement(self._root, PROPERTIES)
        # Names of files in the object's own package, which mean nothing once it has been read.
        self._parts: set[str] = set()

    def say(self, name: str, value: str | None) -> None:
        if value:
            etree.SubElement(self._properties, _PROPERTY, NAME=name, VALUE=value)

    def version(self, datastream: dict[str, str | None], version: dict[str, str | None]) -> "Version":
        """Each is given by FOXML's attributes. The reader gathers the versions of one ID."""
        holder = etree.SubElement(self._root, DATASTREAM, _given(datastream))
        return Version(holder, etree.SubElement(holder, VERSION, _given(version)), self._parts)

    def disseminator(
        self, definition: str, state: str | None, versions: list[tuple[str, str | None, list[tuple[str, str]]]]
    ) -> None:
        """Each version is a mechanism, a date, and the datastream bound to each key."""
        given = _given({"BDEF_CONTRACT_PID": definition, "STATE": state})
        holder = etree.SubElement(self._root, f"{{{FOXML}}}disseminator", given)
        for mechanism, created, bindings in versions:
            given = _given({"BMECH_SERVICE_PID": mechanism, "CREATED": created})
            version = etree.SubElement(holder, f"{{{FOXML}}}disseminatorVersion", given)
            for key, dsid in bindings:
                etree.SubElement(version, f"{{{FOXML}}}datastreamBinding", KEY=key, DATASTREAM_ID=dsid)

    def read(self, now: datetime, find_content: FindContent | None) -> FedoraObject:
        found = read_foxml(self._root, now=now, find_content=find_content)
        if not self._parts:
            return found
        streams = [s._replace(location="") if s.location in self._parts else s for s in found.record.datastreams]
        return found._replace(record=found.record._replace(datastreams=tuple(streams)))


def _given(attributes: dict[str, str | None]) -> dict[str, str]:
    return {name: value for name, value in attributes.items() if value}


class Version:
    """Takes a version's content, and keeps it only where the reader will look."""

    def __init__(self, holder: Element, element: Element, parts: set[str]) -> None:
        self._element, self._parts = element, parts
        self.is_read = holder.get("ID") in READ
        self._is_inline = holder.get("CONTROL_GROUP") == "X"

    def digest(self, kind: str | None, value: str | None) -> None:
        if kind:
            etree.SubElement(self._element, DIGEST, TYPE=kind, DIGEST=value or "")

    def xml_in(self, wrapper: Element) -> None:
        if self.is_read and (self._is_inline or len(wrapper) != 1):
            etree.SubElement(self._element, XML_CONTENT).extend(wrapper)
        elif self.is_read:
            self.text(xml.outer_xml(wrapper[0]))

    def text(self, text: str) -> None:
        if self.is_read:
            # The mark overrules whatever encoding the text's own declaration names.
            mark = "\ufeff" * text.lstrip().startswith("<?xml")
            self.base64(base64.b64encode((mark + text.lstrip() if mark else text).encode()).decode())

    def base64(self, text: str) -> None:
        if self.is_read:
            etree.SubElement(self._element, BINARY_CONTENT).text = text

    def location(self, reference: str) -> None:
        etree.SubElement(self._element, LOCATION, REF=reference)

    def part(self, name: str) -> None:
        if self.is_read:
            self._parts.add(name)
            self.location(name)
