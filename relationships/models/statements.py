"""Statements and their predicates."""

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
