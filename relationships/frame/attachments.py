"""Streamed downloads."""

from collections.abc import Generator, Iterator
from itertools import chain

from django.http import StreamingHttpResponse
from django.utils.http import content_disposition_header


def attachment(chunks: Iterator[bytes], content_type: str, name: str) -> StreamingHttpResponse:
    headers = {"Content-Disposition": content_disposition_header(True, name)}
    return StreamingHttpResponse(_Started(chunks), content_type=content_type, headers=headers)


class _Started:
    """Takes the first chunk at once, so that a refusal is shown as a page and not as a broken file."""

    def __init__(self, chunks: Iterator[bytes]) -> None:
        self._first, self._rest = next(chunks, b""), chunks

    def __iter__(self) -> Iterator[bytes]:
        return chain([self._first], self._rest)

    def close(self) -> None:
        """Ends the export's read transaction, even if the browser has gone."""
        if isinstance(self._rest, Generator):
            self._rest.close()
