"""Who holds the store, and how long the others wait for it."""

import logging
from collections.abc import Callable
from typing import Any, NamedTuple

from django.db import Error, connection

log = logging.getLogger(__name__)

# Each is told the seconds that a write waited for the lock.
wait_listeners: list[Callable[[float], None]] = []


class Holder(NamedTuple):
    name: str
    seconds: float


def introduce(name: str) -> None:
    """Say what this connection is doing, such as "job 12", for those whom its writes keep waiting."""
    _database().introduce(name)


def wait_at_most(seconds: float) -> None:
    """For this connection's writes, from now on."""
    _database().wait_at_most(seconds)


def note_wait(seconds: float) -> None:
    for listener in wait_listeners:
        listener(seconds)


def report_holder() -> str:
    """A sentence for a write that gave up, which is logged too. Empty if the holder has just let go."""
    try:
        holder: Holder | None = _database().holder()
    except (Error, OSError):
        holder = None
    if not holder:
        return ""
    sentence = f"The store is held by {holder.name or 'another program'}, for {holder.seconds:.0f} seconds so far."
    log.warning("A write gave up waiting. %s", sentence)
    return sentence


def _database() -> Any:
    """Both of our backends have the methods used here."""
    return connection
