"""Sending an answer while it is still being read."""

import errno
import logging
from collections.abc import Iterator
from contextlib import AbstractContextManager

from django.http import HttpRequest, HttpResponse, StreamingHttpResponse
from django.http.response import HttpResponseBase

from relationships.resource_index import budget
from relationships.resource_index.answers import Answer
from rucore.errors import Refusal
from rucore.serving import clients

log = logging.getLogger(__name__)

# An answer of up to this many characters is sent whole, so that its failure can still be an error status.
_HELD_BACK = 1_000_000
_CHUNK = 64_000


def while_client_waits(request: HttpRequest) -> AbstractContextManager[None]:
    """A query that is begun inside stops once the client has closed its connection."""
    return budget.until(lambda: clients.has_gone(request))


def respond(answer: Answer, pieces: Iterator[str], content_type: str) -> HttpResponseBase:
    """Send the text that a writer makes of an answer, and close the answer.

    After the first part has gone, a refusal is the last line, and the connection is then broken off, so that no
    client takes a part for the whole.
    """
    try:
        first = _gather(pieces, _HELD_BACK)
    except BaseException:
        answer.close()
        raise
    if len(first) < _HELD_BACK:
        answer.close()
        return HttpResponse(first, content_type=content_type)
    return StreamingHttpResponse(_Body(answer, first, pieces), content_type=content_type)


class _Body:
    """Not a generator, whose clean-up would not run if the response were closed before its first chunk."""

    def __init__(self, answer: Answer, first: str, pieces: Iterator[str]) -> None:
        self.close = answer.close
        self._first, self._pieces = first, pieces

    def __iter__(self) -> Iterator[str]:
        yield self._first
        try:
            while chunk := _gather(self._pieces, _CHUNK):
                yield chunk
        except Refusal as refusal:
            log.warning("An answer was cut short. %s", refusal.detail)
            yield f"\nERROR: This answer is incomplete. {refusal.detail}\n"
            # The one error for which the server drops the connection without logging a fault.
            raise ConnectionResetError(errno.ECONNRESET, refusal.detail) from None


def _gather(pieces: Iterator[str], size: int) -> str:
    gathered = []
    for piece in pieces:
        gathered.append(piece)
        size -= len(piece)
        if size <= 0:
            break
    return "".join(gathered)
