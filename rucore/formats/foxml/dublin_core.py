"""The DC datastream."""

from collections.abc import Iterable

from rucore.formats import xml
from rucore.formats.namespaces import DC, OAI_DC
from rucore.formats.records import DC_ELEMENTS, DcValue
from rucore.formats.xml import XML_LANG, Element

_ELEMENT_BY_TAG = {f"{{{DC}}}{name}": name for name in DC_ELEMENTS}


def read_dc(document: bytes | str | Element) -> tuple[DcValue, ...]:
    """As Fedora reads it: the fifteen elements by local name, at any depth, trimmed, empty ones included."""
    root = xml.parse(document) if isinstance(document, bytes | str) else document
    values = []
    for element in root.iterdescendants():
        name = _ELEMENT_BY_TAG.get(element.tag) or xml.split_tag(element.tag)[1]
        if name in DC_ELEMENTS:
            text = "".join(map(str, element.itertext())) if len(element) else element.text or ""
            values.append(DcValue(name, text.strip(" \t\r\n"), element.get(XML_LANG, "")))
    return tuple(values)


def write_dc(values: Iterable[DcValue]) -> str:
    """The document, with no XML declaration, as Fedora stores inline XML."""
    lines = [
        f'<oai_dc:dc xmlns:oai_dc="{OAI_DC}" xmlns:dc="{DC}" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance" '
        f'xsi:schemaLocation="{OAI_DC} http://www.openarchives.org/OAI/2.0/oai_dc.xsd">'
    ]
    for element, value, language in values:
        tagged = f" xml:lang={xml.quoted_attribute(language)}" if language else ""
        lines.append(f"  <dc:{element}{tagged}>{xml.escaped(value)}</dc:{element}>")
    return "\n".join([*lines, "</oai_dc:dc>\n"])
