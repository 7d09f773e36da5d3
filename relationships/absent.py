"""Giving a linked Fedora the chance to supply an object that the store lacks."""

from collections.abc import Callable
from typing import TypeVar

from django.dispatch import Signal

from rucore.errors import Refusal

T = TypeVar("T")

# Sent with `pid`, outside any edit. A receiver returns True if it has brought the object into the store.
wanted = Signal()

_MOST_FETCHED = 50


def fetching(attempt: Callable[[], T]) -> T:
    """Run an action; if it lacks an object that can be fetched, run it again."""
    fetched: set[str] = set()
    while True:
        try:
            return attempt()
        except Refusal as refusal:
            pid = refusal.extra.get("pid")
            if refusal.code != "unknown-object" or not pid or pid in fetched or len(fetched) >= _MOST_FETCHED:
                raise
            fetched.add(pid)
            if not any(answer for _, answer in wanted.send(None, pid=pid)):
                raise
