"""The history, and the row that writes take turns on."""

from django.db import models

from rucore.fields import IdentifierField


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
    # Undo reverses all of it or none, as for a move or a new order.
    whole = models.BooleanField(db_default=False)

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
    # JSON; `relationships.store.journal` has the format.
    steps = models.TextField()

    class Meta:
        db_table = "change_entry"
        indexes = [
            models.Index(fields=["change", "start"], name="change_entry_order"),
            models.Index(fields=["pid", "change"], name="change_entry_pid"),
        ]

    def __str__(self) -> str:
        return f"change {self.change_id} on {self.pid}"
