"""Digital objects. `rucore.objects.storage` reads and writes these tables as whole records."""

from django.db import models

from rucore.fields import IdentifierField
from rucore.objects.indexes import Beginning


class DigitalObject(models.Model):
    pid = IdentifierField(max_length=64)
    label = models.TextField(blank=True)
    owner = models.TextField(blank=True)
    state = models.CharField(max_length=8)
    created = models.DateTimeField()
    modified = models.DateTimeField()
    origin = models.CharField(max_length=16, blank=True)
    properties = models.JSONField(default=list)

    class Meta:
        db_table = "digital_object"
        constraints = [models.UniqueConstraint(models.F("pid"), name="digital_object_pid")]
        # These, and their like below, are for the Resource Index.
        indexes = [
            models.Index(Beginning("label"), name="digital_object_label"),
            models.Index(Beginning("owner"), name="digital_object_owner"),
            models.Index(fields=["created"], name="digital_object_created"),
            models.Index(fields=["modified"], name="digital_object_modified"),
            models.Index(fields=["pid"], name="digital_object_inactive", condition=models.Q(state="Inactive")),
            models.Index(fields=["pid"], name="digital_object_deleted", condition=models.Q(state="Deleted")),
            models.Index(fields=["pid"], name="digital_object_old", condition=models.Q(origin="foxml-1.0")),
        ]

    def __str__(self) -> str:
        return self.pid


class DublinCoreValue(models.Model):
    """One element of an object's Dublin Core. Ids keep the elements in order."""

    pid = IdentifierField(max_length=64)
    element = IdentifierField(max_length=16)
    value = models.TextField(blank=True)
    language = models.TextField(blank=True)

    class Meta:
        db_table = "dublin_core"
        indexes = [
            models.Index(fields=["pid", "element"], name="dublin_core_pid"),
            models.Index(Beginning("value"), models.F("element"), name="dublin_core_value"),
        ]

    def __str__(self) -> str:
        return f"{self.pid} {self.element}"


class Datastream(models.Model):
    """What is known of a datastream's current version. Its content is not here."""

    pid = IdentifierField(max_length=64)
    dsid = IdentifierField(max_length=255)
    created = models.DateTimeField()
    version_id = models.TextField()
    label = models.TextField(blank=True)
    mime_type = models.TextField(blank=True)
    control_group = models.CharField(max_length=1)
    state = models.CharField(max_length=1)
    versionable = models.BooleanField()
    size = models.BigIntegerField(null=True)
    format_uri = models.TextField(blank=True)
    checksum_type = models.TextField(blank=True)
    checksum = models.TextField(blank=True)
    location = models.TextField(blank=True)

    class Meta:
        db_table = "datastream"
        constraints = [models.UniqueConstraint(models.F("pid"), models.F("dsid"), name="datastream_pid")]
        indexes = [
            models.Index(Beginning("dsid"), name="datastream_id"),
            models.Index(Beginning("mime_type"), name="datastream_mime_type"),
            models.Index(fields=["created"], name="datastream_created"),
            models.Index(fields=["pid"], name="datastream_inactive", condition=models.Q(state="I")),
            models.Index(fields=["pid"], name="datastream_deleted", condition=models.Q(state="D")),
            models.Index(fields=["pid"], name="datastream_volatile", condition=models.Q(control_group__in=["E", "R"])),
        ]

    def __str__(self) -> str:
        return f"{self.pid}/{self.dsid}"


class UnreadableDatastream(models.Model):
    """The raw text of a RELS datastream that could not be held as statements."""

    pid = IdentifierField(max_length=64)
    dsid = IdentifierField(max_length=8)
    problem = models.TextField()
    text = models.TextField(blank=True)

    class Meta:
        db_table = "unreadable_datastream"
        constraints = [models.UniqueConstraint(models.F("pid"), models.F("dsid"), name="unreadable_pid")]

    def __str__(self) -> str:
        return f"{self.pid}/{self.dsid}"


class DatastreamText(models.Model):
    """The text that is kept of a few small datastreams."""

    pid = IdentifierField(max_length=64)
    dsid = IdentifierField(max_length=255)
    text = models.TextField(blank=True)

    class Meta:
        db_table = "datastream_text"
        constraints = [models.UniqueConstraint(models.F("pid"), models.F("dsid"), name="datastream_text_pid")]
        indexes = [models.Index(fields=["dsid", "pid"], name="datastream_text_id")]

    def __str__(self) -> str:
        return f"{self.pid}/{self.dsid}"


class PidCounter(models.Model):
    """The last number minted in a namespace, so that a purged object's PID is never given out again."""

    namespace = models.CharField(max_length=64, primary_key=True)
    last = models.BigIntegerField(default=0)

    class Meta:
        db_table = "pid_counter"

    def __str__(self) -> str:
        return f"{self.namespace}:{self.last}"
