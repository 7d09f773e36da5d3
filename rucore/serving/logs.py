"""The server's log: one line for each request, and never a secret."""

import logging
import re
import time
from collections.abc import Callable
from urllib.parse import quote

from django.http import HttpRequest, HttpResponse

from rucore.serving.proxy import client_address

_log = logging.getLogger(__name__)
# A key wherever it was pasted, and the query of a request line that the web server quotes in an error.
_SECRET = re.compile(r"(?<=rucore_)[0-9a-f]{16,}|(?<=[?&]key=)[^&\s'\"]+|(?<=[?&]password=)[^&\s'\"]+")
_LONGEST_PATH = 500


class Formatter(logging.Formatter):
    def __init__(self) -> None:
        super().__init__("{asctime} {levelname} {message}", "%Y-%m-%dT%H:%M:%S%z", style="{")

    def format(self, record: logging.LogRecord) -> str:
        return _SECRET.sub("[hidden]", super().format(record))


def has_traceback(record: logging.LogRecord) -> bool:
    """Django reports every 5xx answer, which says no more than the request's own line unless it shows a fault."""
    return bool(record.exc_info)


def is_not_a_stall(record: logging.LogRecord) -> bool:
    """gunicorn reports a client that timed out as if it were a fault."""
    return not (record.exc_info and isinstance(record.exc_info[1], BlockingIOError))


class RequestLogMiddleware:
    """Logs client, actor, method, path, status and time. A query is left out, since it may hold anything."""

    def __init__(self, get_response: Callable[[HttpRequest], HttpResponse]) -> None:
        self.get_response = get_response

    def __call__(self, request: HttpRequest) -> HttpResponse:
        start = time.perf_counter()
        response = self.get_response(request)
        actor = getattr(request, "actor", None)
        _log.info(
            "%s %s %s %s %d %.0fms",
            client_address(request) or "-",
            f"{actor.kind}:{_one_word(actor.name)}" if actor else "-",
            _one_word(request.method or ""),
            _one_word(request.path[:_LONGEST_PATH]),
            response.status_code,
            (time.perf_counter() - start) * 1000,
        )
        return response


def _one_word(text: str) -> str:
    return quote(text, safe="/:@+", errors="replace")
