"""Reading from Fedora: list its objects, then read those that have changed. What is left to read is in the store."""

import time
from collections.abc import Callable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor, wait
from datetime import timedelta

from django.conf import settings
from django.db.models import Exists, OuterRef, QuerySet
from django.utils import timezone

from relationships.fedora.link import damage, outbox
from relationships.fedora.link.answers import Reading
from relationships.fedora.link.calls import Fedora
from relationships.fedora.link.connection import Failure, Outage, as_failure
from relationships.fedora.link.differences import Touched
from relationships.fedora.link.leases import Tenure
from relationships.fedora.link.listing import Listing
from relationships.fedora.link.storing import Pulled, store
from relationships.fedora.models import Link, Remote, Waiting
from rucore.database import sql
from rucore.errors import Refusal
from rucore.formats.records import timestamp
from rucore.objects import storage
from rucore.objects.models import DigitalObject

JOB = "pull"
# Fedora dates a change when its request begins, which for a large upload is long before it can be found.
OVERLAP = timedelta(minutes=15)
# Listing everything, which alone finds purges, takes at most this share of the time between pulls.
SWEEP_SHARE = 1 / 50
# If more than this many, and over half of all, are no longer listed, it is more likely another server.
MANY_GONE = 100
_READ_AT_ONCE = 200

# Takes the stage, how many objects are done, and how many there are if that is known.
Progress = Callable[[str, int, int | None], None]
# The turn at which some reads were started, and those reads.
_Batch = tuple[int, dict[str, Future[Reading | None]]]


class Pull:
    def __init__(self, fedora: Fedora, tenure: Tenure, progress: Progress = lambda *_: None) -> None:
        self.fedora, self.tenure, self.progress = fedora, tenure, progress
        self.result = Pulled()
        # Once all have been listed, an object that was not among them is known to be purged.
        self.has_swept = False

    def run(self, *, sweep: bool = True, allow_purges: bool = False) -> Pulled:
        """Without `sweep`, only recent changes are looked for. A failure of the whole pull is in the result too."""
        try:
            self.fedora.check_all()
            # What an interrupted pull had found comes first, since listing a large repository takes long.
            self._read()
            try:
                self._list(sweep, allow_purges)
            except Failure as failure:
                if not isinstance(failure, Outage):
                    self._read()
                raise
            self._read()
            _refuse_vanishing()
        except Outage as outage:
            self.result.stopped = str(outage)
            Link.record(outage=str(outage), outage_seen=timezone.now())
        except Failure as failure:
            self.result.stopped = str(failure)
            Link.record(outage="", pull_problem=str(failure), pull_tried=timezone.now())
        else:
            counted = {"only_here": only_here().count()} if sweep else {}
            Link.record(outage="", pull_problem="", pulled=timezone.now(), pull_tried=timezone.now(), **counted)
        self.result.failed |= damage.problems()
        return self.result

    def _list(self, sweep: bool, allow_purges: bool) -> None:
        link, began, started = Link.current(), self.fedora.clock, time.monotonic()
        since = link.listed - OVERLAP if link.listed and not sweep else None
        if since is None:
            link.sweep += 1
            Link.record(sweep=link.sweep)
        count = 0

        def listed(more: int) -> None:
            nonlocal count
            count += more
            self.progress("Listing", count, None)
            self.tenure.keep()

        Listing(self.fedora, since, link.sweep, listed).run()
        Link.record(listed=began)
        if since is None:
            Link.record(next_sweep=timezone.now() + timedelta(seconds=(time.monotonic() - started) / SWEEP_SHARE))
            _doubt_unlisted(link.sweep, allow_purges)
            self.has_swept = True

    def _read(self) -> None:
        total, done = Remote.objects.filter(to_read=True).count(), 0
        pool = ThreadPoolExecutor(settings.FEDORA_CONNECTIONS)
        try:
            for turn, reads in _one_ahead(self._start_reads(pool)):
                self._finish_reads(turn, reads)
                done += len(reads)
                self.progress("Reading", done, max(total, done))
        finally:
            pool.shutdown(wait=False, cancel_futures=True)

    def _start_reads(self, pool: ThreadPoolExecutor) -> Iterator[_Batch]:
        queue = Remote.objects.filter(to_read=True).order_by("pid").values_list("pid", flat=True)
        after = ""
        while pids := list(queue.filter(pid__gt=after)[:_READ_AT_ONCE]):
            after, turn = pids[-1], Link.current().turn
            yield (
                turn,
                {pid: pool.submit(self.fedora.read_patiently, pid) for pid in pids if pid not in self.result.failed},
            )

    def _finish_reads(self, turn: int, reads: dict[str, Future[Reading | None]]) -> None:
        outage = None
        waiting = set(reads.values())
        while waiting and not outage:
            done, waiting = wait(waiting, timeout=1)
            outage = next((error for future in done if isinstance(error := future.exception(), Outage)), None)
            self.tenure.keep()
        found: dict[str, Reading | Failure | None] = {}
        for pid, future in reads.items():
            if future not in waiting and not isinstance(error := future.exception(), Outage):
                found[pid] = as_failure(error, pid) if error else future.result()
        store(found | self._not_purged([pid for pid, read in found.items() if read is None]), turn, self.result)
        if outage:
            raise outage

    def _not_purged(self, absent: list[str]) -> dict[str, Failure]:
        """Of the objects held here that Fedora did not give, those that may only have lost their files."""
        unlistable = damage.unlistable() if absent else ()
        doubted = storage.labels(pid for pid in absent if not self.has_swept or pid.startswith(unlistable))
        kept = {}
        for pid in doubted:
            try:
                if not Listing(self.fedora, None, Link.current().sweep, self._keep_lease).is_purged(pid):
                    kept[pid] = Failure("Fedora has lost its file.")
            except Outage:
                raise
            except Failure as failure:
                kept[pid] = Failure(f"Fedora does not give it, and could not say whether it was purged. {failure}")
        return kept

    def _keep_lease(self, _: int) -> None:
        self.tenure.keep()


