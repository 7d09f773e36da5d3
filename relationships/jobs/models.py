"""Long jobs, with the files that they read and the problems that they find."""

import uuid
from typing import Any

from django.db import models
from django.urls import reverse
from django.utils import timezone

from relationships.jobs import kinds
from rucore.access.actors import RIGHTS, Actor


class Job(models.Model):
    """One run of long work. The jobs that wait, in the order of their numbers, are the queue."""

    class State(models.TextChoices):
        WAITING = "waiting"
        RUNNING = "running"
        DONE = "done"
        FAILED = "failed"
        CANCELLED = "cancelled"

    ACTIVE = (State.WAITING, State.RUNNING)

    kind = models.CharField(max_length=32)
    dry_run = models.BooleanField()
    # What the form asked for: note, skip_errors, worksheet, encoding, update.
    options = models.JSONField(default=dict)
    title = models.TextField()
    upload = models.UUIDField(default=uuid.uuid4)
    # The job whose page started this one: a dry run, or a job that did not finish.
    follows = models.ForeignKey("self", models.SET_NULL, null=True, related_name="followers")
    actor = models.TextField()
    # What the actor might do when the job was started: kind, rights, within.
    authority = models.JSONField(default=dict)

    state = models.CharField(max_length=10, choices=State, default=State.WAITING, db_index=True)
    created = models.DateTimeField(default=timezone.now)
    finished = models.DateTimeField(null=True)
    interruptions = models.IntegerField(default=0)
    # How it ended, in a sentence or two.
    outcome = models.TextField(blank=True)
    report = models.JSONField(default=dict)

    # Used on PostgreSQL only; see `rucore.database.beside`.
    progress = models.JSONField(null=True)
    cancel_asked = models.BooleanField(default=False)

    class Meta:
        db_table = "job"

    def __str__(self) -> str:
        verb = "Dry run of" if self.dry_run else kinds.named(self.kind).verb
        return f"{verb} {self.title}".lstrip()

    def get_absolute_url(self) -> str:
        return reverse("job", args=[self.pk])

    @property
    def active(self) -> bool:
        return self.state in self.ACTIVE

    @property
    def acting(self) -> Actor:
        given = {"kind": "person", "rights": RIGHTS, "within": ()} | self.authority
        return Actor(self.actor, given["kind"], frozenset(given["rights"]), tuple(given["within"]))

    @property
    def note(self) -> str:
        """For the history."""
        return self.options.get("note") or f"From {self.title}"

    def change(self, **fields: Any) -> None:
        """Save these fields and no others, since progress and cancelling write to the same row."""
        Job.objects.filter(pk=self.pk).update(**fields)
        for name, value in fields.items():
            setattr(self, name, value)


class JobProblem(models.Model):
    job = models.ForeignKey(Job, models.CASCADE, related_name="problems", db_index=False)
    number = models.IntegerField()
    level = models.CharField(max_length=8)
    # A row's number, or a file's name.
    place = models.TextField(blank=True)
    pid = models.TextField(blank=True)
    code = models.CharField(max_length=64)
    detail = models.TextField()

    class Meta:
        db_table = "job_problem"
        constraints = [models.UniqueConstraint(models.F("job"), models.F("number"), name="job_problem_order")]

    def __str__(self) -> str:
        return self.detail


class UploadPart(models.Model):
    """A piece of an uploaded file. It is in the database so that any node's worker can read it."""

    upload = models.UUIDField()
    number = models.IntegerField()
    file_number = models.IntegerField()
    file_name = models.TextField()
    data = models.BinaryField()

    class Meta:
        db_table = "upload_part"
        constraints = [models.UniqueConstraint(models.F("upload"), models.F("number"), name="upload_part_order")]

    def __str__(self) -> str:
        return f"{self.file_name}, part {self.number}"
