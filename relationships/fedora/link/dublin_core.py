"""Changing values in Fedora's own DC document, which may hold much more than the fifteen elements that we do."""

from collections.abc import Sequence
from typing import Any

from lxml import etree

from relationships.fedora.link.connection import Failure
from rucore.formats import xml
from rucore.formats.foxml import read_dc
from rucore.formats.namespaces import DC
from rucore.formats.records import DC_ELEMENTS, DcValue
from rucore.formats.xml import XML_LANG, BadXml, Element
from rucore.formats.xml_encoding import as_utf8

_KEEPING_COMMENTS: dict[str, Any] = {"encoding": "utf-8", "no_network": True, "resolve_entities": "internal"}


def with_values(document: bytes, wanted: Sequence[DcValue]) -> str:
    """Other elements, comments, and the attributes of a value that stays, moves or is corrected, are all kept."""
    try:
        had = read_dc(document)
        root = etree.fromstring(as_utf8(document), etree.XMLParser(**_KEEPING_COMMENTS))
    except (BadXml, etree.XMLSyntaxError) as error:
        raise Failure(f"Fedora's DC cannot be read, so it is not written over. {error}") from None
    nodes = [node for node in root.iterdescendants(etree.Element) if xml.split_tag(node.tag)[1] in DC_ELEMENTS]
    for element in DC_ELEMENTS:
        old = [(node, value) for node, value in zip(nodes, had, strict=True) if value.element == element]
        new = [value for value in wanted if value.element == element]
        if [value for _, value in old] != new:
            _put(root, [node for node, _ in old], _nodes(old, new))
    text = etree.tostring(root.getroottree(), encoding="unicode")
    if _by_element(read_dc(text)) != _by_element(wanted):
        raise Failure("Fedora's DC has elements within elements, so changing it could spoil it. Edit it there.")
    return text


def _nodes(old: list[tuple[Element, DcValue]], new: list[DcValue]) -> list[Element]:
    spare = dict(enumerate(old))
    same = []
    for value in new:
        place = next((place for place, (_, had) in spare.items() if had == value), None)
        same.append(None if place is None else spare.pop(place)[0])
    return [
        _filled(spare[place][0] if place in spare else _fresh(value), value) if node is None else node
        for place, (node, value) in enumerate(zip(same, new, strict=True))
    ]


def _fresh(value: DcValue) -> Element:
    return etree.Element(f"{{{DC}}}{value.element}", nsmap={"dc": DC})


def _filled(node: Element, value: DcValue) -> Element:
    del node[:]
    node.text = value.value
    if value.language:
        node.set(XML_LANG, value.language)
    elif XML_LANG in node.attrib:
        del node.attrib[XML_LANG]
    return node


def _put(root: Element, old: list[Element], new: list[Element]) -> None:
    """Put the new nodes where the old ones stood, and any more after the last of those."""
    places = [etree.Element("place") for _ in old]
    for node, place in zip(old, places, strict=True):
        _replace(node, place)
    for _ in new[len(old) :]:
        place = etree.Element("place")
        place.tail = root.text
        places[-1].addnext(place) if places else root.append(place)
        places.append(place)
    for place, node in zip(places, new, strict=False):
        _replace(place, node)
    for place in places[len(new) :]:
        _replace(place, None)


def _replace(node: Element, other: Element | None) -> None:
    if (parent := node.getparent()) is None:
        return
    if other is None:
        parent.remove(node)
    else:
        other.tail = node.tail
        parent.replace(node, other)


def _by_element(values: Sequence[DcValue]) -> list[DcValue]:
    return sorted(values, key=lambda value: value.element)
