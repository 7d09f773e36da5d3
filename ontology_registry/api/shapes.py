"""The parameters and answers of the registry's routes."""

from typing import Any

from rest_framework import serializers

from ontology_registry.models import FLAG_MEANINGS, RULE_MEANINGS
from ontology_registry.revisions import Revision
from rucore.rest.parameters import PageParameters, Text, WriteParameters, optional_text


def _flag(help_text: str) -> serializers.BooleanField:
    return serializers.BooleanField(required=False, help_text=help_text)


def _models(name: str) -> serializers.ListField:
    child = Text(allow_blank=True)
    return serializers.ListField(child=child, required=False, allow_null=True, help_text=RULE_MEANINGS[name])


def _count(name: str) -> serializers.IntegerField:
    return serializers.IntegerField(required=False, allow_null=True, min_value=0, help_text=RULE_MEANINGS[name])


class RevisionParameters(WriteParameters):
    dry_run = _flag("Check and report, but save nothing.")


class RevisionShape(serializers.Serializer):
    change = serializers.IntegerField(allow_null=True, help_text="Null if nothing was saved.")
    rewritten = serializers.IntegerField(help_text="How many statements took, or would take, a new URI.")
    warnings = serializers.ListField(child=serializers.CharField())


def revision_json(revision: Revision) -> dict[str, Any]:
    return {"change": revision.change_id, "rewritten": revision.rewritten, "warnings": revision.warnings}


class TermShape(serializers.Serializer):
    id = serializers.IntegerField(required=False, help_text="The ID in the registry's table. It cannot be changed.")
    name = Text(required=False, help_text="Like `hasAnalytic`; `alias:name` if an older term has the name.")
    uri = Text(required=False, help_text="The ontology's namespace, then the name.")
    ontology = Text(required=False, help_text="The ontology's alias.")
    prefix = optional_text("Like `Has`. May be empty.", allow_blank=True)
    term = Text(required=False, help_text="Like `Analytic`.")
    label = optional_text("What an ontology file calls the term.", allow_blank=True)  # type: ignore[assignment]
    definition = optional_text("Shown wherever the term is picked.", allow_blank=True)
    inverse = optional_text("Another term's name, this term's own if it is symmetric, or null.", allow_blank=True)
    follow_get = _flag(FLAG_MEANINGS["follow_get"])
    follow_delete = _flag(FLAG_MEANINGS["follow_delete"])
    index_independent = _flag(FLAG_MEANINGS["index_independent"])
    stored = _flag(FLAG_MEANINGS["stored"])
    membership = _flag(FLAG_MEANINGS["membership"])
    hierarchical = _flag(FLAG_MEANINGS["hierarchical"])
    absent_ok = _flag(FLAG_MEANINGS["absent_ok"])
    subject_models = _models("subject_models")
    object_models = _models("object_models")
    at_least = _count("at_least")
    at_most = _count("at_most")


class TermParameters(TermShape, RevisionParameters):
    pass


class SavedTerm(TermShape, RevisionShape):
    pass


class TermListParameters(PageParameters):
    ontology = Text(required=False, help_text="Only the terms of the ontology with this alias.")


class TermList(serializers.Serializer):
    results = TermShape(many=True)
    next = serializers.URLField(allow_null=True)


class OntologyShape(serializers.Serializer):
    alias = Text(help_text="A short word, like `rel`.")
    namespace = Text(help_text="The URI that each term's URI begins with.")
    title = optional_text("What people call it.", allow_blank=True)


class NewOntologyParameters(OntologyShape, RevisionParameters):
    pass


class OntologyParameters(NewOntologyParameters):
    alias = Text(required=False, help_text="A new alias.")
    namespace = Text(required=False, help_text="A new namespace. The terms' statements are rewritten.")


class SavedOntology(OntologyShape, RevisionShape):
    pass


class OntologyList(serializers.Serializer):
    results = OntologyShape(many=True)
    next = serializers.URLField(allow_null=True)
