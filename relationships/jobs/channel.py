"""What must pass between a running job and the pages while the job's transaction is open.

On PostgreSQL that is the job's row, written over a second connection, and an advisory lock. SQLite has one writer,
which is the job itself, and one node; so there it is small files in the data folder.
"""

import fcntl
import json
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import NamedTuple

from django.conf import settings
from django.db import DEFAULT_DB_ALIAS, Error, connections

from relationships.jobs.models import Job
from rucore.database import sql

# Any number that nothing else in the database locks on.
_TURN = int.from_bytes(b"rucojobs")


class Progress(NamedTuple):
    stage: str = "Starting"
    done: int = 0
    # Zero if unknown.
    total: int = 0


def _folder() -> Path:
    path: Path = settings.DATA_DIR / "jobs"
    path.mkdir(parents=True, exist_ok=True)
    return path


def _file(job: Job, suffix: str) -> Path:
    return _folder() / f"{job.pk}-{job.upload.hex}.{suffix}"


@contextmanager
def turn() -> Iterator[bool]:
    """Whether this process may run jobs. One may at a time, on all nodes, and its turn ends if it dies."""
    if not sql.is_postgres():
        with (_folder() / "turn.lock").open("w") as lock:
            try:
                fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
            except BlockingIOError:
                yield False
            else:
                yield True
    elif sql.rows("SELECT pg_try_advisory_lock(%s)", [_TURN])[0][0]:
        try:
            yield True
        finally:
            sql.execute("SELECT pg_advisory_unlock(%s)", [_TURN])
    else:
        yield False


class Teller:
    """Publishes one job's progress. A failure to do so never stops the job."""

    def __init__(self, job: Job) -> None:
        self._job = job
        self._beside = connections.create_connection(DEFAULT_DB_ALIAS) if sql.is_postgres() else None

    def tell(self, progress: Progress) -> None:
        if self._beside is None:
            with suppress(OSError):
                draft = _file(self._job, "draft")
                draft.write_text(json.dumps(progress))
                draft.replace(_file(self._job, "progress"))
            return
        try:
            with self._beside.cursor() as cursor:
                cursor.execute("UPDATE job SET progress = %s WHERE id = %s", [json.dumps(progress), self._job.pk])
        except Error:
            self.close()

    def close(self) -> None:
        if self._beside:
            self._beside.close()


def progress_of(job: Job) -> Progress:
    if sql.is_postgres():
        return Progress(*job.progress or ())
    try:
        return Progress(*json.loads(_file(job, "progress").read_text()))
    except (OSError, ValueError):
        return Progress()


def ask_to_cancel(job: Job) -> None:
    if sql.is_postgres():
        job.change(cancel_asked=True)
    else:
        _file(job, "cancel").touch()


def cancel_asked(job: Job) -> bool:
    if sql.is_postgres():
        return Job.objects.filter(pk=job.pk, cancel_asked=True).exists()
    return _file(job, "cancel").exists()


def forget(job: Job) -> None:
    for suffix in () if sql.is_postgres() else ("draft", "progress", "cancel"):
        _file(job, suffix).unlink(missing_ok=True)
