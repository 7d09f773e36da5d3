"""Finding out which objects Fedora has, and which of them have changed. Only findObjects is used, never the index."""

from collections.abc import Iterator
from datetime import datetime
from statistics import median_high
from typing import NamedTuple

from relationships.fedora.link import outbox
from relationships.fedora.link.answers import Listed
from relationships.fedora.link.calls import Fedora
from relationships.fedora.link.connection import Failure, Outage
from relationships.fedora.models import Remote
from rucore.formats.records import timestamp
from rucore.objects.models import DigitalObject

_FRUITLESS_TRIES = 3
# Enough of a listing's creation dates to find their middle.
_SAMPLES = 10_000


class _Span(NamedTuple):
    """The objects created in a span of time; an object never moves from one to another."""

    start: datetime | None = None
    end: datetime | None = None
    tries: int = 0

    def query(self, since: datetime | None) -> str:
        bounds = {"cDate>=": self.start, "cDate<": self.end, "mDate>=": since}
        return " ".join(f"{test}{timestamp(moment)}" for test, moment in bounds.items() if moment) or "pid~*"

    def after_failure(self, seen: list[datetime]) -> list["_Span"]:
        later = [created for created in seen if created > min(seen)] if seen else []
        if not later:
            return [self._replace(tries=self.tries + 1)]
        middle = median_high(later)
        return [_Span(middle, self.end), _Span(self.start, middle)]


def pages(fedora: Fedora, since: datetime | None) -> Iterator[list[Listed]]:
    """Every object, or those modified since a time; some perhaps twice.

    A token works once, so a search whose answer is lost cannot go on. It is begun again as two shorter ones,
    which lets even a very long listing finish over a poor connection.
    """
    spans = [_Span()]
    while spans:
        span = spans.pop()
        seen: list[datetime] = []
        try:
            for page in fedora.find(span.query(since)):
                seen += [listed.created for listed in page]
                seen = seen[::2] if len(seen) > _SAMPLES else seen
                yield page
        except Failure as failure:
            if isinstance(failure, Outage) or span.tries + 1 >= _FRUITLESS_TRIES:
                raise
            spans += span.after_failure(seen)


def remember(page: list[Listed], sweep: int) -> None:
    """Note that Fedora has these objects, and mark those whose copy here is older."""
    modified = {listed.pid: listed.modified for listed in page}
    with outbox.locked():
        known = {row.pid: row for row in Remote.objects.filter(pid__in=modified)}
        Remote.objects.filter(pid__in=known, sweep__lt=sweep).update(sweep=sweep)
        Remote.objects.filter(pid__in=[p for p, row in known.items() if row.modified != modified[p]]).update(
            to_read=True
        )
        # An object loaded from Fedora's own files need not be read again.
        new = modified.keys() - known.keys()
        loaded = DigitalObject.objects.filter(
            pid__in=new,
            origin__startswith="foxml",
        ).values_list("pid", "modified")
        current = {pid for pid, date in loaded if date == modified[pid]}
        Remote.objects.bulk_create(
            Remote(pid, modified[pid] if pid in current else None, pid not in current, sweep) for pid in new
        )
