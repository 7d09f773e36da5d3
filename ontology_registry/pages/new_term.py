"""One form for a new term, its inverse and their ontology."""

from typing import Any

from django.contrib import messages
from django.http import HttpResponse
from django.urls import reverse

from ontology_registry import registry
from ontology_registry.aliases import free_alias
from ontology_registry.alterations import ITSELF
from ontology_registry.models import Ontology, Term, split_name
from ontology_registry.pages.confirming import attempt, status_of
from ontology_registry.pages.forms import NEW, OntologyForm, PlaceForm, TermForm
from ontology_registry.revisions import Revision, ontology_row, term_row
from rucore.formats.identifiers import trimmed
from rucore.formats.namespaces import RUCORE
from rucore.formats.rules import split_predicate
from rucore.pages import PageRequest, go, page, show


class NewTermForms:
    def __init__(self, data: Any, terms: registry.Registry, initial: dict[str, Any]) -> None:
        self.place = PlaceForm(data, terms, None, initial)
        self.term = TermForm(data, initial=initial)
        # These two may be hidden, and a browser will not send a form whose hidden field is required.
        self.ontology = OntologyForm(data, initial=initial, use_required_attribute=False)
        self.inverse = TermForm(data, prefix="inverse", initial={"lead": "Is"}, use_required_attribute=False)

    def is_valid(self) -> bool:
        parts = [self.place, self.term]
        for name, part in (("ontology", self.ontology), ("inverse", self.inverse)):
            if self.place[name].value() == NEW:
                parts.append(part)
            else:
                # Its fields are not in use, so what they lack is no error.
                part.errors.clear()
        return all([part.is_valid() for part in parts])  # noqa: C419 (each must be checked, to show all errors)

    def save(self, revision: Revision) -> None:
        alias, inverse = self.place.cleaned_data["ontology"], self.place.cleaned_data["inverse"]
        home = revision.save_ontology(Ontology(), **self.ontology.cleaned_data) if alias == NEW else ontology_row(alias)
        term, fields = Term(ontology=home), self.term.term_fields()
        if inverse != NEW:
            chosen = term if inverse == ITSELF else term_row(inverse) if inverse else None
            revision.save_term(term, inverse=chosen, **fields)
            return
        # A half that is not stored cannot stand alone, so it comes second.
        first, second = sorted([fields, self.inverse.term_fields()], key=lambda half: not half["stored"])
        revision.save_term(Term(ontology=home), inverse=revision.save_term(term, **first), **second)

    @property
    def alias(self) -> str:
        chosen: str = self.place.cleaned_data["ontology"]
        return self.ontology.cleaned_data["alias"] if chosen == NEW else chosen


@page("registry", post="registry")
def new_term(request: PageRequest) -> HttpResponse:
    terms, uri = registry.current(), trimmed(request.GET.get("uri", ""))
    if known := terms.by_uri.get(uri):
        messages.info(request, f"{known.name} is already registered.")
        return go(request, reverse("term", args=[known.id]))
    initial = _registering(uri) if uri else _blank(request.GET.get("ontology", ""))
    forms = NewTermForms(request.POST or None, terms, initial)
    result = attempt(request, forms.save) if request.POST and forms.is_valid() else None
    if result and result.saved:
        return go(request, reverse("registry", query={"ontology": forms.alias}))
    context = {"forms": forms, "result": result, "uri": uri}
    return show(request, "registry/new_term.html", context, status=status_of(result, request))


def _blank(alias: str) -> dict[str, Any]:
    alias = alias or Ontology.objects.filter(namespace=RUCORE).values_list("alias", flat=True).first() or NEW
    return {"ontology": alias, "inverse": NEW, "lead": "Has"}


def _registering(uri: str) -> dict[str, Any]:
    """The form filled in for a predicate that statements already use. It is given no inverse unasked."""
    namespace, name = split_predicate(uri)
    prefix, term = split_name(name)
    home = Ontology.objects.filter(namespace=namespace).first()
    initial = {"ontology": home.alias if home else NEW, "lead": prefix, "term": term, "inverse": ""}
    return initial if home else initial | {"namespace": namespace, "alias": free_alias(namespace)}
