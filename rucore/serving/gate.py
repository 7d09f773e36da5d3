"""What holds for every request, whichever page or route it is for."""

from collections.abc import Callable

from django.http import HttpRequest, HttpResponse

from rucore import limits
from rucore.pages import error_response

# An upload travels inside a form, whose other fields and framing do not count towards its limit.
_FORM_BYTES = limits.MIB


class GateMiddleware:
    """Refuses an unknown host name or an oversized body before any of the body is read."""

    def __init__(self, get_response: Callable[[HttpRequest], HttpResponse]) -> None:
        self.get_response = get_response

    def __call__(self, request: HttpRequest) -> HttpResponse:
        # A load balancer asks each node by its address.
        if request.path_info != "/healthz":
            request.get_host()
        response = _too_large(request) or self.get_response(request)
        if not response.streaming and response.status_code not in (204, 304):
            # Without it the answer is sent in chunks, which takes longer.
            response.headers.setdefault("Content-Length", str(len(response.content)))
        return response


def _too_large(request: HttpRequest) -> HttpResponse | None:
    length = request.META.get("CONTENT_LENGTH") or ""
    is_upload = request.content_type == "multipart/form-data" and not request.path_info.startswith("/api/")
    if not (length.isdecimal() and is_upload):
        return None
    if int(length) > limits.UPLOAD_BYTES.value + _FORM_BYTES:
        return error_response(request, limits.UPLOAD_BYTES.refusal(status=413))
    return None
