"""Changing, downloading and deleting an ontology."""

from django.http import Http404, HttpResponse
from django.urls import reverse
from django.utils.http import content_disposition_header

from ontology_registry.alterations import Alteration
from ontology_registry.files.writer import SYNTAXES, write_ontology
from ontology_registry.pages.confirming import Shown, attempt, status_of
from ontology_registry.pages.deleting import confirm_deletion
from ontology_registry.pages.forms import OntologyForm
from ontology_registry.revisions import ontology_row
from ontology_registry.rows import ONTOLOGY
from rucore.errors import Refusal, counted
from rucore.pages import PageRequest, go, page, show


@page("registry", post="registry")
def ontology_page(request: PageRequest, alias: str) -> HttpResponse:
    ontology = ontology_row(alias)
    initial = {name: getattr(ontology, name) for name in OntologyForm.base_fields}
    form = OntologyForm(request.POST or None, initial=initial)
    shown, result = Shown(request, initial | {"id": ontology.pk}), None
    if form.is_valid():
        if shown.edited({"id": ontology.pk}):
            raise Refusal("stale", f"The alias {alias} now belongs to another ontology. Nothing was saved.")
        edited = shown.edited(form.cleaned_data)
        result = attempt(request, Alteration(ONTOLOGY, ontology.pk, edited), shown.warnings(edited))
        if result.saved:
            return go(request, result.job_url or reverse("registry"))
    context = {"ontology": ontology, "form": form, "seen": shown.field, "result": result}
    return show(request, "registry/ontology.html", context, status=status_of(result, request))


@page("get")
def download_ontology(request: PageRequest, alias: str) -> HttpResponse:
    ontology, name = ontology_row(alias), request.GET.get("format", "turtle")
    if not (syntax := SYNTAXES.get(name)):
        raise Http404
    disposition = content_disposition_header(True, f"{ontology.alias}.{syntax.extension}")
    headers = {"Content-Type": f"{syntax.media_type}; charset=utf-8", "Content-Disposition": disposition}
    return HttpResponse(write_ontology(ontology, name), headers=headers)


@page("registry", post="registry")
def delete_ontology(request: PageRequest, alias: str) -> HttpResponse:
    ontology = ontology_row(alias)
    what = f"the ontology {ontology} and its {counted(ontology.terms.count(), 'term')}"
    back = reverse("ontology", args=[ontology.alias])
    return confirm_deletion(request, what, back, lambda revision: revision.delete_ontology(ontology))
