"""Tables worked out from the objects and statements, for speed. `relationships.writes.derived` keeps them."""

from django.db import models

from rucore.fields import IdentifierField


class Place(models.Model):
    """A child that is in the store, in one parent. An object with no parent in the store is in the parent ''."""

    parent = IdentifierField(max_length=64)
    child = IdentifierField(max_length=64)
    order_key = IdentifierField(max_length=400)
    title_key = IdentifierField(max_length=400)
    date_key = IdentifierField(max_length=8)
    pid_key = IdentifierField(max_length=200)
    # Equal for children that share a number.
    number = IdentifierField(max_length=40)
    follows = IdentifierField(max_length=64)
    member = models.BooleanField()
    dependent = models.BooleanField()
    # The child has children, or is a collection by its content model or its dc:type.
    branch = models.BooleanField()

    # Backups leave it out.
    rebuilt = True

    class Meta:
        db_table = "place"
        constraints = [models.UniqueConstraint(models.F("child"), models.F("parent"), name="place_child")]
        indexes = [
            models.Index(fields=["parent", "order_key", "child"], name="place_order"),
            models.Index(fields=["parent", "title_key", "child"], name="place_title"),
            models.Index(fields=["parent", "title_key", "child"], name="place_branch", condition=models.Q(branch=True)),
        ]

    def __str__(self) -> str:
        return f"{self.child} in {self.parent}"


class Family(models.Model):
    """Sums over one parent's places."""

    parent = IdentifierField(max_length=64)
    children = models.BigIntegerField()
    dependents = models.BigIntegerField()
    # The children that have a position of their own.
    ordered = models.BigIntegerField()
    branches = models.BigIntegerField()
    # Changes with the children or their order.
    digest = models.BigIntegerField()

    rebuilt = True

    class Meta:
        db_table = "family"
        constraints = [models.UniqueConstraint(models.F("parent"), name="family_parent")]

    def __str__(self) -> str:
        return self.parent


class SearchText(models.Model):
    """An object's words, once for each hit that they count for. `rucore.database.word_index` indexes them."""

    pid = IdentifierField(max_length=64)
    # The object itself, or one of its nearest independent hosts.
    hit = IdentifierField(max_length=64)
    title = models.TextField()
    words = models.TextField()

    rebuilt = True

    class Meta:
        db_table = "search_text"
        indexes = [
            models.Index(fields=["pid"], name="search_text_pid"),
            models.Index(fields=["hit"], name="search_text_hit", condition=~models.Q(hit=models.F("pid"))),
        ]

    def __str__(self) -> str:
        return self.pid
