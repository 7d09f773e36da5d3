import re

from django.db import models

FLAG_MEANINGS = {
    "follow_get": "Getting an object also gets the related object’s description.",
    "follow_delete": "Purging an object purges the related object too.",
    "index_independent": "Search finds the object by itself. If off, it is found through the related object.",
    "stored": "The statement is written on the object. If off, it is only read off its inverse.",
    "membership": "The object is a member of the related object, which makes that a collection.",
    "hierarchical": "The object lies below the related object, and loops are refused.",
    "absent_ok": "The related object may be kept elsewhere, as a user is: it need not be here, and is not missed.",
}
FLAGS = tuple(FLAG_MEANINGS)
# As the specification's table writes them: FollowGet.
FLAG_TITLES = {flag: flag.title().replace("_", "") for flag in FLAGS}
RULE_MEANINGS = {
    "subject_models": "The object must have one of these content models. If empty, it may have any.",
    "object_models": "The related object must have one of these content models. If empty, it may have any.",
    "at_least": "Health reports an object that has fewer such links.",
    "at_most": "One object may have no more such links than this.",
}
RULES = tuple(RULE_MEANINGS)
RULE_TITLES = {
    "subject_models": "Content model of the object",
    "object_models": "Content model of the related object",
    "at_least": "Least number of links",
    "at_most": "Greatest number of links",
}


def join_name(prefix: str, term: str) -> str:
    """`Has` and `Analytic` make `hasAnalytic`. With no prefix, the term keeps its own first letter."""
    first, *rest = f"{prefix} {term}".split() or [""]
    if prefix.strip():
        first = first.lower() if first.isupper() else first[0].lower() + first[1:]
    return first + "".join(word[0].upper() + word[1:] for word in rest)


def split_name(name: str) -> tuple[str, str]:
    """The prefix and term that `join_name` makes this name from."""
    match = re.fullmatch(r"(has|is)([A-Z].*)", name)
    return (match[1].title(), match[2]) if match else ("", name)


class Ontology(models.Model):
    alias = models.CharField(max_length=40, unique=True)
    namespace = models.CharField(max_length=500, unique=True)
    title = models.TextField(blank=True)

    class Meta:
        db_table = "ontology"
        ordering = ["id"]
        verbose_name_plural = "ontologies"

    def __str__(self) -> str:
        return self.alias


class Term(models.Model):
    ontology = models.ForeignKey(Ontology, models.PROTECT, related_name="terms")
    prefix = models.CharField(max_length=100, blank=True)
    term = models.CharField(max_length=200)
    name = models.CharField(max_length=300)
    # Of namesakes, the one with the lowest number had the name first and answers to it bare.
    named_at = models.BigIntegerField()
    label = models.TextField(blank=True)
    definition = models.TextField(blank=True)
    inverse = models.ForeignKey("self", models.SET_NULL, null=True, blank=True, related_name="+")
    follow_get = models.BooleanField(default=False)
    follow_delete = models.BooleanField(default=False)
    index_independent = models.BooleanField(default=True)
    stored = models.BooleanField(default=True)
    membership = models.BooleanField(default=False)
    hierarchical = models.BooleanField(default=False)
    absent_ok = models.BooleanField(default=False)
    # PIDs of content models, with spaces between.
    subject_models = models.TextField(blank=True, default="")
    object_models = models.TextField(blank=True, default="")
    at_least = models.IntegerField(null=True, blank=True)
    at_most = models.IntegerField(null=True, blank=True)
    # The fields that an admin has set, comma-separated. Files leave those alone.
    chosen = models.TextField(blank=True, default="")

    class Meta:
        db_table = "term"
        ordering = ["id"]
        constraints = [models.UniqueConstraint(fields=["ontology", "name"], name="term_name")]

    def __str__(self) -> str:
        return self.name

    @property
    def uri(self) -> str:
        return self.ontology.namespace + self.name

    def was_chosen(self, field: str) -> bool:
        return field in self.chosen.split(",")


class ContentModel(models.Model):
    """What a profile says of the objects that have a content model."""

    pid = models.CharField(max_length=64, unique=True)
    # Such an object is a collection even while it has no members.
    collection = models.BooleanField(default=False)
    # How its first child is placed: the name of a style, and the URI of the term that leads from the child to it.
    style = models.CharField(max_length=64, blank=True)
    relationship = models.TextField(blank=True)

    class Meta:
        db_table = "content_model"
        ordering = ["id"]

    def __str__(self) -> str:
        return self.pid


class RegistryStep(models.Model):
    """One row of the registry before and after a change, for undo. Each is JSON, or empty if the row was absent."""

    change_id = models.BigIntegerField(db_index=True)
    kind = models.CharField(max_length=16)
    row_id = models.BigIntegerField()
    before = models.TextField(blank=True)
    after = models.TextField(blank=True)

    class Meta:
        db_table = "registry_step"
        ordering = ["id"]

    def __str__(self) -> str:
        return f"change {self.change_id} on {self.kind} {self.row_id}"


class Rename(models.Model):
    """A URI that a term gave up. The history keeps statements as they were, so an undo must translate them."""

    change_id = models.BigIntegerField()
    old_uri = models.TextField()
    new_uri = models.TextField()

    class Meta:
        db_table = "term_rename"

    def __str__(self) -> str:
        return f"{self.old_uri} became {self.new_uri}"


class RegistryVersion(models.Model):
    """One row, whose token changes with the registry. It tells each process when its copy is stale."""

    token = models.CharField(max_length=32)

    class Meta:
        db_table = "registry_version"

    def __str__(self) -> str:
        return self.token
