"""Bodies sent in chunks, as Java's and Node's clients do by default."""

from io import BytesIO

from django.http import HttpRequest

from rucore.errors import Refusal
from rucore.limits import Limit


def join_chunks(request: HttpRequest, limit: Limit) -> None:
    """Give a chunked body a length, since Django reads nothing of one that has none."""
    if "chunked" not in request.META.get("HTTP_TRANSFER_ENCODING", "").lower():
        return
    try:
        joined = request.META["wsgi.input"].read(limit.value + 1)
    except OSError:
        raise Refusal(
            "invalid", "The chunked body is broken or cut short. Nothing was changed; send it again."
        ) from None
    limit.check(len(joined), status=413)
    request.META["CONTENT_LENGTH"] = str(len(joined))
    request._stream = BytesIO(joined)
