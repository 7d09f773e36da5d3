"""The process that runs jobs, one at a time and in the order that they came."""

import logging
import time
from datetime import timedelta
from typing import NoReturn

from django.db import Error, close_old_connections, connection, transaction
from django.utils import timezone

from relationships.jobs import channel, running
from relationships.jobs.models import Job, UploadPart
from rucore import limits
from rucore.access import sign_ins
from rucore.database import sql
from rucore.database.beside import sole_turn

logger = logging.getLogger(__name__)

# A job that itself brings the worker down, as by using up the memory, must not do so for ever.
MOST_INTERRUPTIONS = 3
_POLL_SECONDS = 0.5
_SECONDS_AFTER_TROUBLE = 2
_SECONDS_BETWEEN_PRUNINGS = 3600


def work_for_ever() -> NoReturn:
    next_pruning, in_trouble = 0.0, False
    while True:
        try:
            close_old_connections()
            while work_once():
                pass
            if time.monotonic() >= next_pruning:
                prune()
                sign_ins.prune()
                next_pruning = time.monotonic() + _SECONDS_BETWEEN_PRUNINGS
            in_trouble = False
        except Error as error:
            if not in_trouble:
                logger.warning("Jobs are waiting for the database: %s", error)
            in_trouble = True
            connection.close()
        time.sleep(_SECONDS_AFTER_TROUBLE if in_trouble else _POLL_SECONDS)


def work_once() -> bool:
    """Run the next job, if there is one and no other worker is busy. With none, this is one small read."""
    if not sql.rows("SELECT 1 FROM job WHERE state IN ('waiting', 'running') LIMIT 1"):
        return False
    with sole_turn("rucojobs") as ours:
        job = Job.objects.filter(state__in=Job.ACTIVE).order_by("pk").first() if ours else None
        if job is None:
            return False
        # It is our turn, so a job that is running has lost its worker.
        if job.state == Job.State.RUNNING:
            _recover(job)
        else:
            running.run(job)
    return True


def _recover(job: Job) -> None:
    with transaction.atomic():
        job.change(interruptions=job.interruptions + 1)
        if job.interruptions < MOST_INTERRUPTIONS:
            job.change(state=Job.State.WAITING)
            return
        outcome = (
            f"The server stopped, or lost its database, each of the {job.interruptions} times that this job ran. "
            f"The server's log may say why. {running.what_stands(job)}"
        )
        running.end(job, Job.State.FAILED, outcome)
    channel.live(job).forget()


def prune() -> None:
    """Forget old jobs. The history keeps what they changed."""
    cutoff = timezone.now() - timedelta(days=limits.JOB_DAYS.value)
    old = Job.objects.filter(finished__lt=cutoff)
    if old.exists():
        with transaction.atomic():
            old.delete()
            UploadPart.objects.exclude(upload__in=Job.objects.values("upload")).delete()
