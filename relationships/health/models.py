from django.db import models


class Count(models.Model):
    """The last count of one kind of finding in the whole store, which the Health page shows while it counts again."""

    kind = models.CharField(max_length=32, primary_key=True)
    # JSON: `selection.Group`s.
    groups = models.TextField()
    counted = models.DateTimeField()
    last_change = models.BigIntegerField()

    # Backups leave it out.
    rebuilt = True

    class Meta:
        db_table = "health_count"

    def __str__(self) -> str:
        return self.kind
