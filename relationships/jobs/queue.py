"""Putting jobs in the queue."""

from collections.abc import Sequence
from typing import Any

from django.core.files.uploadedfile import UploadedFile
from django.db import transaction
from django_tasks import task

from relationships.jobs import running, uploads
from relationships.jobs.models import Job
from relationships.reads.sentences import counted
from rucore import limits
from rucore.access.actors import Actor


@task()
def run_job(job_id: int) -> None:
    running.run(job_id)


def submit(actor: Actor, kind: str, files: Sequence[UploadedFile], options: dict[str, Any], *, dry_run: bool) -> Job:
    limits.UPLOAD_BYTES.check(sum(file.size or 0 for file in files), status=413)
    title = str(files[0].name) + f" and {counted(len(files) - 1, 'other file')}" * (len(files) > 1)
    with transaction.atomic():
        job = Job.objects.create(kind=kind, dry_run=dry_run, options=options, title=title, actor=actor.name)
        uploads.keep(job.upload, files)
        enqueue(job)
    return job


def follow(actor: Actor, earlier: Job, options: dict[str, Any], *, dry_run: bool) -> Job:
    """Run an earlier job's upload again. Asking twice, as a double click does, makes one job."""
    options = earlier.options | options
    # Looked for before the lock too, since on SQLite that very job may be holding it.
    if same := _same_follower(earlier, options, dry_run):
        return same
    with transaction.atomic():
        Job.objects.select_for_update().get(pk=earlier.pk)
        if same := _same_follower(earlier, options, dry_run):
            return same
        uploads.require(earlier.upload)
        job = earlier.followers.create(
            kind=earlier.kind,
            dry_run=dry_run,
            options=options,
            title=earlier.title,
            upload=earlier.upload,
            actor=actor.name,
        )
        enqueue(job)
    return job


def _same_follower(earlier: Job, options: dict[str, Any], dry_run: bool) -> Job | None:
    states = Job.ACTIVE if dry_run else (*Job.ACTIVE, Job.State.DONE)
    return next(
        (job for job in earlier.followers.filter(dry_run=dry_run, state__in=states) if job.options == options), None
    )


def enqueue(job: Job, *, first: bool = False) -> None:
    job.change(task_id=run_job.using(priority=int(first)).enqueue(job.pk).id)
