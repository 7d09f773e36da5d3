"""A collection's pairs, and changing many of them at once."""

from itertools import groupby, islice
from typing import Any

from django.contrib import messages
from django.http import HttpResponse, QueryDict
from django.shortcuts import redirect, render
from django.urls import reverse

from ontology_registry import registry
from ontology_registry.registry import Registry
from relationships.editor.pages import inputs
from relationships.frame.heading import known_object
from relationships.frame.notices import announce
from relationships.models import Predicate
from relationships.reads import pairs
from relationships.reads.pairs import PairFilter
from relationships.reads.sentences import counted, one_per_link
from relationships.store import graph
from relationships.writes import bulk
from relationships.writes.edit import Edit, StalePreview, editing
from rucore import limits
from rucore.errors import Refusal
from rucore.formats.namespaces import MODEL
from rucore.formats.triples import Triple
from rucore.objects import storage
from rucore.pages import PageRequest, page, show

_PREVIEWED = 100
_UNREGISTERED_OFFERED = 100


def by_ontology(terms: Registry) -> list[tuple[str, list[registry.TermInfo]]]:
    """The terms for a picklist. Content models go last, since people seldom want them."""
    first_seen = {term.ontology: term.id for term in reversed(terms.terms)}
    ordered = sorted(terms.terms, key=lambda term: (term.uri.startswith(MODEL), first_seen[term.ontology]))
    return [(alias, list(some)) for alias, some in groupby(ordered, key=lambda term: term.ontology)]


def _filter(terms: Registry, pid: str, given: QueryDict) -> PairFilter:
    name = given.get("relationship")
    return PairFilter(
        pid,
        terms.predicate(name) if name else "",
        deep=bool(given.get("deep")),
        text=(given.get("q") or "").strip(),
        incomplete=bool(given.get("incomplete")),
        without_models=not name,
    )


@page("get")
def pair_list(request: PageRequest, pid: str) -> HttpResponse:
    (pid, label), terms = known_object(pid), registry.current()
    chosen = _filter(terms, pid, request.GET)
    found = pairs.page(terms, chosen, limits.PAGE_ROWS.value, request.GET.get("cursor"))
    trail = graph.trail(pid, terms.to_collections, 5)[::-1]
    others = Predicate.objects.exclude(uri__contains="#isSequenceNumberOf").exclude(uri__in=terms.by_uri)
    context = {
        "pid": pid,
        "label": label,
        "trail": trail,
        "labels": storage.labels(trail),
        "chosen": chosen,
        "name": terms.name(chosen.predicate),
        "inverse": terms.inverse(chosen.predicate),
        "ontologies": by_ontology(terms),
        "unregistered": sorted(others.values_list("uri", flat=True)[:_UNREGISTERED_OFFERED]),
        "pairs": [(pair, terms.inverse(pair.predicate)) for pair in found.items],
        "next": found.next,
        "count": None if found.next or request.GET.get("cursor") else len(found.items),
    }
    return show(request, "editor/pairs.html", context, "pairs")


@page("get")
def pair_count(request: PageRequest, pid: str) -> HttpResponse:
    (pid, _), terms = known_object(pid), registry.current()
    return HttpResponse(counted(pairs.count(terms, _filter(terms, pid, request.GET)), "pair"))


@page("get", post="delete", get=False)
def change_many(request: PageRequest, pid: str) -> HttpResponse:
    """Shows a preview; saves only if the store still gives the edit that the preview showed."""
    pid, label = known_object(pid)
    back = f"{reverse('pairs', args=[pid])}?{request.GET.urlencode()}"
    action, previewed = request.POST.get("action", ""), request.POST.get("previewed")
    try:
        target = _checked_target(request, action)
        if previewed:
            try:
                with editing(request.actor, action, inputs.note(request)) as edit:
                    _change(request, edit, pid, target)
                    if bulk.fingerprint(edit) != previewed:
                        raise StalePreview
                announce(request, edit)
                return redirect(back)
            except StalePreview:
                pass
        with editing(request.actor, action, dry_run=True) as edit:
            outcome = _change(request, edit, pid, target)
    except Refusal as refusal:
        messages.error(request, refusal.detail)
        return redirect(back)
    context = {"pid": pid, "label": label, "back": back, "action": action, "stale": bool(previewed)}
    return render(request, "editor/bulk.html", context | _preview(edit, outcome), status=409 if previewed else 200)


def _checked_target(request: PageRequest, action: str) -> str:
    if action not in bulk.RIGHTS:
        raise Refusal("invalid", "Choose what to do with the pairs.")
    if not request.POST.get("all") and not request.POST.get("pair"):
        raise Refusal("invalid", "Tick at least one pair first.")
    if action == "replace" and not request.POST.get("term"):
        raise Refusal("invalid", "Choose the relationship to replace them with.")
    if action in ("move", "share"):
        if not request.POST.get("target", "").strip():
            raise Refusal("invalid", f"Choose the collection to {action} them to.")
        return inputs.picked_object(request.POST["target"])[0]
    return ""


def _change(request: PageRequest, edit: Edit, pid: str, target: str) -> bulk.Outcome:
    chosen: list[Triple]
    if request.POST.get("all"):
        matching = pairs.stream(edit.registry, _filter(edit.registry, pid, request.GET))
        chosen = [pair.link for pair in islice(matching, limits.SHEET_ROWS.value + 1)]
        limits.SHEET_ROWS.check(len(chosen))
    else:
        chosen = [inputs.link_from(value) for value in request.POST.getlist("pair")]
    return bulk.change(edit, edit.action, chosen, collection=pid, term=request.POST.get("term", ""), target=target)


def _preview(edit: Edit, outcome: bulk.Outcome) -> dict[str, Any]:
    removed, added = (one_per_link(triples, edit.registry) for triples in (edit.delta.removed, edit.delta.added))
    shown = [*removed[:_PREVIEWED], *added[:_PREVIEWED], *(link for link, _ in outcome.skipped[:_PREVIEWED])]
    return {
        "outcome": outcome,
        "skipped": outcome.skipped[:_PREVIEWED],
        "lists": [
            (title, links[:_PREVIEWED], len(links), len(links) - _PREVIEWED)
            for title, links in (("removed", removed), ("added", added))
            if links
        ],
        "labels": storage.labels(pid for link in shown for pid in (link.pid, link.related_pid) if pid),
        "fingerprint": bulk.fingerprint(edit),
    }
