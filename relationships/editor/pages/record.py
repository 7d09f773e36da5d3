"""An object's record: its description, and its links in groups."""

from typing import Any

from django.http import HttpResponse
from django.shortcuts import redirect, render

from ontology_registry import registry
from ontology_registry.registry import Registry
from relationships.editor.pages import inputs, picture
from relationships.editor.pages.relate import is_incomplete
from relationships.frame.heading import known_object, record_frame
from relationships.frame.notices import announce
from relationships.reads import collections, link_groups, object_links
from relationships.reads.get import is_followed
from relationships.reads.object_links import Asked, Link
from relationships.writes import links
from relationships.writes.edit import editing
from rucore.formats.identifiers import RELS_EXT, RELS_INT
from rucore.objects import storage
from rucore.objects.models import DublinCoreValue
from rucore.pages import PageRequest, page, show

_SHOWN = 10


def _rows(terms: Registry, found: list[Link], *more: str) -> tuple[dict[Link, dict[str, Any]], dict[str, str]]:
    """Each link as `link_rows.html` takes it; and the labels of their objects and of some more."""
    labels = storage.labels([*more, *(pid for link in found if (pid := link.triple.related_pid))])
    followed = {link: str(link.triple.object) for link in found if is_followed(terms, link)}
    values = DublinCoreValue.objects.filter(pid__in=followed.values(), element="description").order_by("-id")
    described = dict(values.values_list("pid", "value"))
    rows = {
        link: {
            "link": link,
            "label": (label := labels.get(link.triple.related_pid or "")),
            "description": described.get(followed.get(link, "")),
            "incomplete": label is not None and is_incomplete(terms, link),
        }
        for link in found
    }
    return rows, labels


@page("get")
def record(request: PageRequest, pid: str) -> HttpResponse:
    context = record_frame(pid, "record")
    pid, terms = context["pid"], context["terms"]
    described = storage.load_one(pid)
    groups = link_groups.groups(terms, pid, _SHOWN)
    internal = object_links.page(terms, Asked(pid, RELS_INT), _SHOWN)
    in_collections, hosts = collections.placement(terms, pid)
    shown = [link for group in groups for link in group.links] + internal.items
    rows, labels = _rows(terms, shown, pid, *in_collections[:_SHOWN], *hosts[:_SHOWN])
    members = terms.to_collections
    context |= {
        "record": described,
        "dc": described.dc_lists(),
        "groups": [
            {
                "group": group,
                "term": terms.by_uri.get(group.predicate),
                "rows": [rows[link] for link in group.links],
            }
            for group in groups
        ],
        "is_collection": any(g.predicate in (members.forward if g.incoming else members.backward) for g in groups),
        "internal": [rows[link] for link in internal.items],
        "more_internal": internal.next,
        "collections": in_collections[:_SHOWN],
        "hosts": hosts[:_SHOWN],
        "labels": labels,
        "picture": picture.draw(pid, groups, labels),
    }
    return render(request, "editor/record.html", context)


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
    return redirect(inputs.way_back(request, "/"))
