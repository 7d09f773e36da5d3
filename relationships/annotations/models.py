"""An index of annotations, worked out from the objects and statements. `index` keeps it."""

from django.db import models

from rucore.fields import IdentifierField

# Sorts an annotation that has no time after all that have one.
NO_TIME = 2**62


class Entry(models.Model):
    """An annotation of a resource. One that is absent or Deleted has none."""

    resource = IdentifierField(max_length=64)
    pid = IdentifierField(max_length=64)
    created = models.DateTimeField()
    # In milliseconds.
    start = models.BigIntegerField()
    # Its ANNOTATION is just as this service writes one, so it can be served without being parsed.
    is_settled = models.BooleanField()

    class Meta:
        db_table = "annotation_entry"
        constraints = [models.UniqueConstraint(models.F("pid"), models.F("resource"), name="annotation_entry_pid")]
        indexes = [
            models.Index(fields=["resource", "created", "pid"], name="annotation_entry_order"),
            models.Index(fields=["resource", "start", "created", "pid"], name="annotation_entry_time"),
        ]

    def __str__(self) -> str:
        return f"{self.pid} on {self.resource}"


class Aim(models.Model):
    """One of the URIs that an annotation targets."""

    # The URI without its fragment, or a digest of a long one.
    target = IdentifierField(max_length=400)
    resource = IdentifierField(max_length=64)
    pid = IdentifierField(max_length=64)
    created = models.DateTimeField()
    is_settled = models.BooleanField()

    class Meta:
        db_table = "annotation_aim"
        indexes = [
            models.Index(fields=["pid"], name="annotation_aim_pid"),
            models.Index(fields=["target", "created", "pid"], name="annotation_aim_order"),
        ]

    def __str__(self) -> str:
        return f"{self.pid} at {self.target}"


class Container(models.Model):
    """A resource that has annotations."""

    resource = IdentifierField(max_length=64, primary_key=True)
    total = models.BigIntegerField()
    modified = models.DateTimeField()

    class Meta:
        db_table = "annotation_container"

    def __str__(self) -> str:
        return str(self.resource)
