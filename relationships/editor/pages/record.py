"""An object's record: its description, and its links in groups."""

from typing import Any

from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse

from ontology_registry import registry
from ontology_registry.registry import Registry
from relationships.editor.pages import inputs, picture
from relationships.editor.pages.relate import is_incomplete
from relationships.frame.heading import known_object, record_frame
from relationships.frame.notices import announce
from relationships.frame.public_site import shows_thumbnails
from relationships.reads import cards, children, collections, habits, link_groups, object_links
from relationships.reads.cards import Card
from relationships.reads.get import is_followed
from relationships.reads.object_links import Asked, Link
from relationships.store import place_index
from relationships.writes import links
from relationships.writes.edit import editing
from rucore.database.snapshots import snapshot
from rucore.formats.identifiers import RELS_EXT, RELS_INT
from rucore.objects import storage
from rucore.objects.models import DublinCoreValue
from rucore.pages import PageRequest, page, show

_SHOWN = 10


def _rows(terms: Registry, found: list[Link], *more: str) -> tuple[dict[Link, dict[str, Any]], dict[str, cards.Name]]:
    """Each link as `link_rows.html` takes it; and the labels of their objects and of some more."""
    labels = cards.names([*more, *(pid for link in found if (pid := link.triple.related_pid))])
    followed = {link: str(link.triple.object) for link in found if is_followed(terms, link)}
    values = DublinCoreValue.objects.filter(pid__in=followed.values(), element="description").order_by("-id")
    described = dict(values.values_list("pid", "value"))
    incomplete = {link for link in found if link.triple.related_pid in labels and is_incomplete(terms, link)}
    habitual = habits.unstored_halves(terms) if incomplete else set()
    rows = {
        link: {
            "link": link,
            "label": labels.get(link.triple.related_pid or ""),
            "description": described.get(followed.get(link, "")),
            "incomplete": link in incomplete
            and habitual.isdisjoint(half.predicate for half in terms.halves(link.triple)),
        }
        for link in found
    }
    return rows, labels


@page("get")
@shows_thumbnails
def record(request: PageRequest, pid: str) -> HttpResponse:
    context = record_frame(pid, "record")
    with snapshot():
        context |= _record(context["terms"], context["card"])
    return render(request, "editor/record.html", context)


def _record(terms: Registry, card: Card) -> dict[str, Any]:
    pid = card.pid
    described = storage.load_one(pid)
    groups = link_groups.groups(terms, pid, _SHOWN)
    internal = object_links.page(terms, Asked(pid, RELS_INT), _SHOWN)
    parents = cards.parents_of([pid]).get(pid, [])
    in_collections, hosts = collections.placement(terms, pid)
    through_hosts = [one for one in in_collections if one not in parents]
    shown = [link for group in groups for link in group.links] + internal.items
    rows, labels = _rows(terms, shown, pid, *parents[:_SHOWN], *through_hosts[:_SHOWN])
    sizes = place_index.sums(parents[:_SHOWN])
    sits = [
        (parent, children.position_of(parent, pid), sizes.get(parent), parent in hosts) for parent in parents[:_SHOWN]
    ]
    return {
        "record": described,
        "dc": described.dc_lists(),
        "groups": [
            {"group": group, "term": terms.by_uri.get(group.predicate), "rows": [rows[link] for link in group.links]}
            for group in groups
        ],
        "internal": [rows[link] for link in internal.items],
        "more_internal": internal.next,
        "sits": sits,
        "through_hosts": through_hosts[:_SHOWN],
        "more_places": len(parents[_SHOWN:]) + len(through_hosts[_SHOWN:]),
        "labels": labels,
        "picture": picture.draw(terms, card, groups, {parent: position for parent, position, *_ in sits}),
    }


@page("get")
def link_list(request: PageRequest, pid: str) -> HttpResponse:
    """All of one group's links, or of the datastreams' links, a page at a time."""
    context = record_frame(pid, "record")
    pid, terms, cursor = context["pid"], context["terms"], request.GET.get("cursor")
    name, incoming = request.GET.get("relationship"), "incoming" in request.GET
    predicate = terms.predicate(name) if name else ""
    found = object_links.page(
        terms, Asked(pid, RELS_EXT if predicate else RELS_INT, predicate), inputs.PAGE_SIZE, cursor
    )
    context |= {
        "predicate": predicate,
        "incoming": incoming,
        "rows": list(_rows(terms, found.items)[0].values()),
        "next": found.next,
    }
    return show(request, "editor/links.html", context, "links")


@page("get")
def link_count(request: PageRequest, pid: str) -> HttpResponse:
    (pid, _), terms = known_object(pid), registry.current()
    predicate = terms.predicate(request.GET.get("relationship", ""))
    return HttpResponse(f"{link_groups.count(terms, pid, predicate, incoming='incoming' in request.GET):,}")


@page("get", post="delete", get=False)
def remove_link(request: PageRequest) -> HttpResponse:
    with editing(request.actor, "delete") as edit:
        links.delete(edit, inputs.link_from(request.POST.get("link", "")))
    announce(request, edit, "That link was already gone.")
    return redirect(inputs.way_back(request, reverse("home")))
