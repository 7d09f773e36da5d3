"""What the link to a running Fedora remembers. All of it is shared between nodes."""

from typing import Any

from django.conf import settings
from django.db import models

from rucore.database import sql
from rucore.fields import IdentifierField


def is_linked() -> bool:
    """The store stays linked until `fedora unlink`, so that a process started without the setting loses no edit."""
    return bool(settings.FEDORA_URL or sql.rows("SELECT 1 FROM fedora_remote LIMIT 1"))


class Link(models.Model):
    """At most one row: how the link as a whole stands."""

    # Rises whenever objects have been sent or stored, so that a copy read before then can be told from a later one.
    turn = models.BigIntegerField(default=0)
    # Rises with each listing of all Fedora's objects.
    sweep = models.BigIntegerField(default=0)
    next_sweep = models.DateTimeField(null=True)
    # When the last complete listing began, by Fedora's clock.
    listed = models.DateTimeField(null=True)
    pulled = models.DateTimeField(null=True)
    pull_tried = models.DateTimeField(null=True)
    # How many objects the last sweep no longer found, if they were too many to remove unasked.
    vanished = models.BigIntegerField(default=0)
    only_here = models.BigIntegerField(default=0)
    # Why Fedora could not be reached when it was last tried.
    outage = models.TextField(blank=True)
    outage_seen = models.DateTimeField(null=True)
    pull_problem = models.TextField(blank=True)
    # Since Fedora was last known to have been restarted.
    failed_searches = models.IntegerField(db_default=0, default=0)

    class Meta:
        db_table = "fedora_link"

    def __str__(self) -> str:
        return f"at turn {self.turn}"

    @classmethod
    def current(cls) -> "Link":
        return cls.objects.first() or cls(pk=1)

    @classmethod
    def record(cls, **values: Any) -> None:
        if not cls.objects.update(**values):
            Link.objects.bulk_create([Link(pk=1)], ignore_conflicts=True)
            cls.objects.update(**values)

    @classmethod
    def next_turn(cls) -> int:
        cls.record(turn=models.F("turn") + 1)
        return cls.current().turn


class Note(models.Model):
    """What one edit touched on one object, until Fedora has it."""

    pid = IdentifierField(max_length=64)
    change = models.BigIntegerField()
    # JSON; `differences.Touched` has the format.
    touched = models.TextField()

    class Meta:
        db_table = "fedora_note"
        indexes = [models.Index(fields=["pid", "id"], name="fedora_note_pid")]

    def __str__(self) -> str:
        return f"change {self.change} on {self.pid}"


class Waiting(models.Model):
    """An object that has notes, and how sending them has gone."""

    pid = IdentifierField(max_length=64, primary_key=True)
    since = models.DateTimeField()
    edited = models.DateTimeField()
    attempts = models.IntegerField(default=0)
    next_attempt = models.DateTimeField()
    problem = models.TextField(blank=True)
    # The last note of the first attempt whose write may yet reach Fedora; 0 if there is no such attempt.
    in_doubt = models.BigIntegerField(default=0)

    class Meta:
        db_table = "fedora_waiting"
        indexes = [models.Index(fields=["next_attempt", "pid"], name="fedora_waiting_next")]

    def __str__(self) -> str:
        return str(self.pid)


class Tombstone(models.Model):
    """An object purged here, as it was then. Fedora keeps it as Deleted, unless it is to be destroyed."""

    pid = IdentifierField(max_length=64, primary_key=True)
    # JSON; `copies.Copy` has the format.
    copy = models.TextField()
    destroy = models.BooleanField()

    class Meta:
        db_table = "fedora_tombstone"

    def __str__(self) -> str:
        return str(self.pid)


class Remote(models.Model):
    """An object that Fedora is known to have."""

    pid = IdentifierField(max_length=64, primary_key=True)
    # Fedora's lastModifiedDate for the copy that we hold.
    modified = models.DateTimeField(null=True)
    to_read = models.BooleanField()
    sweep = models.BigIntegerField()
    turn = models.BigIntegerField(default=0)
    # Why it could not be read.
    problem = models.TextField(blank=True)

    class Meta:
        db_table = "fedora_remote"
        indexes = [models.Index(fields=["pid"], name="fedora_remote_to_read", condition=models.Q(to_read=True))]

    def __str__(self) -> str:
        return str(self.pid)


class Damage(models.Model):
    """What no search of Fedora may match: a PID, or the beginning of one and `*`."""

    name = IdentifierField(max_length=65, primary_key=True)
    problem = models.TextField()
    # By Fedora's clock. Null once a search for later changes has met it.
    found = models.DateTimeField(null=True)
    # Reading it failed too, so a read that succeeds shows that it has been mended.
    unreadable = models.BooleanField(default=False)

    class Meta:
        db_table = "fedora_damage"

    def __str__(self) -> str:
        return str(self.name)


class Lease(models.Model):
    """The right of one process, of any node, to do a job."""

    job = models.CharField(max_length=16, primary_key=True)
    holder = models.CharField(max_length=32)
    until = models.DateTimeField()

    class Meta:
        db_table = "fedora_lease"

    def __str__(self) -> str:
        return self.job


class ReservedPid(models.Model):
    """A PID that Fedora has given us, and that no object has yet."""

    pid = IdentifierField(max_length=64, unique=True)

    class Meta:
        db_table = "fedora_reserved_pid"

    def __str__(self) -> str:
        return str(self.pid)
