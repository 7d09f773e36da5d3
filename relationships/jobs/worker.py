"""The process that runs jobs, one at a time and in the order that they came."""

import logging
import time
from datetime import timedelta
from typing import NoReturn

from django.db import Error, close_old_connections, connection, transaction
from django.utils import timezone
from django.utils.crypto import get_random_string
from django_tasks_db.management.commands.db_worker import Worker
from django_tasks_db.models import DBTaskResult

from relationships.jobs import channel, queue, running
from relationships.jobs.models import Job, UploadPart
from rucore import limits
from rucore.database import sql

logger = logging.getLogger(__name__)

# A job that itself brings the worker down, as by using up the memory, must not do so for ever.
MOST_INTERRUPTIONS = 3
_POLL_SECONDS = 0.5
_SECONDS_AFTER_TROUBLE = 2
_SECONDS_BETWEEN_PRUNINGS = 3600


def work_for_ever() -> NoReturn:
    """The library's own loop takes SQLite's write lock at every poll, and ends if the database goes away."""
    next_pruning, in_trouble = 0.0, False
    while True:
        try:
            close_old_connections()
            while work_once():
                pass
            if time.monotonic() >= next_pruning:
                prune()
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
    with channel.turn() as ours:
        if not ours:
            return False
        _recover()
        task = DBTaskResult.objects.ready().first()
        if task is None:
            return False
        worker = Worker(
            queue_names=[task.queue_name],
            excluded_queue_names=[],
            backend_name=task.backend_name,
            worker_id=get_random_string(32),
            interval=0,
            batch=True,
            startup_delay=False,
            max_tasks=1,
        )
        task.claim(worker.worker_id)
        worker.run_task(task)
    return True


def _recover() -> None:
    """It is our turn, so a job that is unfinished and not in the queue has lost its worker."""
    unfinished = list(Job.objects.filter(state__in=Job.ACTIVE).order_by("pk"))
    queued = {str(key) for key in DBTaskResult.objects.ready().values_list("pk", flat=True)}
    for job in unfinished:
        if job.task_id in queued:
            continue
        with transaction.atomic():
            job.change(interruptions=job.interruptions + 1)
            if job.interruptions < MOST_INTERRUPTIONS:
                job.change(state=Job.State.WAITING)
                queue.enqueue(job, first=True)
                continue
            outcome = (
                f"The server stopped, or lost its database, each of the {job.interruptions} times that this job ran. "
                f"The server's log may say why. {running.what_stands(job)}"
            )
            running.end(job, Job.State.FAILED, outcome)
        channel.forget(job)


def prune() -> None:
    """Forget old jobs. The history keeps what they changed."""
    cutoff = timezone.now() - timedelta(days=limits.JOB_DAYS.value)
    old = Job.objects.filter(finished__lt=cutoff)
    if old.exists():
        with transaction.atomic():
            old.delete()
            UploadPart.objects.exclude(upload__in=Job.objects.values("upload")).delete()
            DBTaskResult.objects.filter(started_at__lt=cutoff).delete()
