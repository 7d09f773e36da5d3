"""Sending an answer while it is still being read."""

from collections.abc import Iterator

from django.http import HttpResponse, StreamingHttpResponse
from django.http.response import HttpResponseBase

from relationships.resource_index.answers import Answer

# An answer of up to this many characters is sent whole, so that its failure can still be an error status.
_HELD_BACK = 1_000_000
_CHUNK = 64_000


def respond(answer: Answer, pieces: Iterator[str], content_type: str) -> HttpResponseBase:
    """Send the text that a writer makes of an answer, and close the answer.

    A failure after the first part has gone breaks the connection, so that no client takes a part for the whole.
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
        while chunk := _gather(self._pieces, _CHUNK):
            yield chunk


def _gather(pieces: Iterator[str], size: int) -> str:
    gathered = []
    for piece in pieces:
        gathered.append(piece)
        size -= len(piece)
        if size <= 0:
            break
    return "".join(gathered)
