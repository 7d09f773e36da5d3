"""Digital objects. `rucore.objects.storage` reads and writes these tables as whole records."""

from django.db import models

from rucore.fields import IdentifierField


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
            # Sites look objects up by identifier. Only its start is indexed, since a value can outgrow an index.
            models.Index(
                models.Func("value", 1, 100, function="substr", output_field=models.TextField()),
                name="dublin_core_identifier",
                condition=models.Q(element="identifier"),
            ),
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
