"""The one XML parser. It reaches no network, reads no outside entity, and drops comments."""

import threading
from collections.abc import Callable, Iterable, Iterator, Sequence
from copy import deepcopy
from typing import IO, Any, TypeAlias
from xml.parsers import expat

from lxml import etree

from rucore import limits
from rucore.formats.xml_encoding import CHUNK_BYTES, BadXml, as_utf8, utf8_chunks, wrong_encoding

__all__ = ["XML_LANG", "BadXml", "Element", "escaped", "parse", "parse_stream", "quoted_attribute", "split_tag"]

Element: TypeAlias = etree._Element

XML_NAMESPACE = "http://www.w3.org/XML/1998/namespace"
XML_LANG = f"{{{XML_NAMESPACE}}}lang"

# Leave `collect_ids` on: turning it off makes libxml2 read the DTD that a document names.
_OPTIONS: dict[str, Any] = {
    "encoding": "utf-8",
    "no_network": True,
    "load_dtd": False,
    "resolve_entities": "internal",
    "remove_comments": True,
    "remove_pis": True,
}
# For what libxml2 refuses by default and Fedora takes. Every other fault is still refused.
_LENIENT: dict[str, Any] = _OPTIONS | {"huge_tree": True, "recover": True}
_TOLERATED = {"WAR_NS_URI", "DTD_XMLID_VALUE", "DTD_ID_REDEFINED"}
_LIBXML2_DEPTH = 256
_CHUNKS_BETWEEN_WEIGHINGS = 4
# Parsers turn a raw carriage return into a line feed, and any raw white space in an attribute into a space.
_IN_TEXT = str.maketrans({"&": "&amp;", "<": "&lt;", ">": "&gt;", "\r": "&#13;"})
_IN_ATTRIBUTE = _IN_TEXT | str.maketrans({'"': "&quot;", "\n": "&#10;", "\t": "&#9;"})


class _Parsers(threading.local):
    def __init__(self) -> None:
        self.strict = etree.XMLParser(**_OPTIONS)


_parsers = _Parsers()


def parse(data: bytes | str) -> Element:
    """A document's root. Text is taken as already decoded, whatever its declaration says."""
    data = data.lstrip("\ufeff").encode(errors="surrogatepass") if isinstance(data, str) else as_utf8(data)
    try:
        root = etree.fromstring(data, _parsers.strict)
    except etree.XMLSyntaxError:
        return _parse_leniently(etree.XMLParser(**_LENIENT), [data], again=[data])
    if limits.XML_DEPTH.value < _LIBXML2_DEPTH:
        _check_depth(root)
    return root


def parse_stream(stream: IO[bytes], tags: Sequence[str], unwanted: Callable[[Element], list[Element]]) -> Element:
    """Parse a document of any size, of which only a limited part may be kept.

    `unwanted` is shown each element with one of these tags as it opens, and names the elements to empty: that one,
    or earlier ones. The root's tag must be among them.
    """
    parser: Any = etree.XMLPullParser(("start",), tag=tags, **_LENIENT)
    return _parse_leniently(parser, _pruning(parser, stream, unwanted), again=utf8_chunks(stream))


def _pruning(parser: Any, stream: IO[bytes], unwanted: Callable[[Element], list[Element]]) -> Iterator[bytes]:
    """The chunks to feed the parser. Between them, its tree is pruned and now and then weighed."""
    emptying: list[Element] = []
    tree = None
    # The parser holds back a comment, tag or CDATA section until its end, so what has had no effect counts too.
    kept = last_effect = 0
    for number, chunk in enumerate(utf8_chunks(stream), 1):
        yield chunk
        for _, element in parser.read_events():
            tree = element.getroottree()
            emptying += unwanted(element)
        if sum(map(_prune, emptying)):
            last_effect = stream.tell()
        # Only the last can still be open.
        del emptying[:-1]
        if number % _CHUNKS_BETWEEN_WEIGHINGS == 0:
            if tree and (size := len(etree.tostring(tree, encoding="utf-8"))) != kept:
                kept, last_effect = size, stream.tell()
            _weigh(kept + stream.tell() - last_effect)


