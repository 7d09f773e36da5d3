"""Putting jobs in the queue."""

from collections.abc import Sequence
from typing import Any

from django.core.files.uploadedfile import UploadedFile
from django.db import transaction
from django.utils.module_loading import import_string
from django_tasks import task

from relationships.summaries import counted
from relationships.transfer.jobs import uploads
from relationships.transfer.models import Job
from rucore import limits
from rucore.access.actors import Actor
from rucore.errors import Refusal


@task()
def run_job(job_id: int) -> None:
    # Named, so that the web processes never load the readers.
    import_string("relationships.transfer.jobs.running.run")(job_id)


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
    with transaction.atomic():
        Job.objects.select_for_update().get(pk=earlier.pk)
        under_way = earlier.followers.filter(dry_run=dry_run).exclude(state__in=[Job.State.FAILED, Job.State.CANCELLED])
        if same := next((job for job in under_way if job.options == options and (job.active or not dry_run)), None):
            return same
        if not uploads.is_kept(earlier.upload):
            raise Refusal("not-found", "The upload is no longer kept. Upload it again.")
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


def enqueue(job: Job, *, first: bool = False) -> None:
    job.change(task_id=run_job.using(priority=int(first)).enqueue(job.pk).id)
