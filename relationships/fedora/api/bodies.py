"""The document that a request carries: raw or as a form's file, sized or chunked."""

import re
from contextlib import suppress
from io import BytesIO
from typing import NamedTuple

from django.http import HttpRequest
from django.http.multipartparser import MultiPartParser
from django.utils.encoding import force_str

from relationships.fedora.api.calls import Malformed
from rucore import limits
from rucore.rest import decoding
from rucore.rest.chunks import join_chunks

_NAMES_ENCODING = re.compile(rb"<\?xml[^>]*encoding|\xff\xfe|\xfe\xff|\0|<\0")


class Body(NamedTuple):
    data: bytes
    media_type: str
    charset: str

    def text(self) -> str:
        # A form's parser gives a part's character set as bytes.
        return decoding.decoded(self.data, force_str(self.charset))

    def xml(self) -> bytes | str:
        """The character set in Content-Type counts only for a document that is not UTF-8 and names none itself."""
        with suppress(UnicodeError):
            self.data.decode()
            return self.data
        return self.text() if self.charset and not _NAMES_ENCODING.match(self.data) else self.data


def read_body(request: HttpRequest) -> Body | None:
    data = _raw(request)
    if not data:
        return None
    if request.content_type != "multipart/form-data":
        return Body(data, request.content_type or "", decoding.charset_of(request))
    headers = {"CONTENT_TYPE": request.META["CONTENT_TYPE"], "CONTENT_LENGTH": len(data)}
    fields, files = MultiPartParser(headers, BytesIO(data), request.upload_handlers).parse()
    parts = [part for _, named in files.lists() for part in named]
    bodies = [Body(part.read(), part.content_type or "", part.charset or "") for part in parts]
    for part in parts:
        part.close()
    if len(bodies) != 1:
        found = "only plain fields" if fields and not bodies else f"{len(bodies)} files"
        raise Malformed(f"The form holds {found}. Send the document as one part that has a file name.")
    return bodies[0]


def _raw(request: HttpRequest) -> bytes:
    join_chunks(request, limits.UPLOAD_BYTES)
    length = str(request.META.get("CONTENT_LENGTH", ""))
    promised = int(length) if length.isdecimal() else 0
    limits.UPLOAD_BYTES.check(promised, status=413)
    data = request.read()
    if len(data) < promised:
        raise Malformed("The body ended before its Content-Length. Nothing was changed; send it again.")
    return data
