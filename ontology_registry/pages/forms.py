"""The registry's forms. They only gather what was typed: a revision checks it."""

from typing import Any

from django import forms

from ontology_registry.alterations import ITSELF
from ontology_registry.models import (
    FLAG_MEANINGS,
    FLAG_TITLES,
    FLAGS,
    RULE_MEANINGS,
    RULE_TITLES,
    RULES,
    Ontology,
    Term,
)
from ontology_registry.registry import Registry

# It can be neither an alias nor a URI.
NEW = "+"


def word(label: str, help_text: str = "", **options: Any) -> forms.CharField:
    """A field for an identifier, which a browser must not capitalise or correct."""
    widget = forms.TextInput({"autocapitalize": "none", "autocomplete": "off", "spellcheck": "false"})
    return forms.CharField(label=label, help_text=help_text, widget=widget, **options)


class OntologyForm(forms.Form):
    alias = word("Alias", "A short word that tells namesakes apart, like the rel of rel:hasPart.")
    namespace = word("Namespace", "Each term’s URI begins with it, like https://example.org/relations#")
    title = forms.CharField(label="Title", required=False)


class TermForm(forms.Form):
    """One half of a pair."""

    # `prefix` is taken: it is what Django calls a form's own prefix.
    lead = word("Prefix", "Has, Is, or nothing.", required=False)
    term = word("Term", "Has and Analytic make hasAnalytic.")
    definition = forms.CharField(
        label="Definition",
        help_text="Shown wherever the term is picked.",
        required=False,
        widget=forms.Textarea({"rows": 3}),
    )

    def __init__(self, *args: Any, **options: Any) -> None:
        super().__init__(*args, **options)
        for flag, meaning in FLAG_MEANINGS.items():
            self.fields[flag] = forms.BooleanField(
                label=FLAG_TITLES[flag], help_text=meaning, required=False, initial=getattr(Term(), flag)
            )
        for rule, meaning in RULE_MEANINGS.items():
            self.fields[rule] = (
                word(RULE_TITLES[rule], f"{meaning} Write PIDs with spaces between.", required=False)
                if rule.endswith("_models")
                else forms.IntegerField(label=RULE_TITLES[rule], help_text=meaning, required=False, min_value=0)
            )

    @staticmethod
    def initial_for(term: Term) -> dict[str, Any]:
        return {name: getattr(term, name) for name in ("prefix", "term", "definition", *FLAGS, *RULES)}

    def flags(self) -> list[forms.BoundField]:
        return [self[flag] for flag in FLAGS]

    def rules(self) -> list[forms.BoundField]:
        return [self[rule] for rule in RULES]

    def has_rules(self) -> bool:
        return any(field.value() not in (None, "") for field in self.rules())

    def term_fields(self) -> dict[str, Any]:
        return {"prefix" if name == "lead" else name: value for name, value in self.cleaned_data.items()}


class PlaceForm(forms.Form):
    """A term's ontology and inverse. For a new term, either may be new too."""

    ontology = forms.ChoiceField(label="Ontology")
    inverse = forms.ChoiceField(
        label="Inverse", required=False, help_text="How the same link reads from the related object."
    )

    def __init__(self, data: Any, terms: Registry, term: Term | None, initial: dict[str, Any]) -> None:
        super().__init__(data, initial=initial)
        ontologies = [(row.alias, f"{row.alias}: {row.title or row.namespace}") for row in Ontology.objects.all()]
        own = term and term.uri
        free = [(other.uri, other.name) for other in terms.terms if other.inverse in (None, own) and other.uri != own]
        inverses = [("", "None"), (ITSELF, "The term itself (symmetric)"), ("A term with no other inverse", free)]
        self._offer("ontology", ontologies if term else [*ontologies, (NEW, "A new ontology…")])
        self._offer("inverse", inverses if term else [(NEW, "A new term…"), *inverses])

    def _offer(self, name: str, choices: list[Any]) -> None:
        field = self.fields[name]
        assert isinstance(field, forms.ChoiceField)
        field.choices = choices


class UploadForm(forms.Form):
    file = forms.FileField(label="File", help_text="RDFS or OWL, written as RDF/XML, Turtle or JSON-LD.")
    alias = word("Alias (optional)", "A short name for the ontology. If empty, the file suggests one.", required=False)
    namespace = word("Namespace (optional)", "Only if the file has several, and you want another.", required=False)
