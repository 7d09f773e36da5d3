"""Search, and the suggestions that pickers offer while someone types."""

from typing import Any

from django.http import HttpResponse, QueryDict
from django.shortcuts import render

from relationships.editor.pages import inputs
from relationships.frame.heading import known_object
from relationships.frame.picking import picked_object
from relationships.frame.public_site import shows_thumbnails
from relationships.reads import cards, search
from relationships.reads.search import Hit, Query
from rucore.database.snapshots import snapshot
from rucore.errors import Refusal, counted
from rucore.formats.records import Record
from rucore.formats.words import findable, words_of
from rucore.objects import storage
from rucore.pages import PageRequest, page, show

_SUGGESTIONS = 8
_MATCHED_SHOWN, _PARENTS_SHOWN = 3, 2
# Words of a description that are shown before the first match, and in all.
_LEAD, _EXCERPT = 6, 24


def query_from(given: QueryDict) -> Query:
    typed = given.get("collection", "").strip()
    within = picked_object(typed, parent=True)[0] if typed else ""
    return Query(
        given.get("q", ""), within, deep=True, parts=True, dependents="dependents" in given, **inputs.filters(given)
    )


@page("get")
@shows_thumbnails
def search_page(request: PageRequest) -> HttpResponse:
    context = {"searched": request.GET.get("q", ""), **inputs.filter_choices()}
    try:
        query = query_from(request.GET)
        with snapshot():
            context |= _results(query, request.GET.get("cursor"))
    except Refusal as refusal:
        return show(request, "editor/search.html", context | {"refusal": refusal.detail}, "results", status=422)
    context["within"] = known_object(query.collection) if query.collection else None
    return show(request, "editor/search.html", context, "results")


def _results(query: Query, cursor: str | None) -> dict[str, Any]:
    found, words = search.search(query, inputs.PAGE_SIZE, cursor), words_of(query.text)
    records = storage.load([hit.card.pid for hit in found.items], datastreams=False)
    named = [pid for hit in found.items for pid in (*hit.matched[:_MATCHED_SHOWN], *hit.parents[:_PARENTS_SHOWN])]
    return {
        "rows": [_row(hit, records[hit.card.pid], words) for hit in found.items],
        "words": words,
        "labels": cards.names(named),
        "next": found.next,
        "total": None if found.next or cursor else len(found.items),
    }


def _row(hit: Hit, record: Record, words: list[str]) -> dict[str, Any]:
    lacking = [word for word in words if f" {word}" not in findable(f"{hit.card.title} {hit.card.pid}")]
    telling = (value for value in record.dc if any(f" {word}" in findable(value.value) for word in lacking))
    value = next(telling, None)
    return {
        "card": hit.card,
        "parents": hit.parents[:_PARENTS_SHOWN],
        "matched": hit.matched[:_MATCHED_SHOWN],
        "more_matched": max(0, len(hit.matched) - _MATCHED_SHOWN),
        "element": value and value.element,
        "excerpt": value and _excerpt(value.value, lacking),
    }


def _excerpt(text: str, words: list[str]) -> str:
    pieces = text.split()
    first = next((n for n, piece in enumerate(pieces) if any(f" {word}" in findable(piece) for word in words)), 0)
    start = max(0, first - _LEAD)
    shown = " ".join(pieces[start : start + _EXCERPT])[:300]
    return f"{'… ' * bool(start)}{shown}{' …' * (len(pieces) > start + _EXCERPT)}"


@page("get")
def total(request: PageRequest) -> HttpResponse:
    return HttpResponse(counted(search.count(query_from(request.GET)), "result"))


@page("get")
def suggest(request: PageRequest) -> HttpResponse:
    """The objects that match what is typed into the field that `name` names. A picker for a parent gets those first."""
    text = request.GET.get(request.GET.get("name", ""), "")
    kinds = (True, False) if "parents" in request.GET else (False,)
    as_links = "links" in request.GET
    pages = [search.search(Query(text, dependents=not as_links, branches=branches), _SUGGESTIONS) for branches in kinds]
    hits = list({hit.card.pid: hit for found in pages for hit in found.items}.values())[:_SUGGESTIONS]
    context = {
        "hits": hits,
        "labels": cards.names(hit.parents[0] for hit in hits if hit.parents),
        "more": pages[-1].next,
        "text": text.strip(),
        "as_links": as_links,
    }
    return render(request, "editor/suggestions.html", context)
