"""Emptying the outbox: which objects are due, several at a time, and what is remembered of each attempt."""

import time
from collections.abc import Callable, Collection
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from dataclasses import dataclass, field
from datetime import timedelta

from django.conf import settings
from django.db.models import Q, QuerySet
from django.utils import timezone

from relationships.fedora.link import copies, damage, outbox, suspects
from relationships.fedora.link.calls import Fedora
from relationships.fedora.link.connection import Failure, Outage, SearchFailed, as_failure
from relationships.fedora.link.copies import Copy
from relationships.fedora.link.leases import POLL_SECONDS, Tenure, lease
from relationships.fedora.link.sending import Parcel, send
from relationships.fedora.models import Link, Note, Remote, Tombstone, Waiting

JOB = "push"
# An object is sent once its edits pause, so that a run of them makes one write; but it waits no longer than this.
QUIET = timedelta(seconds=2)
LONGEST_WAIT = timedelta(seconds=60)
LONGEST_BACK_OFF = timedelta(minutes=15)
_CLAIMED_AT_ONCE = 25


@dataclass
class Pushed:
    sent: int = 0
    failed: dict[str, str] = field(default_factory=dict)
    outage: str = ""
    # Stopped by an outage, or because another process took over.
    unfinished: bool = False


def back_off(attempts: int) -> timedelta:
    return min(timedelta(seconds=2 ** min(attempts, 20)), LONGEST_BACK_OFF)


def due() -> QuerySet[Waiting]:
    now = timezone.now()
    return Waiting.objects.filter(Q(edited__lte=now - QUIET) | Q(since__lte=now - LONGEST_WAIT), next_attempt__lte=now)


def push_due(fedora: Fedora) -> Pushed:
    """Send what is due, unless another process is at it."""
    if due().exists():
        with lease(JOB) as tenure:
            if tenure:
                return _Round(fedora, tenure, due).run(go_on=LONGEST_WAIT)
    return Pushed()


def push_all(fedora: Fedora, progress: Callable[[int], None] = lambda done: None) -> Pushed:
    """Try all that is waiting now, due or not."""
    last_note = Note.objects.order_by("id").values_list("id", flat=True).last() or 0
    ours = Note.objects.filter(id__lte=last_note)
    while ours.exists():
        with lease(JOB) as tenure:
            if tenure:
                return _Round(fedora, tenure, Waiting.objects.all, progress).run()
        time.sleep(POLL_SECONDS)
    return Pushed()


def retry_now(pids: Collection[str] | None = None) -> None:
    waiting = Waiting.objects.all() if pids is None else Waiting.objects.filter(pid__in=pids)
    with outbox.locked():
        waiting.filter(next_attempt__gt=timezone.now()).update(next_attempt=timezone.now())


def discard(pid: str) -> bool:
    """Give up an object's unsent edits. The next pull makes it as Fedora has it, or removes it if Fedora has none."""
    with outbox.locked():
        if not Waiting.objects.filter(pid=pid).delete()[0]:
            return False
        Note.objects.filter(pid=pid).delete()
        Tombstone.objects.filter(pid=pid).delete()
        _read_again([pid])
    return True


