"""Putting jobs in the queue."""

import json
from collections.abc import Sequence
from typing import Any

from django.core.files.uploadedfile import UploadedFile
from django.db import transaction
from django.db.models import QuerySet

from relationships.jobs import kinds, uploads
from relationships.jobs.models import Job
from rucore import limits
from rucore.access.actors import Actor
from rucore.database import dialects
from rucore.errors import counted


def start(actor: Actor, kind: str, title: str, options: dict[str, Any]) -> Job:
    """Queue a job that has no upload. Asking twice, as a double click does, makes one job."""
    kinds.named(kind)
    # As they will be read back, with lists for tuples.
    options = json.loads(json.dumps(options))
    under_way = Job.objects.filter(kind=kind, actor=actor.name, state__in=Job.ACTIVE)
    # Looked for before the lock too, since on SQLite that very job may be holding it.
    if same := _having(under_way, options):
        return same
    with transaction.atomic():
        dialects.take_turns("starting a job")
        return _having(under_way, options) or Job.objects.create(
            kind=kind, dry_run=False, options=options, title=title, **_by(actor)
        )


def submit(actor: Actor, kind: str, files: Sequence[UploadedFile], options: dict[str, Any], *, dry_run: bool) -> Job:
    limits.UPLOAD_BYTES.check(sum(file.size or 0 for file in files), status=413)
    title = str(files[0].name) + f" and {counted(len(files) - 1, 'other file')}" * (len(files) > 1)
    with transaction.atomic():
        job = Job.objects.create(kind=kind, dry_run=dry_run, options=options, title=title, **_by(actor))
        uploads.keep(job.upload, files)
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
        return earlier.followers.create(
            kind=earlier.kind,
            dry_run=dry_run,
            options=options,
            title=earlier.title,
            upload=earlier.upload,
            **_by(actor),
        )


def _same_follower(earlier: Job, options: dict[str, Any], dry_run: bool) -> Job | None:
    states = Job.ACTIVE if dry_run else (*Job.ACTIVE, Job.State.DONE)
    return _having(earlier.followers.filter(dry_run=dry_run, state__in=states), options)


def _having(jobs: QuerySet[Job], options: dict[str, Any]) -> Job | None:
    return next((job for job in jobs.all() if job.options == options), None)


def _by(actor: Actor) -> dict[str, Any]:
    authority = {"kind": actor.kind, "rights": sorted(actor.rights), "within": actor.within}
    return {"actor": actor.name, "authority": authority}
