"""The page that asks before a term or an ontology is deleted, or says why it cannot be."""

from django.http import HttpResponse
from django.urls import reverse

from ontology_registry.pages.confirming import Change, attempt
from rucore.pages import PageRequest, go, show


def confirm_deletion(request: PageRequest, what: str, back: str, delete: Change) -> HttpResponse:
    result = attempt(request, delete, ask=True)
    if result.saved:
        return go(request, reverse("registry"))
    status = result.refusal.status if result.refusal and request.method == "POST" else 200
    return show(request, "registry/delete.html", {"what": what, "back": back, "result": result}, status=status)
