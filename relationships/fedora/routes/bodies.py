"""The document that a request carries: raw or as a form's file, sized or chunked."""

from io import BytesIO
from typing import NamedTuple

from django.http import HttpRequest
from django.http.multipartparser import MultiPartParser

from relationships.fedora.routes.calls import Malformed
from rucore import limits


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
    if "chunked" not in request.headers.get("Transfer-Encoding", "").lower():
        length = str(request.META.get("CONTENT_LENGTH", ""))
        promised = int(length) if length.isdecimal() else 0
        limits.UPLOAD_BYTES.check(promised, status=413)
        data = request.read()
        if len(data) < promised:
            raise Malformed("The body ended before its Content-Length. Nothing was changed; send it again.")
        return data
    # Django reads nothing of a body that has no Content-Length, but the server has already joined its chunks.
    try:
        joined: bytes = request.META["wsgi.input"].read(limits.UPLOAD_BYTES.value + 1)
    except OSError:
        raise Malformed("The chunked body is broken or cut short. Nothing was changed; send it again.") from None
    limits.UPLOAD_BYTES.check(len(joined), status=413)
    return joined
