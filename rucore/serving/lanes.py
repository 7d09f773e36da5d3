"""Each kind of request has a lane, so that waiting writes and slow queries hold up only their own kind.

A thread costs little, and a connection to the database a lot. So the server has many threads, and a lane lends its few
connections to those whose turn has come.
"""

import queue
import re
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import suppress
from typing import Any, NamedTuple

from django.db import connections
from django.http import HttpRequest, StreamingHttpResponse
from django.http.response import HttpResponseBase
from django.urls import Resolver404, resolve

from rucore import limits
from rucore.database import writers
from rucore.database.troubles import locked_out
from rucore.errors import Refusal
from rucore.pages import error_response
from rucore.serving import metrics
from rucore.serving.clients import has_gone


class Share(NamedTuple):
    """Of one web process."""

    at_work: int
    waiting: int
    wait: limits.Limit


SHARES = {
    "read": Share(6, 200, limits.STALL_SECONDS),
    "write": Share(4, 120, limits.WRITE_WAIT_SECONDS),
    "query": Share(4, 60, limits.QUERY_SECONDS),
    "download": Share(3, 20, limits.STALL_SECONDS),
}
# With a few more, which serve static files and turn requests away when every lane is full.
THREADS = sum(share.at_work + share.waiting for share in SHARES.values()) + 8

_BY_PATH = {
    "query": re.compile(r"/(api/sparql|fedora/risearch|query/|oai/?$)"),
    "download": re.compile(r"/(transfer|health)/export/"),
    # These are posted, but write nothing to the store.
    "read": re.compile(r"/(login/|logout/|transfer/jobs/\d+/cancel/)"),
}
_READING = ("GET", "HEAD", "OPTIONS")
# Over in a moment, and too frequent to spend a query on naming each.
_SMALL_WRITE = re.compile(r"/api/relationship/(add|delete|replace)")
_WORTH_COUNTING_SECONDS = 0.1

Databases = dict[str, Any]


def lane_of(request: HttpRequest) -> str:
    usual = "read" if request.method in _READING else "write"
    return next((name for name, paths in _BY_PATH.items() if paths.match(request.path_info)), usual)


class Lane:
    def __init__(self, share: Share) -> None:
        self._places = threading.Semaphore(share.at_work + share.waiting)
        # Last in, first out, so that a quiet site opens few connections.
        self._free: queue.LifoQueue[Databases] = queue.LifoQueue()
        for _ in range(share.at_work):
            self._free.put({})

    def enter(self, seconds: float) -> Databases | None:
        """Give this thread a set of connections, unless too many wait or none comes free in time."""
        if not self._places.acquire(blocking=False):
            return None
        try:
            lent = self._free.get(timeout=seconds)
        except queue.Empty:
            self._places.release()
            return None
        for alias in connections:
            if alias not in lent:
                lent[alias] = connections.create_connection(alias)
                lent[alias].inc_thread_sharing()
            connections[alias] = lent[alias]
        return lent

    def leave(self, lent: Databases) -> None:
        try:
            for alias, database in lent.items():
                del connections[alias]
                database.close_if_unusable_or_obsolete()
        finally:
            self._free.put(lent)
            self._places.release()


class LaneMiddleware:
    def __init__(self, get_response: Callable[[HttpRequest], HttpResponseBase]) -> None:
        self.get_response = get_response
        self._lanes = {name: Lane(share) for name, share in SHARES.items()}

    def __call__(self, request: HttpRequest) -> HttpResponseBase:
        # Another server has its own number of threads, each with its own connection.
        if "gunicorn.socket" not in request.META:
            return self.get_response(request)
        name, start = lane_of(request), time.monotonic()
        lane, most = self._lanes[name], SHARES[name].wait.value
        lent = lane.enter(most)
        waited = time.monotonic() - start
        metrics.LANE_WAITS.labels(name).observe(waited)
        if lent is None:
            # So that it is counted under its route.
            with suppress(Resolver404):
                request.resolver_match = resolve(request.path_info)
            return error_response(request, Refusal("busy", self._why_full(name)))
        try:
            response = self._serve(request, name, waited)
        except BaseException:
            lane.leave(lent)
            raise
        if isinstance(response, StreamingHttpResponse):
            response.streaming_content = _Stream(iter(response), lambda: lane.leave(lent))
        else:
            lane.leave(lent)
        return response

    def _serve(self, request: HttpRequest, name: str, waited: float) -> HttpResponseBase:
        waited_long = waited > _WORTH_COUNTING_SECONDS
        if name == "write":
            # One limit covers the wait here and the wait for the lock.
            writers.wait_at_most(max(limits.WRITE_WAIT_SECONDS.value - waited * waited_long, _WORTH_COUNTING_SECONDS))
            writers.introduce(_described(request))
        elif waited_long and has_gone(request):
            return error_response(request, Refusal("timeout", "The client left before its turn came."))
        return self.get_response(request)

    def _why_full(self, name: str) -> str:
        # Finding out who holds the store may take a connection.
        if name == "write" and (lent := self._lanes["read"].enter(1)):
            try:
                return locked_out()
            finally:
                self._lanes["read"].leave(lent)
        return f"Too many requests of this kind ({name}) are under way. Nothing was changed; try again shortly."


def _described(request: HttpRequest) -> str:
    """For a busy answer, which anyone may get, so only the plain words of the path are kept."""
    if _SMALL_WRITE.fullmatch(request.path_info):
        return "a write of one link"
    parts = [part if re.fullmatch("[a-z-]{0,20}", part) else "*" for part in request.path_info.split("/")[:6]]
    return f"a request to {'/'.join(parts)}"


class _Stream:
    """A body that goes on reading the database, and so keeps its place in the lane until the server closes it."""

    def __init__(self, chunks: Iterator[bytes], leave: Callable[[], None]) -> None:
        self._chunks, self._leave = chunks, [leave]

    def __iter__(self) -> Iterator[bytes]:
        return self._chunks

    def close(self) -> None:
        if self._leave:
            self._leave.pop()()
