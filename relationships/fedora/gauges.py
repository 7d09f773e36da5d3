"""How the link to Fedora stands, for /metrics."""

from collections.abc import Iterator
from datetime import datetime

from django.utils import timezone

from relationships.fedora.link import status
from rucore.serving.metrics import Gauge


def read() -> Iterator[Gauge]:
    now = status.current()
    yield Gauge("fedora_queue", "Objects whose edits wait to be sent to Fedora.", now.pending)
    yield Gauge("fedora_queue_failed", "Those of them that Fedora has not taken.", now.failed)
    yield Gauge("fedora_queue_age_seconds", "How long the oldest of them has waited.", _age(now.waiting_since))
    yield Gauge("fedora_pull_age_seconds", "Time since the last complete pull.", _age(now.link.pulled))
    yield Gauge("fedora_failed_searches", "Each may have cost Fedora a connection.", now.link.failed_searches)


def _age(since: datetime | None) -> float:
    return (timezone.now() - since).total_seconds() if since else 0
