"""The link's work while `serve` runs."""

import logging
import threading
import time
from collections.abc import Callable
from datetime import timedelta

from django.conf import settings
from django.db import Error, connection
from django.utils import timezone

from relationships.fedora.link import pids, pull, push
from relationships.fedora.link.calls import Fedora
from relationships.fedora.link.connection import Failure
from relationships.fedora.link.leases import lease
from relationships.fedora.models import Link
from rucore.errors import Refusal

log = logging.getLogger(__name__)

_PAUSE_SECONDS = 0.5
_LONGEST_PAUSE_SECONDS = 30


def keep_pushing(fedora: Fedora) -> None:
    # On its own thread, so that a long queue to send never leaves the site short of PIDs.
    threading.Thread(target=_repeat, args=(lambda: _restock(fedora),), daemon=True).start()
    _repeat(lambda: _push(fedora))


def keep_pulling(fedora: Fedora) -> None:
    _repeat(lambda: pull_if_due(fedora))


def pull_if_due(fedora: Fedora) -> str:
    link, now = Link.current(), timezone.now()
    if link.pull_tried and now - link.pull_tried < timedelta(seconds=settings.FEDORA_PULL_SECONDS):
        return ""
    with lease(pull.JOB) as tenure:
        if not tenure:
            return ""
        return pull.Pull(fedora, tenure).run(sweep=not link.next_sweep or link.next_sweep <= now).stopped


def _push(fedora: Fedora) -> str:
    pushed = push.push_due(fedora)
    if not pushed.outage:
        for pid, problem in pushed.failed.items():
            log.warning("%s was not sent to Fedora. %s", pid, problem)
    return pushed.outage


def _restock(fedora: Fedora) -> str:
    try:
        pids.restock(fedora)
    except Failure as failure:
        return f"No PIDs could be reserved. {failure}"
    return ""


def _repeat(step: Callable[[], str]) -> None:
    """A step returns its problem, if it has one. Pauses grow while that lasts, and it is logged once."""
    pause, last = _PAUSE_SECONDS, ""
    while True:
        try:
            problem = step()
        except (Error, Refusal) as error:
            connection.close()
            problem = f"The link to Fedora could not use the store: {error}"
        if problem and problem != last:
            log.warning("%s", problem)
        pause, last = min(pause * 2, _LONGEST_PAUSE_SECONDS) if problem else _PAUSE_SECONDS, problem
        time.sleep(pause)