def _weigh(size: int) -> None:
    if size > limits.XML_BYTES.value:
        raise BadXml(limits.XML_BYTES.refusal().detail, code="limit")


def read_whole(stream: IO[bytes]) -> bytes:
    """A document that is all to be kept, unless it is too large for that."""
    chunks, size = [], 0
    while chunk := stream.read(CHUNK_BYTES):
        chunks.append(chunk)
        _weigh(size := size + len(chunk))
    return b"".join(chunks)


def _parse_leniently(parser: Any, chunks: Iterable[bytes], again: Iterable[bytes]) -> Element:
    root = None
    try:
        for chunk in chunks:
            parser.feed(chunk)
            _raise_first_fault(parser.feed_error_log)
        root = parser.close()
    except etree.XMLSyntaxError:
        pass
    _raise_first_fault(parser.feed_error_log)
    if root is None:
        raise BadXml("The document is empty.")
    if parser.feed_error_log.filter_from_errors():
        # After a fault, even a tolerated one, libxml2 keeps quiet about some others.
        scan(expat.ParserCreate("utf-8", namespace_separator="\x01"), again)
    _check_depth(root)
    return root  # type: ignore[no-any-return]


def scan(parser: expat.XMLParserType, chunks: Iterable[bytes]) -> None:
    """Pass a document through expat, which builds no tree and opens no other file."""
    try:
        for chunk in chunks:
            parser.Parse(chunk)
        parser.Parse(b"", True)
    except expat.ExpatError as error:
        raise _explained("", expat.ErrorString(error.code), error.lineno) from None


def _prune(element: Element) -> bool:
    """Drop what is inside an element, except the last branch, which the parser may still be adding to.

    False if there was nothing to drop.
    """
    dropped = False
    while len(element):
        dropped |= len(element) > 1
        del element[:-1]
        element = element[-1]
    dropped |= bool(element.text)
    element.text = None
    return dropped


def _raise_first_fault(log: Any) -> None:
    for fault in log.filter_from_errors():
        if fault.type_name not in _TOLERATED:
            raise _explained(fault.type_name, " ".join(fault.message.split())[:200], fault.line)


def _explained(kind: str, message: str, line: int) -> BadXml:
    if kind == "ERR_INVALID_ENCODING":
        return wrong_encoding("utf-8", line)
    if "Excessive depth" in message:
        return _too_deep(line)
    if kind == "ERR_RESERVED_XML_NAME":
        message = "the XML declaration must come first, so remove the empty line or whatever else is before it"
    elif "amplification" in message:
        message = "its entities expand to far more than the document's own size"
    elif kind.endswith("UNDECLARED_ENTITY"):
        message += " (entities are never read from another file)"
    return BadXml(f"The XML is not well-formed at line {line}: {message.rstrip('.')}.", line)


def _check_depth(root: Element) -> None:
    level = [root]
    for _ in range(limits.XML_DEPTH.value):
        if not (level := [child for element in level for child in element]):
            return
    raise _too_deep(line_of(level[0]))


def _too_deep(line: int | None) -> BadXml:
    return BadXml(limits.XML_DEPTH.refusal().detail, line, "limit")


def line_of(element: Element) -> int | None:
    return element.sourceline  # type: ignore[return-value]


def split_tag(tag: str) -> tuple[str, str]:
    """The namespace and local name of an element or attribute."""
    namespace, _, name = tag.rpartition("}")
    return namespace[1:], name


def inner_xml(element: Element) -> str:
    return escaped(element.text or "") + "".join(etree.tostring(child, encoding="unicode") for child in element)


def outer_xml(element: Element) -> str:
    """An element as a document. Of the namespaces declared around it, a copy keeps only those that it uses."""
    return etree.tostring(deepcopy(element), encoding="unicode", with_tail=False)


def escaped(text: str) -> str:
    return text.translate(_IN_TEXT)


def quoted_attribute(value: str) -> str:
    return f'"{value.translate(_IN_ATTRIBUTE)}"'