def _one_ahead(items: Iterator[_Batch]) -> Iterator[_Batch]:
    """Start each batch of reads before the last is stored, so that Fedora and the store work at the same time."""
    current = next(items, None)
    while current is not None:
        following = next(items, None)
        yield current
        current = following


def _doubt_unlisted(sweep: int, allow_purges: bool) -> None:
    """An object that is no longer listed is read once more, and only Fedora's 404 removes it."""
    unlisted = Remote.objects.filter(sweep__lt=sweep)
    gone = unlisted.count()
    too_many = gone > MANY_GONE and gone * 2 > Remote.objects.count() and not allow_purges
    with outbox.locked():
        Link.record(vanished=gone if too_many else 0)
        if gone and not too_many:
            unlisted.update(to_read=True)


def _refuse_vanishing() -> None:
    if gone := Link.current().vanished:
        raise Failure(
            f"Fedora no longer lists {gone:,} objects, over half of those that it had, so none was removed. "
            "If it is the right server and they were purged, run `rucore fedora pull --allow-purges`."
        )


def ask_for_one() -> None:
    """Have the background look for recent changes now."""
    Link.record(pull_tried=None)


def read_all_again() -> None:
    with outbox.locked():
        Remote.objects.update(to_read=True)


def only_here() -> QuerySet[DigitalObject]:
    """Objects that Fedora lacks and is not about to get: those from before the link."""
    return DigitalObject.objects.exclude(Exists(Remote.objects.filter(pid=OuterRef("pid")))).exclude(
        Exists(Waiting.objects.filter(pid=OuterRef("pid")))
    )


def queue_only_here() -> None:
    """Have them sent as new objects. One that Fedora turns out to have is not written over."""
    if not Link.current().pulled:
        raise Refusal("invalid", "Which objects Fedora lacks is not known yet. Run `rucore fedora pull` first.")
    after = ""
    while True:
        with outbox.locked() as edit:
            found = dict(only_here().filter(pid__gt=after).order_by("pid").values_list("pid", "created")[: sql.CHUNK])
            notes = {pid: Touched(created={timestamp(created)}) for pid, created in found.items()}
            outbox.leave(notes, edit.last_change, edit.time)
        if not found:
            break
        after = max(found)
    Link.record(only_here=0)
