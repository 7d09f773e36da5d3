"""A collection's pairs, and changing many of them at once."""

from collections.abc import Container, Mapping
from dataclasses import asdict
from itertools import groupby
from typing import Any

from django.contrib import messages
from django.http import HttpResponse, QueryDict
from django.shortcuts import redirect, render
from django.urls import reverse

from ontology_registry import registry
from ontology_registry.registry import Registry
from relationships.editor import actions
from relationships.editor.pages import confirming, inputs
from relationships.frame.heading import known_object, record_frame
from relationships.models import Predicate
from relationships.reads import cards, habits, pairs
from relationships.reads.pairs import Pair, PairFilter
from relationships.store import styles
from relationships.writes import bulk
from rucore import limits
from rucore.database.snapshots import snapshot
from rucore.errors import Refusal, counted
from rucore.formats.namespaces import MODEL
from rucore.pages import PageRequest, page, show

_SKIPPED_SHOWN = 100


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
    context = record_frame(pid, "pairs")
    pid, terms = context["pid"], context["terms"]
    chosen = _filter(terms, pid, request.GET)
    with snapshot():
        found = pairs.page(terms, chosen, limits.PAGE_ROWS.value, request.GET.get("cursor"))
        names = cards.names(end for pair in found.items for end in (pair.pid, pair.related))
    habitual = habits.unstored_halves(terms) if any(pair.incomplete for pair in found.items) else ()
    others = Predicate.objects.exclude(uri__startswith=styles.NUMBER_IN).exclude(uri__in=terms.by_uri)
    context |= {
        "chosen": chosen,
        "inverse": terms.inverse(chosen.predicate),
        "ontologies": by_ontology(terms),
        "unregistered": sorted(others.values_list("uri", flat=True)),
        "pairs": [_shown(terms, pair, names, habitual) for pair in found.items],
        "next": found.next,
        "count": None if found.next or request.GET.get("cursor") else len(found.items),
    }
    return show(request, "editor/pairs.html", context, "pairs")


def _shown(terms: Registry, pair: Pair, names: Mapping[str, str], habitual: Container[str]) -> Pair:
    lacking = pair.predicate if pair.held == "there" else terms.inverse(pair.predicate)
    incomplete = pair.incomplete and lacking not in habitual
    return pair._replace(label=names.get(pair.pid), related_label=names.get(pair.related), incomplete=incomplete)


@page("get")
def pair_count(request: PageRequest, pid: str) -> HttpResponse:
    (pid, _), terms = known_object(pid), registry.current()
    return HttpResponse(counted(pairs.count(terms, _filter(terms, pid, request.GET)), "pair"))


@page("delete", post="delete")
def change_many(request: PageRequest, pid: str) -> HttpResponse:
    """Shows a preview; saves only if the store still gives the edit that the preview showed."""
    pid, _ = known_object(pid)
    back, action = f"{reverse('pairs', args=[pid])}?{request.GET.urlencode()}", request.POST.get("action", "")
    if request.method != "POST":
        return redirect(back)
    try:
        given = _asked(request, pid, action)
        if done := confirming.confirmed(request, action, given, back):
            return done
        edit, tried = actions.preview(request.actor, action, given)
    except Refusal as refusal:
        messages.error(request, refusal.detail)
        return redirect(back)
    outcome: bulk.Outcome = tried.result
    told, skipped = f"{action.title()} {counted(outcome.done, 'pair')}", outcome.skipped[:_SKIPPED_SHOWN]
    context: dict[str, Any] = confirming.steps_of(edit) | {
        "question": told,
        "button": told,
        "dangerous": action == "delete",
        "back": back,
    }
    context |= {"fingerprint": tried.fingerprint, "large": outcome.done > actions.LARGE, "open": True}
    context |= {"skipped": skipped, "skipped_count": len(outcome.skipped)}
    context["labels"] |= cards.names(end for link, _ in skipped for end in (link.pid, link.related_pid) if end)
    return render(request, "editor/preview.html", context, status=confirming.status_of(request))


def _asked(request: PageRequest, pid: str, action: str) -> actions.Given:
    links, term = list(map(inputs.link_from, inputs.ticked(request.POST, "pair"))), request.POST.get("term", "")
    if not (links or request.POST.get("all")):
        raise Refusal("invalid", "Tick at least one pair first.")
    if action not in bulk.ACTIONS:
        raise Refusal("invalid", "Choose what to do with the pairs.")
    if action == "replace" and not term:
        raise Refusal("invalid", "Choose the relationship to replace them with.")
    chosen = (
        {"filter": asdict(_filter(registry.current(), pid, request.GET))}
        if request.POST.get("all")
        else {"links": links}
    )
    return {"term": term, **chosen}
