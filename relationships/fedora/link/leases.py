"""One process at a time sends, and one pulls, whichever nodes they are on."""

import time
import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import timedelta

from django.db.models import Q
from django.db.models.functions import Now

from relationships.fedora.models import Lease

# Short, since the work stops for this long after its holder is killed.
SECONDS = 10.0
POLL_SECONDS = 0.2


class Tenure:
    """A lease as its holder sees it. The database's clock decides, so the nodes' clocks need not agree."""

    def __init__(self, job: str) -> None:
        self._job = job
        self._holder = uuid.uuid4().hex
        self._renewed = -float("inf")

    @property
    def is_held(self) -> bool:
        """Makes no query, so any thread may ask."""
        return time.monotonic() - self._renewed < SECONDS

    def take(self) -> bool:
        Lease.objects.bulk_create([Lease(self._job, self._holder, Now())], ignore_conflicts=True)
        return self._extend(Q(holder=self._holder) | Q(until__lte=Now()))

    def keep(self) -> bool:
        """Renew it when that is due. False once another process has had it."""
        return time.monotonic() - self._renewed < SECONDS / 4 or self._extend(Q(holder=self._holder))

    def give_up(self) -> None:
        self._renewed = -float("inf")
        Lease.objects.filter(job=self._job, holder=self._holder).delete()

    def _extend(self, if_: Q) -> bool:
        asked = time.monotonic()
        until = Now() + timedelta(seconds=SECONDS)
        extended = Lease.objects.filter(if_, job=self._job).update(holder=self._holder, until=until)
        self._renewed = asked if extended else -float("inf")
        return bool(extended)


def is_taken(job: str) -> bool:
    return Lease.objects.filter(job=job, until__gt=Now()).exists()


@contextmanager
def lease(job: str) -> Iterator[Tenure | None]:
    """The lease for a job, or None if another process has it."""
    tenure = Tenure(job)
    if is_taken(job) or not tenure.take():
        yield None
        return
    try:
        yield tenure
    finally:
        tenure.give_up()


@contextmanager
def waited_for(job: str) -> Iterator[Tenure]:
    while True:
        with lease(job) as tenure:
            if tenure:
                yield tenure
                return
        time.sleep(POLL_SECONDS)
