"""What harvesters have been offered. It trails the history, and `catching_up` brings it level before each answer."""

from django.db import models

from rucore.fields import IdentifierField

LONGEST_IDENTIFIER, LONGEST_SET_SPEC = 255, 1_000
# In place of a set's spec: the whole feed.
EVERYTHING = ""


class Progress(models.Model):
    """One row, once there has been a feed."""

    last_change = models.BigIntegerField()
    # A digest of the settings and the registry's flags that decide what is published.
    basis = models.CharField(max_length=32)
    # Nothing has been offered yet.
    is_first_pass = models.BooleanField()
    # Counts the saves, so that of two who worked from the same state only one saves.
    step = models.BigIntegerField()

    class Meta:
        db_table = "oai_progress"

    def __str__(self) -> str:
        return f"at change {self.last_change}"


class Pending(models.Model):
    """An object whose standing may have changed."""

    pid = IdentifierField(max_length=64, primary_key=True)

    class Meta:
        db_table = "oai_pending"

    def __str__(self) -> str:
        return self.pid


class Seen(models.Model):
    """The last standing of an object that is, or was, below a published collection, or above such an object."""

    pid = IdentifierField(max_length=64, primary_key=True)
    # Digests: of what the objects below it inherit, and of its record, which is empty unless it is listed.
    inherited = models.CharField(max_length=32)
    record = models.CharField(max_length=32, blank=True)
    # The `oai:itemID` of a listed object, which another may hold already.
    item_id = IdentifierField(max_length=LONGEST_IDENTIFIER, blank=True)
    set_spec = IdentifierField(max_length=LONGEST_SET_SPEC, blank=True)
    set_name = models.TextField(blank=True)

    class Meta:
        db_table = "oai_seen"
        indexes = [
            models.Index(fields=["item_id"], name="oai_seen_item_id"),
            models.Index(fields=["set_spec"], name="oai_seen_set"),
        ]

    def __str__(self) -> str:
        return self.pid


class Listing(models.Model):
    """A record's header in one set, or in `EVERYTHING`. It stays for good, so that a deletion is never missed."""

    identifier = IdentifierField(max_length=LONGEST_IDENTIFIER)
    set_spec = IdentifierField(max_length=LONGEST_SET_SPEC, blank=True)
    # Seconds since 1970.
    stamp = models.BigIntegerField()
    pid = IdentifierField(max_length=64)
    deleted = models.BooleanField()

    class Meta:
        db_table = "oai_listing"
        constraints = [models.UniqueConstraint(models.F("identifier"), models.F("set_spec"), name="oai_listing_key")]
        indexes = [
            models.Index(fields=["set_spec", "stamp", "identifier"], name="oai_listing_order"),
            models.Index(fields=["pid"], name="oai_listing_pid"),
        ]

    def __str__(self) -> str:
        return self.identifier
