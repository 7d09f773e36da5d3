"""Running one job, and recording how it ended."""

import logging
import time
from collections.abc import Iterable
from contextlib import closing
from typing import Any

from django.db import Error, connection, transaction
from django.utils import timezone

from relationships.jobs import channel, kinds, uploads
from relationships.jobs.channel import Progress
from relationships.jobs.models import Job
from rucore import limits
from rucore.database import sql, writers
from rucore.database.opening import as_refusal

logger = logging.getLogger(__name__)

# (level, row or file, PID, code, detail)
ProblemRow = tuple[str, str, str, str, str]

_SECONDS_BETWEEN_LOOKS = 0.2


class Cancelled(Exception):
    pass


class Watch:
    """Tells a job's progress and looks for a wish to cancel it, a few times a second at most."""

    def __init__(self, job: Job) -> None:
        self._job, self._live = job, channel.live(job)
        self._stage, self._next_look = "", 0.0

    def note(self, stage: str, done: int = 0, total: int = 0) -> None:
        if self._is_due(stage, done == total):
            self._stage, self._next_look = stage, time.monotonic() + _SECONDS_BETWEEN_LOOKS
            self._live.publish("progress", Progress(stage, done, total))

    def step(self, stage: str, done: int = 0, total: int = 0) -> None:
        """As `note`, but stops the job if someone has cancelled it."""
        if self._is_due(stage, done == total):
            self.note(stage, done, total)
            if channel.cancel_asked(self._job):
                raise Cancelled

    def done(self, outcome: str, **report: Any) -> None:
        """Record that the job is done. Call it in the transaction that saves the change, so no crash parts them."""
        end(self._job, Job.State.DONE, outcome, **report)

    def close(self) -> None:
        self._live.close()

    def _is_due(self, stage: str, is_last: bool) -> bool:
        return is_last or stage != self._stage or time.monotonic() >= self._next_look


def run(job: Job) -> None:
    """A lost connection is let through, since the turn went with it: a worker will start the job again."""
    writers.introduce(f"job {job.pk} ({job.kind})")
    # After a failed rollback Django connects afresh without a word.
    began_on = connection.connection
    with closing(Watch(job)) as watch:
        try:
            _run_when_free(job, watch)
        except Cancelled:
            end(job, Job.State.CANCELLED, f"Cancelled. {what_stands(job)}")
        except Exception as error:
            if isinstance(error, Error) and not (connection.connection is began_on and connection.is_usable()):
                raise
            end(job, Job.State.FAILED, f"{_cause(job, error)} {what_stands(job)}")
    channel.live(job).forget()


def _cause(job: Job, error: Exception) -> str:
    if refusal := as_refusal(error):
        return refusal.detail
    logger.error("Job %s failed", job.pk, exc_info=error)
    return "Something went wrong on our side, and the server's log has the cause."


def _run_when_free(job: Job, watch: Watch) -> None:
    watch.step("Starting")
    while True:
        try:
            job.change(state=Job.State.RUNNING)
            kinds.named(job.kind).run(job, watch)
            return
        except Error as error:
            refusal = as_refusal(error)
            if not refusal or limits.WRITE_WAIT_SECONDS.setting not in refusal.detail:
                raise
            watch.step("Waiting for another write to finish")


def end(job: Job, state: str, outcome: str, problems: Iterable[ProblemRow] = (), **report: Any) -> None:
    with transaction.atomic():
        for chunk in sql.chunks(enumerate(problems, 1), 10_000):
            rows = [(job.pk, number, *map(_storable, problem)) for number, problem in chunk]
            sql.insert("job_problem", "job_id, number, level, place, pid, code, detail", rows)
        job.change(state=state, outcome=outcome, report=report, finished=timezone.now())
        if state == Job.State.DONE and not job.dry_run:
            uploads.release(job.upload)


def _storable(text: str) -> str:
    return text.encode(errors="replace").decode().replace("\0", "?")


def what_stands(job: Job) -> str:
    """Of a job that stopped early."""
    begun = job.state == Job.State.RUNNING or job.interruptions
    if begun and not job.dry_run and kinds.named(job.kind).saves_in_parts(job):
        return "Objects loaded until then are kept, and running it again loads the rest."
    return "Nothing was changed."
