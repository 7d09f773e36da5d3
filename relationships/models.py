"""Statements and their history. `docs/architecture.md` explains the shape of these tables."""

from django.db import models

from rucore.fields import IdentifierField


class Predicate(models.Model):
    """A predicate that statements use or have used. Its id is a hash of the URI (`statements.predicate_id`)."""

    id = models.BigIntegerField(primary_key=True)
    uri = models.TextField()

    class Meta:
        db_table = "predicate"

    def __str__(self) -> str:
        return self.uri


class Statement(models.Model):
    """One statement of an object's RELS-EXT or RELS-INT."""

    pid = IdentifierField(max_length=64)
    # `demo:1` in RELS-EXT, `demo:1/THUMB` in RELS-INT.
    subject = IdentifierField(max_length=129)
    predicate = models.ForeignKey(Predicate, models.DO_NOTHING, db_constraint=False, db_index=False)
    # An object or datastream, written as a subject is. Literals and outside URIs can outgrow an index,
    # so for them this is `/` and a digest, and `text` has the value. Only whole objects lack a slash.
    object = IdentifierField(max_length=129)
    related_pid = IdentifierField(max_length=64, null=True)
    is_literal = models.BooleanField()
    text = models.TextField(blank=True)
    datatype = models.TextField(blank=True)
    language = models.TextField(blank=True)
    # Rises through the whole store, so a new statement goes last without a look at the others.
    position = models.BigIntegerField()

    class Meta:
        db_table = "statement"
        constraints = [
            models.UniqueConstraint(
                models.F("subject"), models.F("predicate"), models.F("object"), name="statement_spo"
            )
        ]
        indexes = [
            models.Index(fields=["object", "predicate", "subject"], name="statement_ops"),
            models.Index(fields=["predicate", "object", "subject"], name="statement_pos"),
            models.Index(fields=["pid", "position"], name="statement_order"),
            models.Index(fields=["predicate", "pid", "position"], name="statement_predicate_order"),
        ]

    def __str__(self) -> str:
        return f"{self.subject} {self.predicate_id} {self.object}"


class Head(models.Model):
    """One row, which every write locks first. Writes thus commit one by one, in the order of their ids."""

    last_change = models.BigIntegerField(default=0)
    last_position = models.BigIntegerField(default=0)
    last_millisecond = models.BigIntegerField(default=0)

    class Meta:
        db_table = "head"

    def __str__(self) -> str:
        return f"at change {self.last_change}"


class Change(models.Model):
    """A saved edit. It names everything as text, so that it outlives people, keys and objects."""

    id = models.BigIntegerField(primary_key=True)
    time = models.DateTimeField()
    actor = models.TextField()
    actor_kind = models.CharField(max_length=8)
    action = models.CharField(max_length=32)
    note = models.TextField(blank=True)
    summary = models.TextField()
    # How many steps its entries hold.
    size = models.BigIntegerField()
    # Statements that were new in this change, or in any later one, have positions above this.
    last_position_before = models.BigIntegerField()
    undoes = models.BigIntegerField(null=True)

    class Meta:
        db_table = "change"
        indexes = [
            models.Index(fields=["actor", "id"], name="change_actor"),
            models.Index(fields=["undoes"], name="change_undoes", condition=models.Q(undoes__isnull=False)),
        ]

    def __str__(self) -> str:
        return self.summary


class ChangeEntry(models.Model):
    """Some of a change's steps on one object; none, if its statements only point at the object."""

    change = models.ForeignKey(Change, models.DO_NOTHING, db_constraint=False, db_index=False)
    # Empty for the registry's steps.
    pid = IdentifierField(max_length=64)
    label = models.TextField(blank=True)
    # How many of the change's steps come before these.
    start = models.BigIntegerField()
    # JSON; `relationships.journal` has the format.
    steps = models.TextField()

    class Meta:
        db_table = "change_entry"
        indexes = [
            models.Index(fields=["change", "start"], name="change_entry_order"),
            models.Index(fields=["pid", "change"], name="change_entry_pid"),
        ]

    def __str__(self) -> str:
        return f"change {self.change_id} on {self.pid}"
