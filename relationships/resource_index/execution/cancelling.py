"""Stopping PostgreSQL's work on a query whose client has gone, while the query's own thread waits for it."""

import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any

import psycopg

from relationships.resource_index.budget import SECONDS_BETWEEN_LOOKS, Deadline

_SECONDS_TO_CANCEL = 2
_lock = threading.Lock()
# Each has a lock that is held while it is being cancelled, so that a cancellation never meets the next statement.
_running: dict[psycopg.Connection[Any], tuple[Deadline, threading.Lock]] = {}
# One serves the whole process, since starting a thread takes as long as most queries do.
_watcher: threading.Thread | None = None


@contextmanager
def cancelled_when_abandoned(connection: psycopg.Connection[Any], deadline: Deadline) -> Iterator[None]:
    global _watcher
    if not deadline.has_gone:
        yield
        return
    cancelling = threading.Lock()
    with _lock:
        _running[connection] = deadline, cancelling
        if not _watcher or not _watcher.is_alive():
            _watcher = threading.Thread(target=_watch, name="abandoned queries", daemon=True)
            _watcher.start()
    try:
        yield
    finally:
        with cancelling, _lock:
            del _running[connection]


def _watch() -> None:
    while True:
        time.sleep(SECONDS_BETWEEN_LOOKS)
        with _lock:
            running = list(_running.items())
        for connection, entry in running:
            deadline, cancelling = entry
            with cancelling, suppress(psycopg.Error):
                if _running.get(connection) is entry and deadline.passed():
                    connection.cancel_safe(timeout=_SECONDS_TO_CANCEL)
