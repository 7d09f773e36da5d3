"""Which encoding an XML file is in. A byte-order mark, or the bytes themselves, count above the declaration."""

import codecs
import re
from collections.abc import Iterator
from typing import IO

from rucore.errors import Refusal, quoted

CHUNK_BYTES = 1024 * 1024

# UTF-32's marks come first, since they begin like UTF-16's.
_SIGNS = (
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (b"<\0\0\0", "utf-32-le"),
    (b"\0\0\0<", "utf-32-be"),
    (b"<\0", "utf-16-le"),
    (b"\0<", "utf-16-be"),
)
_USUAL_START = b'<?xml version="1.0" encoding="UTF-8"'
_DECLARED = re.compile(rb"""<\?xml[^>]{1,200}?encoding\s*=\s*["']([\w.:-]+)["']""")
_ALIASES = {"x-mac-roman": "mac-roman", "macroman": "mac-roman", "windows-874": "cp874", "windows-31j": "cp932"}

# Python has codecs by these names, which can give text that is not Unicode.
_NOT_CHARACTER_SETS = ("idna", "raw-unicode-escape", "unicode-escape", "utf-7")


class BadXml(Refusal):
    """A document that cannot be parsed. `line` is None if the fault is on no one line."""

    def __init__(self, detail: str, line: int | None = None, code: str = "invalid") -> None:
        super().__init__(code, detail)
        self.line = line


def encoding_of(head: bytes) -> str:
    """The Python codec for a document that starts with these bytes."""
    if head.startswith(_USUAL_START):
        return "utf-8"
    for sign, codec in _SIGNS:
        if head.startswith(sign):
            return codec
    declared = _DECLARED.match(head)
    name = declared[1].decode().lower() if declared else "utf-8"
    # The declaration was just read as ASCII, so one that claims a wide encoding is left over from an earlier save.
    if name.startswith(("utf", "ucs", "unicode", "iso-10646")):
        return "utf-8"
    try:
        codec = codecs.lookup(_ALIASES.get(name, name)).name
        if codec not in _NOT_CHARACTER_SETS and b"<?xml".decode(codec) == "<?xml":
            return codec
    except (LookupError, ValueError):
        pass
    raise BadXml(f"The document declares the unknown encoding {quoted(name)}. Save it as UTF-8.", 1)


def as_utf8(data: bytes) -> bytes:
    encoding = encoding_of(data)
    try:
        return data if encoding == "utf-8" else data.decode(encoding).encode()
    except UnicodeError:
        raise wrong_encoding(encoding) from None


def utf8_chunks(stream: IO[bytes]) -> Iterator[bytes]:
    """A document of any size, from its start, in UTF-8 with no byte-order mark. Its declaration is left as it was."""
    stream.seek(0)
    chunk = stream.read(CHUNK_BYTES)
    encoding = encoding_of(chunk)
    decoder = codecs.getincrementaldecoder(encoding)()
    try:
        while chunk:
            yield chunk if encoding == "utf-8" else decoder.decode(chunk).encode()
            chunk = stream.read(CHUNK_BYTES)
        decoder.decode(b"", final=True)
    except UnicodeError:
        raise wrong_encoding(encoding) from None


def as_text(data: bytes) -> str:
    """A document, however damaged, as text that can be stored and shown."""
    try:
        encoding = encoding_of(data)
    except BadXml:
        encoding = "utf-8"
    return data.decode(encoding, "replace").replace("\0", "\ufffd")


def wrong_encoding(encoding: str, line: int | None = None) -> BadXml:
    place = f"Line {line}" if line else "The document"
    return BadXml(
        f"{place} has bytes that are not {encoding.upper().removesuffix('-SIG')}. "
        'Save the file as UTF-8, or name its encoding, as in <?xml version="1.0" encoding="windows-1252"?>.',
        line,
    )
