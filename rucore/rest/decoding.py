"""The text of a request: in the character set that it declares, or else in UTF-8.

Django puts U+FFFD for bytes that do not fit, and that would be stored. Here they are refused.
"""

import codecs
import json
from collections.abc import Iterable
from contextlib import suppress
from io import BytesIO
from typing import Any
from urllib.parse import parse_qsl

from django.conf import settings
from django.core.exceptions import TooManyFieldsSent
from django.http import HttpRequest, QueryDict
from django.http.multipartparser import FIELD, FILE, ChunkIter, LazyStream, MultiPartParserError, Parser
from django.utils.encoding import force_bytes, force_str

from rucore.errors import Refusal, quoted

FORM, MULTIPART = "application/x-www-form-urlencoded", "multipart/form-data"

# Python has codecs by these names, which can give text that is not Unicode.
_NOT_CHARACTER_SETS = ("idna", "punycode", "raw-unicode-escape", "unicode-escape", "utf-7")
# As browsers do: the control codes of ISO-8859-1 are always meant as Windows' quotes and dashes.
_WINDOWS = {code: bytes([code]).decode("cp1252", "ignore") or chr(code) for code in range(0x80, 0xA0)}

_Field = tuple[bytes, bytes, str]


def charset_of(request: HttpRequest) -> str:
    return (request.content_params or {}).get("charset", "")


def decoded(data: bytes, charset: str, what: str = "The body") -> str:
    try:
        codec = codecs.lookup(charset or "utf-8").name
        if codec in _NOT_CHARACTER_SETS:
            raise LookupError
        # ASCII is only ever a library's default, and UTF-8 agrees with it.
        text = data.decode("utf-8" if codec == "ascii" else codec)
    except UnicodeError:
        raise Refusal(
            "invalid",
            f"{what} is not {charset or 'UTF-8'} text. "
            "Send it as UTF-8, or name its character set in Content-Type, as in charset=ISO-8859-1.",
        ) from None
    except (LookupError, ValueError):
        raise Refusal("invalid", f"{quoted(charset)} is not a known character set. Use UTF-8.", status=415) from None
    return text.translate(_WINDOWS) if codec == "iso8859-1" else text


def query_of(request: HttpRequest) -> QueryDict:
    """The URL's parameters. A character set in Content-Type is the body's, so it counts only if UTF-8 does not fit."""
    fields = _urlencoded(request.META.get("QUERY_STRING", "").encode("latin-1", "replace"))
    with suppress(Refusal):
        return _as_text(fields, "")
    return _as_text(fields, charset_of(request))


def form_of(request: HttpRequest) -> QueryDict:
    """The fields of a form; none, if the body is something else."""
    if request.content_type not in (FORM, MULTIPART):
        return QueryDict()
    fields = _urlencoded(request.body) if request.content_type == FORM else _parts(request)
    # HTML's own way for a form to name its character set.
    named = next((value.decode("latin-1") for name, value, _ in fields if name == b"_charset_"), "")
    return _as_text([field for field in fields if field[0] != b"_charset_"], charset_of(request) or named)


def json_of(data: bytes | str, charset: str = "") -> Any:
    """Of two members with one name JSON readers drop one in silence, so that is refused too."""
    if isinstance(data, bytes):
        found = json.detect_encoding(data)
        data = decoded(data, charset if found == "utf-8" else found)
    try:
        return json.loads(data, object_pairs_hook=_unique)
    except ValueError as error:
        raise Refusal("invalid", f"The body is not valid JSON: {error}.") from None
    except RecursionError:
        raise Refusal("invalid", "The JSON is nested too deeply.") from None


def given_twice(name: str) -> Refusal:
    return Refusal("invalid", f"{quoted(name)} is given more than once. Give it once.")


def _unique(members: list[tuple[str, Any]]) -> dict[str, Any]:
    found: dict[str, Any] = {}
    for name, value in members:
        if name in found and found[name] != value:
            raise given_twice(name)
        found[name] = value
    return found


def _urlencoded(data: bytes) -> list[_Field]:
    most = settings.DATA_UPLOAD_MAX_NUMBER_FIELDS
    try:
        # Latin-1 carries the bytes through unchanged.
        pairs = parse_qsl(data.decode("latin-1"), keep_blank_values=True, encoding="latin-1", max_num_fields=most)
    except ValueError:
        raise TooManyFieldsSent from None
    return [(name.encode("latin-1"), value.encode("latin-1"), "") for name, value in pairs]


def _parts(request: HttpRequest) -> list[_Field]:
    boundary = (request.content_params or {}).get("boundary", "")
    if not boundary or not boundary.isascii():
        raise MultiPartParserError
    fields = []
    parts = Parser(LazyStream(ChunkIter(BytesIO(request.body))), boundary.encode())
    for number, (kind, headers, content) in enumerate(parts):
        if number > settings.DATA_UPLOAD_MAX_NUMBER_FIELDS:
            raise TooManyFieldsSent
        if kind == FILE:
            raise Refusal("invalid", "This route takes no files. Send the values as plain fields.")
        data, name = content.read(), headers.get("content-disposition", ("", {}))[1].get("name")
        if kind == FIELD and name is not None:
            charset = headers.get("content-type", ("", {}))[1].get("charset", b"")
            fields.append((force_bytes(name).strip(), data, force_str(charset, "latin-1")))
    return fields


def _as_text(fields: Iterable[_Field], charset: str) -> QueryDict:
    found = QueryDict(mutable=True)
    for raw_name, value, own_charset in fields:
        name = decoded(raw_name, charset, "A parameter's name")
        found.appendlist(name, decoded(value, own_charset or charset, f"The value of {quoted(name)}"))
    return found
