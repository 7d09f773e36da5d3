"""An object's address, and the list of what is in it."""

from typing import Any

from django.http import HttpResponse, QueryDict
from django.http.response import HttpResponseBase
from django.shortcuts import render

from ontology_registry import registry
from ontology_registry.registry import Registry
from relationships.editor.pages import inputs, record, tree
from relationships.frame.heading import known_card, record_frame
from relationships.frame.public_site import shows_thumbnails
from relationships.reads import cards, children, history
from relationships.reads.children import Listing
from relationships.store import place_index, seats, styles
from relationships.store.place_index import TOP
from rucore import limits
from rucore.database.snapshots import snapshot
from rucore.errors import Refusal
from rucore.formats.identifiers import parse_pid
from rucore.pages import PageRequest, page, show

_COLUMNS = {"order": "Position", "title": "Title", "date": "Date"}


@page("get")
def opening(request: PageRequest, pid: str) -> HttpResponseBase:
    """A parent opens on its contents, anything else on its record, and a purged object on who purged it."""
    try:
        card = known_card(pid)
    except Refusal as refusal:
        if refusal.code != "unknown-object" or not (change := history.purge_of(pid := parse_pid(pid))):
            raise
        context = {"pid": pid, "change": change, "label": history.labels_then(change.pk, [pid]).get(pid)}
        return render(request, "editor/purged.html", context, status=404)
    return (contents if children.is_branch(card.pid) else record.record)(request, pid)


def listing_from(parent: str, given: QueryDict) -> Listing:
    """A parent that keeps no order is listed by title."""
    sort = given.get("sort") or ("order" if parent != TOP and place_index.family(parent).ordered else "title")
    return Listing(parent, sort, text=given.get("q", "").strip(), **inputs.filters(given))


@page("get")
@shows_thumbnails
def contents(request: PageRequest, pid: str) -> HttpResponse:
    context = record_frame(pid, "contents")
    with snapshot():
        context |= _table(request, context["pid"])
        if request.htmx.target != "contents":
            context |= {"level": tree.around(context), **inputs.filter_choices(), **_new_kinds(context)}
    return show(request, "editor/contents.html", context, "contents")


@page("get")
@shows_thumbnails
@snapshot()
def loose(request: PageRequest) -> HttpResponse:
    """The objects that have no parent in the store."""
    return show(request, "editor/loose.html", _table(request, TOP) | inputs.filter_choices(), "contents")


def _table(request: PageRequest, parent: str) -> dict[str, Any]:
    listing, family = listing_from(parent, request.GET), place_index.family(parent)
    cursor = request.GET.get("cursor")
    if not cursor and listing.sort == "order" and not listing.is_filtered:
        cursor = children.cursor_before(parent, min(inputs.whole_number(request.GET, "at") or 1, family.children))
    found = children.page(listing, limits.PAGE_ROWS.value, cursor)
    return {
        "parent": parent,
        "listing": listing,
        "family": family,
        "rows": found.items,
        "next": found.next,
        "total": children.count(listing) if found.next or cursor else len(found.items),
        "columns": {name: _column(name, listing.sort) for name in _COLUMNS},
        "can_be_ordered": parent != TOP and family.children > 1 and (family.ordered or _could_keep_order(parent)),
    }


def _last_seat(terms: Registry, parent: str) -> seats.Seat | None:
    last = children.last_of(parent)
    return seats.of(terms, [last[0]])[last[0]][parent] if last else None


def _could_keep_order(parent: str) -> bool:
    """An Islandora collection, for one, has nowhere to keep it."""
    terms = registry.current()
    seat = _last_seat(terms, parent)
    return bool(seat and (styles.keeper_for(seat.readings) or styles.parent_may_state(terms, seat.readings)))


def _column(name: str, sort: str) -> dict[str, str]:
    way = {name: "ascending", f"-{name}": "descending"}.get(sort, "")
    return {"title": _COLUMNS[name], "way": way, "sort": f"-{name}" if way == "ascending" else name}


def _new_kinds(frame: dict[str, Any]) -> dict[str, Any]:
    """What it makes sense to create here, going by the last child."""
    seat = _last_seat(frame["terms"], frame["pid"])
    if not seat:
        return {"takes_collections": children.is_branch(frame["pid"]), "child_noun": "object"}
    of_collection = seat.member and not seat.numbers
    kind = cards.cards([seat.child])[seat.child].kind.lower()
    return {"takes_collections": of_collection, "child_noun": "object" if of_collection else kind or "part"}
