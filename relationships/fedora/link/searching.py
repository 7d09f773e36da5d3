"""One search of Fedora, by a pattern of PIDs, carried to its end over a poor connection."""

from collections.abc import Iterator
from datetime import datetime
from statistics import median_high
from typing import NamedTuple

from relationships.fedora.link.answers import Listed
from relationships.fedora.link.calls import Fedora
from relationships.fedora.link.connection import Failure, Outage, SearchFailed
from rucore.formats.records import timestamp

_FRUITLESS_TRIES = 3
# Enough of a listing's creation dates to find their middle.
_SAMPLES = 10_000


class _Span(NamedTuple):
    """The objects created in a span of time; an object never moves from one to another."""

    start: datetime | None = None
    end: datetime | None = None
    tries: int = 0

    def query(self, pattern: str, since: datetime | None) -> str:
        bounds = {"cDate>=": self.start, "cDate<": self.end, "mDate>=": since}
        tests = [f"{test}{timestamp(moment)}" for test, moment in bounds.items() if moment]
        on_pid = ["pid~" + pattern.replace("~", "\\~")] if pattern != "*" or not tests else []
        return " ".join(on_pid + tests)

    def after_failure(self, seen: list[datetime]) -> list["_Span"]:
        later = [created for created in seen if created > min(seen)] if seen else []
        if not later:
            return [self._replace(tries=self.tries + 1)]
        middle = median_high(later)
        return [_Span(middle, self.end), _Span(self.start, middle)]


def pages(fedora: Fedora, pattern: str, since: datetime | None) -> Iterator[list[Listed]]:
    """The objects that match, or those of them modified since a time; some perhaps twice.

    A token works once, so a search whose answer is lost cannot go on. It is begun again as two shorter ones, which
    lets even a very long listing finish. One that Fedora itself fails is never repeated here.
    """
    spans = [_Span()]
    while spans:
        span = spans.pop()
        seen: list[datetime] = []
        try:
            for page in fedora.find(span.query(pattern, since)):
                seen += [listed.created for listed in page]
                seen = seen[::2] if len(seen) > _SAMPLES else seen
                yield page
        except Failure as failure:
            if isinstance(failure, Outage | SearchFailed) or span.tries + 1 >= _FRUITLESS_TRIES:
                raise
            spans += span.after_failure(seen)
