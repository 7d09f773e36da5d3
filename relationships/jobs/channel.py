"""What passes between a running job and the pages while the job's transaction is open."""

from typing import NamedTuple

from relationships.jobs.models import Job
from rucore.database.beside import LiveFields


class Progress(NamedTuple):
    stage: str = "Starting"
    done: int = 0
    # Zero if unknown.
    total: int = 0


def live(job: Job) -> LiveFields:
    return LiveFields(job, f"{job.pk}-{job.upload.hex}")


def progress_of(job: Job) -> Progress:
    return Progress(*live(job).get("progress") or ())


def ask_to_cancel(job: Job) -> None:
    live(job).set("cancel_asked", True)


def cancel_asked(job: Job) -> bool:
    return bool(live(job).get("cancel_asked"))
