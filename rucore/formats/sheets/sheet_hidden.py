"""Which rows of an XLSX or ODS worksheet are hidden or filtered out. The library that reads cells does not say."""

import io
import posixpath
import re
import zipfile
from collections.abc import Iterator
from functools import partial

from lxml import etree

_BLOCK = 1 << 20
_HIDDEN_ROW = re.compile(rb"""<(?:\w+:)?row\s[^<>]*?\bhidden=["'](?:1|true)["'][^<>]*>""")
_ROW_NUMBER = re.compile(rb"""\sr=["']([0-9]{1,9})["']""")
_TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"


def hidden_rows(data: bytes, worksheet: str) -> list[range]:
    """The cells have been read by now, so a part that this cannot follow costs only the warning."""
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            return list((_in_ods if "content.xml" in archive.namelist() else _in_xlsx)(archive, worksheet))
    except (zipfile.BadZipFile, etree.LxmlError, LookupError, ValueError):
        return []


def _in_xlsx(archive: zipfile.ZipFile, worksheet: str) -> Iterator[range]:
    book, parts = (
        etree.fromstring(archive.read(name), etree.XMLParser(resolve_entities=False, no_network=True))
        for name in ("xl/workbook.xml", "xl/_rels/workbook.xml.rels")
    )
    sheet = {element.get("name"): element for element in book.iter("{*}sheet")}[worksheet]
    [part] = [value for name, value in sheet.items() if str(name).endswith("}id")]
    target = {element.get("Id"): element.get("Target", "") for element in parts.iter("{*}Relationship")}[str(part)]
    with archive.open(posixpath.normpath(posixpath.join("xl", target)).lstrip("/")) as stream:
        rest = b""
        for block in iter(partial(stream.read, _BLOCK), b""):
            whole, mark, rest = (rest[-_BLOCK:] + block).rpartition(b">")
            for row in _HIDDEN_ROW.finditer(whole + mark) if b"hidden=" in whole else ():
                if number := _ROW_NUMBER.search(row[0]):
                    yield range(int(number[1]), int(number[1]) + 1)


def _in_ods(archive: zipfile.ZipFile, worksheet: str) -> Iterator[range]:
    number = 1
    with archive.open("content.xml") as stream:
        for _, row in etree.iterparse(stream, tag=f"{_TABLE}table-row", resolve_entities=False, no_network=True):
            if any(table.get(f"{_TABLE}name") == worksheet for table in row.iterancestors(f"{_TABLE}table")):
                count = int(row.get(f"{_TABLE}number-rows-repeated", 1))
                if row.get(f"{_TABLE}visibility") in ("collapse", "filter"):
                    yield range(number, number + count)
                number += count
            row.clear()
