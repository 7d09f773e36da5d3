"""A term's own page, and deleting it."""

from django.http import HttpResponse
from django.shortcuts import get_object_or_404
from django.urls import reverse

from ontology_registry import registry
from ontology_registry.alterations import ITSELF, Alteration
from ontology_registry.ledger import ledger
from ontology_registry.models import FLAG_MEANINGS, FLAG_TITLES, FLAGS, RULE_TITLES, RULES, Term
from ontology_registry.pages.confirming import Shown, attempt, status_of
from ontology_registry.pages.deleting import confirm_deletion
from ontology_registry.pages.forms import PlaceForm, TermForm
from ontology_registry.rows import TERM
from rucore.pages import PageRequest, go, page, show


@page("get", post="registry")
def term_page(request: PageRequest, term_id: int) -> HttpResponse:
    terms = registry.current()
    term = get_object_or_404(Term.objects.select_related("ontology", "inverse__ontology"), pk=term_id)
    inverse = ITSELF if term.inverse == term else term.inverse.uri if term.inverse else ""
    initial = TermForm.initial_for(term) | {"ontology": term.ontology.alias, "inverse": inverse}
    form = TermForm(request.POST or None, initial=initial | {"lead": term.prefix})
    place = PlaceForm(request.POST or None, terms, term, initial)
    shown, result = Shown(request, initial), None
    if form.is_valid() and place.is_valid():
        edited = shown.edited(form.term_fields() | place.cleaned_data)
        result = attempt(request, Alteration(TERM, term.pk, edited), shown.warnings(edited))
        if result.saved:
            return go(request, result.job_url or reverse("term", args=[term.pk]))
    context = {
        "term": term,
        "name": terms.name(term.uri),
        "inverse_name": term.inverse and terms.name(term.inverse.uri),
        "flags": [(FLAG_TITLES[flag], getattr(term, flag), FLAG_MEANINGS[flag]) for flag in FLAGS],
        "rules": [(RULE_TITLES[rule], value) for rule in RULES if (value := getattr(term, rule)) not in (None, "")],
        "usage": ledger().usage([term.uri])[term.uri],
        "form": form,
        "place": place,
        "seen": shown.field,
        "result": result,
    }
    return show(request, "registry/term.html", context, status=status_of(result, request))


@page("registry", post="registry")
def delete_term(request: PageRequest, term_id: int) -> HttpResponse:
    term = get_object_or_404(Term, pk=term_id)
    back = reverse("term", args=[term_id])
    return confirm_deletion(request, f"the term {term}", back, lambda revision: revision.delete_term(term))
