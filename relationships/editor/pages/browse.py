"""The home page, the tree of collections, search, and the object picker."""

from typing import Any

from django.http import HttpResponse
from django.shortcuts import render

from ontology_registry import registry
from ontology_registry.registry import Registry
from relationships.editor.pages.inputs import PAGE_SIZE, whole_number
from relationships.frame.heading import known_object
from relationships.reads import collections, history, search
from relationships.reads.collections import Collection
from rucore.database.paging import Page
from rucore.objects import storage
from rucore.objects.models import DigitalObject
from rucore.pages import PageRequest, page, show

# Larger collections are counted once they come into view.
_COUNTED_AT_ONCE = 300
# So few branches open by themselves, to so many levels: most repositories hang from a single root.
_FEW, _OPEN_LEVELS = 3, 2
_RECENT_CHANGES = 8
_SUGGESTIONS = 8
_MATCHED_SHOWN = 5


def _branches(terms: Registry, found: Page[Collection], open_levels: int = 0) -> dict[str, Any]:
    sizes = collections.sizes(terms, [collection.pid for collection in found.items], _COUNTED_AT_ONCE)
    by_label = sorted(found.items, key=lambda collection: (collection.label or collection.pid).casefold())
    return {
        "branches": [(collection, sizes[collection.pid]) for collection in by_label],
        "next": found.next,
        "open_levels": min(open_levels, _OPEN_LEVELS) if len(by_label) <= _FEW else 0,
    }


@page("get")
def home(request: PageRequest) -> HttpResponse:
    terms = registry.current()
    context = _branches(terms, collections.listed(terms, PAGE_SIZE, request.GET.get("cursor"), top=True), _OPEN_LEVELS)
    context |= {"changes": history.changes(_RECENT_CHANGES, newest_first=True)}
    if not context["branches"]:
        context["some_objects"] = DigitalObject.objects.order_by("pid").values_list("pid", "label")[:PAGE_SIZE]
    return render(request, "editor/home.html", context)


@page("get")
def all_collections(request: PageRequest) -> HttpResponse:
    terms = registry.current()
    found = collections.listed(terms, PAGE_SIZE, request.GET.get("cursor"))
    return render(request, "editor/collections.html", _branches(terms, found))


@page("get")
def inside(request: PageRequest, pid: str) -> HttpResponse:
    pid, _ = known_object(pid)
    terms = registry.current()
    found = collections.inside(terms, pid, PAGE_SIZE, request.GET.get("cursor"))
    context = _branches(terms, found, whole_number(request.GET, "open") or 0)
    return render(request, "editor/tree.html#inside", context | {"parent": pid})


@page("get")
def size(request: PageRequest, pid: str) -> HttpResponse:
    pid, _ = known_object(pid)
    return render(request, "editor/tree.html#size", {"size": collections.sizes(registry.current(), [pid])[pid]})


@page("get")
def search_page(request: PageRequest) -> HttpResponse:
    text = request.GET.get("q", "")
    within = known_object(request.GET["collection"]) if request.GET.get("collection") else None
    query = search.Query(text, within[0] if within else "", deep=True, dependents="dependents" in request.GET)
    found = search.search(query, PAGE_SIZE, request.GET.get("cursor"))
    context = {
        "searched": text,
        "within": within,
        "hits": [(hit.card, hit.matched[:_MATCHED_SHOWN], len(hit.matched) - _MATCHED_SHOWN) for hit in found.items],
        "labels": storage.labels(pid for hit in found.items for pid in hit.matched[:_MATCHED_SHOWN]),
        "next": found.next,
    }
    return show(request, "editor/search.html", context, "results")


@page("get")
def suggest(request: PageRequest) -> HttpResponse:
    """The objects that match what is typed into a picker, whose field `name` names."""
    name = request.GET.get("name", "")
    text = request.GET.get(name, "")
    found = search.search(search.Query(text, dependents=True), _SUGGESTIONS)
    return render(
        request,
        "editor/picker.html#suggestions",
        {"hits": [hit.card for hit in found.items], "more": found.next, "text": text.strip()},
    )
