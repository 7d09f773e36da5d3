"""The document that a request carries: raw or as a form's file, sized or chunked."""

from io import BytesIO
from typing import NamedTuple

from django.http import HttpRequest
from django.http.multipartparser import MultiPartParser

from relationships.fedora.api.calls import Malformed
from rucore import limits
from rucore.rest.chunks import join_chunks


class Body(NamedTuple):
    data: bytes
    media_type: str


def read_body(request: HttpRequest) -> Body | None:
    data = _raw(request)
    if not data:
        return None
    if request.content_type != "multipart/form-data":
        return Body(data, request.content_type or "")
    headers = {"CONTENT_TYPE": request.META["CONTENT_TYPE"], "CONTENT_LENGTH": len(data)}
    fields, files = MultiPartParser(headers, BytesIO(data), request.upload_handlers).parse()
    parts = [part for _, named in files.lists() for part in named]
    bodies = [Body(part.read(), part.content_type or "") for part in parts]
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