class _Round:
    """One pass over the waiting objects, in the order of their PIDs. A slow one holds up only its own thread."""

    def __init__(
        self,
        fedora: Fedora,
        tenure: Tenure,
        waiting: Callable[[], QuerySet[Waiting]],
        progress: Callable[[int], None] = lambda done: None,
    ) -> None:
        self.fedora, self.tenure, self.waiting, self.progress = fedora, tenure, waiting, progress
        self.result = Pushed()
        self.running: dict[Future[bool], Parcel] = {}
        self.rows: dict[str, Waiting] = {}
        self.after: str | None = ""

    def run(self, go_on: timedelta = timedelta()) -> Pushed:
        """For as long as `go_on`, objects that fall due while a slow one is being sent are taken up too."""
        pool = ThreadPoolExecutor(settings.FEDORA_CONNECTIONS)
        end = timezone.now() + go_on
        try:
            while self.after is not None or self.running:
                if not self.tenure.keep() or self.result.outage:
                    self._stop()
                elif self.after is None and timezone.now() < end and self._unclaimed().exists():
                    self.after = ""
                if self.after is not None and len(self.running) <= settings.FEDORA_CONNECTIONS:
                    self.running |= {pool.submit(self._send, parcel): parcel for parcel in self._claim(self.after)}
                wait(self.running, timeout=1, return_when=FIRST_COMPLETED)
                # Gather a few more, to spare transactions.
                self._settle(wait(self.running, timeout=0.05).done)
        finally:
            pool.shutdown(wait=False, cancel_futures=True)
        return self.result

    def _send(self, parcel: Parcel) -> bool:
        return send(self.fedora, parcel, lambda: self.tenure.is_held)

    def _stop(self) -> None:
        self.after, self.result.unfinished = None, True
        for future in self.running:
            future.cancel()

    def _unclaimed(self) -> QuerySet[Waiting]:
        return self.waiting().exclude(pid__in=self.rows)

    def _claim(self, after: str) -> list[Parcel]:
        with outbox.locked():
            rows = {row.pid: row for row in self._unclaimed().filter(pid__gt=after).order_by("pid")[:_CLAIMED_AT_ONCE]}
            self.after = max(rows) if len(rows) == _CLAIMED_AT_ONCE else None
            self.rows |= rows
            parcels = _parcels(rows)
            # Saved first, since this process may die in the middle of a write.
            doubts = [Waiting(p.pid, in_doubt=rows[p.pid].in_doubt or p.unsent.last_note) for p in parcels]
            Waiting.objects.bulk_update(doubts, ["in_doubt"])
        return parcels

    def _settle(self, done: set[Future[bool]]) -> None:
        done |= {future for future in self.running if future.cancelled()}
        if not done:
            return
        delivered: list[tuple[Parcel, bool]] = []
        with outbox.locked():
            for future in done:
                parcel = self.running.pop(future)
                row = self.rows.pop(parcel.pid)
                error = None if future.cancelled() else future.exception()
                if not future.cancelled() and not error:
                    delivered.append((parcel, future.result()))
                    continue
                if not parcel.wrote:
                    Waiting.objects.filter(pid=row.pid).update(in_doubt=row.in_doubt)
                if error:
                    self._fail(row, as_failure(error, row.pid))
            _clear(delivered)
            if delivered or self.result.outage:
                Link.record(outage=self.result.outage, outage_seen=timezone.now())
        self.result.sent += len(delivered)
        self.progress(self.result.sent + len(self.result.failed))

    def _fail(self, row: Waiting, error: Failure) -> None:
        problem = str(error)
        if isinstance(error, Outage):
            self.result.outage = problem
        if isinstance(error, SearchFailed):
            damage.count(1)
            if suspects.lost(error.answer) == row.pid:
                problem = damage.note_object(row.pid, problem, self.fedora.clock, unreadable=True)
        self.result.failed[row.pid] = problem
        # In an outage the whole link backs off, and all can go as soon as it is over.
        delay = timedelta() if isinstance(error, Outage) else back_off(row.attempts + 1)
        Waiting.objects.filter(pid=row.pid).update(
            attempts=row.attempts + 1, problem=problem, next_attempt=timezone.now() + delay
        )


def _parcels(rows: dict[str, Waiting]) -> list[Parcel]:
    notes, here = outbox.unsent(rows), copies.stored(rows)
    graves = Tombstone.objects.in_bulk(rows.keys() - here.keys())
    known = set(Remote.objects.filter(pid__in=rows).values_list("pid", flat=True))
    damaged, may_search = damage.problems(rows), not damage.is_stopped(Link.current())
    parcels = []
    for pid, row in rows.items():
        grave = graves.get(pid)
        ours = _as_deleted(Copy.loads(grave.copy)) if grave else here.get(pid)
        if not ours or pid not in notes:
            # Purged while the site was not linked, so there is nothing left to send.
            discard(pid)
            continue
        destroy = bool(grave and grave.destroy and settings.FEDORA_PURGE)
        fence = 0 < row.in_doubt < notes[pid].last_note
        parcels.append(
            Parcel(ours, notes[pid], bool(grave), destroy, pid in known, fence, damaged.get(pid, ""), may_search)
        )
    return parcels


def _as_deleted(copy: Copy) -> Copy:
    return copy._replace(record=copy.record._replace(state="Deleted"))


def _clear(delivered: list[tuple[Parcel, bool]]) -> None:
    """Forget the notes that were sent. Any made meanwhile go on waiting."""
    if not delivered:
        return
    pids = [parcel.pid for parcel, _ in delivered]
    for parcel, _ in delivered:
        Note.objects.filter(pid=parcel.pid, id__lte=parcel.unsent.last_note).delete()
    edited = set(Note.objects.filter(pid__in=pids).values_list("pid", flat=True))
    Waiting.objects.filter(pid__in=set(pids) - edited).delete()
    Waiting.objects.filter(pid__in=edited).update(since=timezone.now(), attempts=0, problem="", in_doubt=0)
    Tombstone.objects.filter(pid__in={parcel.pid for parcel, there in delivered if not there} - edited).delete()
    _read_again(pids)


def _read_again(pids: list[str]) -> None:
    turn, sweep = Link.next_turn(), Link.current().sweep
    Remote.objects.bulk_create(
        [Remote(pid, to_read=True, sweep=sweep, turn=turn) for pid in pids],
        update_conflicts=True,
        unique_fields=["pid"],
        update_fields=["to_read", "turn"],
    )
