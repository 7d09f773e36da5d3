"""A term's own page, and deleting it."""

from django.http import HttpResponse
from django.shortcuts import get_object_or_404
from django.urls import reverse

from ontology_registry import registry
from ontology_registry.ledger import ledger
from ontology_registry.models import FLAG_MEANINGS, FLAG_TITLES, FLAGS, Term
from ontology_registry.pages.confirming import attempt, digest, status_of
from ontology_registry.pages.deleting import confirm_deletion
from ontology_registry.pages.forms import ITSELF, PlaceForm, TermForm
from ontology_registry.revisions import Revision, ontology_row, term_row
from rucore.pages import PageRequest, go, page, show


@page("get", post="registry")
def term_page(request: PageRequest, term_id: int) -> HttpResponse:
    terms = registry.current()
    term = get_object_or_404(Term.objects.select_related("ontology", "inverse__ontology"), pk=term_id)
    inverse = ITSELF if term.inverse == term else term.inverse.uri if term.inverse else ""
    initial = TermForm.initial_for(term) | {"ontology": term.ontology.alias, "inverse": inverse}
    form = TermForm(request.POST or None, initial=initial)
    place = PlaceForm(request.POST or None, terms, term, initial)

    def change(revision: Revision) -> None:
        row, chosen = Term(pk=term.pk), place.cleaned_data["inverse"]
        partner = row if chosen == ITSELF else term_row(chosen) if chosen else None
        revision.save_term(
            row, inverse=partner, ontology=ontology_row(place.cleaned_data["ontology"]), **form.term_fields()
        )

    result = attempt(request, change, initial) if form.is_valid() and place.is_valid() else None
    if result and result.saved:
        return go(request, reverse("term", args=[term.pk]))
    context = {
        "term": term,
        "name": terms.name(term.uri),
        "inverse_name": term.inverse and terms.name(term.inverse.uri),
        "flags": [(FLAG_TITLES[flag], getattr(term, flag), FLAG_MEANINGS[flag]) for flag in FLAGS],
        "usage": ledger().usage([term.uri])[term.uri],
        "form": form,
        "place": place,
        "seen": digest(initial),
        "result": result,
    }
    return show(request, "registry/term.html", context, status=status_of(result, request))


@page("registry", post="registry")
def delete_term(request: PageRequest, term_id: int) -> HttpResponse:
    term = get_object_or_404(Term, pk=term_id)
    back = reverse("term", args=[term_id])
    return confirm_deletion(request, f"the term {term}", back, lambda revision: revision.delete_term(term))
