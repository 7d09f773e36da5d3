"""How the link stands, for the command and the pages."""

from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import Any

from django.conf import settings
from django.db.models import Min, QuerySet
from django.utils import timezone

from relationships.fedora.link import damage, pids
from relationships.fedora.link.connection import shown_address
from relationships.fedora.models import Link, Remote, Waiting
from rucore import limits
from rucore.formats.records import timestamp


def failed() -> QuerySet[Waiting]:
    return Waiting.objects.filter(attempts__gt=0).order_by("pid")


def unread() -> QuerySet[Remote]:
    return Remote.objects.filter(to_read=True).exclude(problem="").order_by("pid")


@dataclass
class Status:
    address: str
    link: Link
    pending: int
    failed: int
    waiting_since: datetime | None
    to_read: int
    unread: int
    reserved_pids: int
    damaged: dict[str, str]

    @property
    def listing_problem(self) -> str:
        return damage.STOPPED if damage.is_stopped(self.link) else ""

    def is_at_work(self) -> bool:
        """Whether this is about to change with nobody's help."""
        reading = not self.link.pull_tried or self.to_read > self.unread
        soon = timezone.now() + timedelta(minutes=1)
        return reading or bool(self.link.outage) or Waiting.objects.filter(next_attempt__lte=soon).exists()

    def as_json(self) -> dict[str, Any]:
        most = limits.MAX_PAGE_ROWS.value
        return {
            "pending": self.pending,
            "failed": [
                {"pid": w.pid, "detail": w.problem, "attempts": w.attempts, "next_attempt": timestamp(w.next_attempt)}
                for w in failed()[:most]
            ],
            "unread": [{"pid": row.pid, "detail": row.problem} for row in unread()[:most]],
            "damaged": [{"pid": name, "detail": problem} for name, problem in self.damaged.items()],
            "failed_searches": self.link.failed_searches,
            "truncated": max(self.failed, self.unread) > most,
            "url": self.address or None,
            "waiting_since": self.waiting_since and timestamp(self.waiting_since),
            "last_pull": self.link.pulled and timestamp(self.link.pulled),
            "pull_problem": self.listing_problem or self.link.pull_problem or None,
            "to_read": self.to_read,
            "only_here": self.link.only_here,
            "reserved_pids": self.reserved_pids,
            "purges_for_real": settings.FEDORA_PURGE,
        }


def current() -> Status:
    return Status(
        address=shown_address(),
        link=Link.current(),
        pending=Waiting.objects.count(),
        failed=failed().count(),
        waiting_since=Waiting.objects.aggregate(first=Min("since"))["first"],
        to_read=Remote.objects.filter(to_read=True).count(),
        unread=unread().count(),
        reserved_pids=pids.in_stock(),
        damaged=damage.problems(),
    )
