"""Objects that make Fedora's search fail, and the count of such failures.

Fedora opens each object that it lists. One lost or corrupt file fails the page, and leaks one of Fedora's 100 database
connections until it is restarted. With none left it hangs, for every client.
"""

from collections.abc import Collection
from datetime import datetime

from django.db import transaction
from django.db.models import F

from relationships.fedora.link import outbox
from relationships.fedora.link.connection import Failure
from relationships.fedora.models import Damage, Link, Remote

# Other clients' searches leak too, so most of the pool is left to them.
MOST_FAILED_SEARCHES = 30
STOPPED = (
    f"Listing has stopped, because {MOST_FAILED_SEARCHES} searches of Fedora have failed. Each may have cost it a "
    "database connection, and at 100 it hangs. Edits are still sent, but changes made there are not seen. Mend the "
    "objects that Fedora's log names, restart Fedora, and run `rucore fedora pull --restarted`."
)


def is_stopped(link: Link) -> bool:
    return link.failed_searches >= MOST_FAILED_SEARCHES


def require_allowance() -> None:
    if is_stopped(Link.current()):
        raise Failure(STOPPED)


def count(failures: int) -> None:
    Link.record(failed_searches=F("failed_searches") + failures)


def to_avoid(since: datetime | None) -> set[str]:
    """Nothing can write to a damaged object, so a search for changes since it was found does not meet it."""
    found = Damage.objects.exclude(found__lt=since) if since else Damage.objects.all()
    return set(found.values_list("name", flat=True))


def always_avoid(names: Collection[str]) -> None:
    Damage.objects.filter(name__in=names).update(found=None)


def note_object(pid: str, why: str, found: datetime, *, unreadable: bool) -> str:
    problem = f"It is damaged in Fedora, whose search fails on it. Restore its files there. {why}"
    with transaction.atomic():
        Damage.objects.update_or_create(
            name=pid, defaults={"problem": problem, "found": found, "unreadable": unreadable}
        )
        Remote.objects.update_or_create(
            pid=pid, defaults={"to_read": True}, create_defaults={"to_read": True, "sweep": Link.current().sweep}
        )
    return problem


def note_prefix(prefix: str, found: datetime) -> None:
    problem = (
        f"An object whose PID begins with {prefix} is damaged in Fedora, and Fedora's own log says which. "
        "New objects with such PIDs are read only when something names them."
    )
    Damage.objects.update_or_create(name=f"{prefix}*", defaults={"problem": problem, "found": found})


def problems(names: Collection[str] | None = None) -> dict[str, str]:
    found = Damage.objects.all() if names is None else Damage.objects.filter(name__in=names)
    return dict(found.order_by("name").values_list("name", "problem"))


def unlistable() -> tuple[str, ...]:
    """The beginnings of PIDs under which nothing is listed."""
    return tuple(name[:-1] for name in problems() if name.endswith("*"))


def mended(pids: Collection[str]) -> None:
    """These were read whole. For one that always could be, that proves nothing."""
    Damage.objects.filter(name__in=pids, unreadable=True).delete()


def forget() -> None:
    """Fedora has been restarted, so it has all its connections again, and what was damaged may be mended or gone."""
    with outbox.locked():
        Damage.objects.all().delete()
        Link.record(failed_searches=0, pull_problem="")
