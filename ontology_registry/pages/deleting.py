"""The page that asks before a term or an ontology is deleted, or says why it cannot be."""

from collections.abc import Callable

from django.http import HttpResponse
from django.urls import reverse

from ontology_registry.pages.confirming import announce
from ontology_registry.revisions import Revision, revising
from rucore.errors import Refusal
from rucore.pages import PageRequest, go, show


def confirm_deletion(request: PageRequest, what: str, back: str, delete: Callable[[Revision], None]) -> HttpResponse:
    asking = request.method != "POST"
    context: dict[str, object] = {"what": what, "back": back}
    try:
        with revising(request.actor, request.POST.get("note", ""), dry_run=asking) as revision:
            delete(revision)
    except Refusal as refusal:
        status = 200 if asking else refusal.status
        return show(request, "registry/delete.html", context | {"refusal": refusal}, status=status)
    if asking:
        return show(request, "registry/delete.html", context | {"preview": revision})
    announce(request, revision)
    return go(request, reverse("registry"))
