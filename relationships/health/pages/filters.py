"""The filter that every Health page carries, and the links that pass it on."""

from collections.abc import Iterable
from contextlib import suppress
from typing import Any, NamedTuple
from urllib.parse import urlencode

from django.http import Http404
from django.urls import reverse

from ontology_registry import registry
from relationships.frame.picking import picked_pid
from relationships.health import repairs
from relationships.health.checks.unregistered import PER_COMPOUND
from relationships.health.findings import KINDS, MISSING_INVERSE, UNREADABLE, UNREGISTERED, Finding, Kind
from relationships.health.report import group_name
from relationships.health.selection import Selection, as_pages_select
from relationships.reads import cards, within
from relationships.store.styles import SEQUENCE_NUMBER
from rucore.access.actors import Actor
from rucore.errors import Refusal
from rucore.formats.identifiers import is_outside, pid_of
from rucore.formats.triples import Target
from rucore.pages import PageRequest

FIELDS = ("collection", "pid", "relationship", "related", "q")


class Offer(NamedTuple):
    label: str
    url: str
    dangerous: bool = False


def kind_named(name: str) -> Kind:
    if name not in KINDS:
        raise Http404
    return KINDS[name]


def given(request: PageRequest) -> dict[str, str]:
    """With the PID for any title that names one object."""
    typed = {name: value for name in FIELDS if (value := request.GET.get(name, "")).strip()}
    for name in typed.keys() & {"collection", "pid", "related"}:
        with suppress(Refusal):
            typed[name] = picked_pid(typed[name], parent=name == "collection")
    return typed


def selected(request: PageRequest, keys: Iterable[str] = ()) -> Selection:
    return as_pages_select(registry.current(), given(request), keys)


def url(name: str, *args: str, query: dict[str, str]) -> str:
    return reverse(name, args=args) + f"?{urlencode(query)}" * bool(query)


def context_of(request: PageRequest, selection: Selection) -> dict[str, Any]:
    """What every page says of its filter."""
    place = selection.pid or selection.collection
    return {
        "given": given(request),
        "query": urlencode(given(request)),
        "selection": selection,
        "place": place,
        "place_label": cards.names([place]).get(place) if place else None,
        "place_query": urlencode({name: value for name, value in given(request).items() if name in FIELDS[:2]}),
        "relationship_typed": selection.registry.name(selection.predicate),
        "relationship": group_name(selection.registry, selection.predicate),
    }


def labels_of(ends: Iterable[Target | None]) -> dict[str, str]:
    """For the `end` tag: the label of each object, and of each datastream's object, that is in the store."""
    nodes = {end for end in ends if isinstance(end, str) and end and not is_outside(end)}
    labels = cards.names(map(pid_of, nodes))
    return {node: labels[pid_of(node)] for node in nodes if pid_of(node) in labels}


def offers_for_many(actor: Actor, selection: Selection, kind: Kind, query: dict[str, str]) -> list[Offer]:
    """The repairs for all that a filter finds."""
    offers = repair_offers(actor, kind, query, many=True)
    predicate = query.get("relationship", "")
    term = selection.registry.find(predicate)
    if kind == MISSING_INVERSE and term and term.inverse not in (None, term.uri) and "registry" in actor.rights:
        offers.append(Offer("Store on one side only", url("health-one-half", query={"relationship": term.uri})))
    if kind == UNREGISTERED:
        # One predicate is one finding, however many statements use it.
        offers = repair_offers(actor, kind, query, many=predicate in ("", PER_COMPOUND))
        if predicate and "registry" in actor.rights:
            uri = SEQUENCE_NUMBER if predicate == PER_COMPOUND else predicate
            offers.insert(0, Offer("Register", url("term-new", query={"uri": uri})))
    return offers


def offers_for_one(actor: Actor, selection: Selection, finding: Finding, query: dict[str, str]) -> list[Offer]:
    if finding.kind == UNREADABLE:
        label = "Mend the text" if "ingest" in actor.rights else "See the text"
        return [Offer(label, reverse("health-unreadable", args=[finding.pid, finding.dsid]))]
    if finding.kind == UNREGISTERED:
        return offers_for_many(actor, selection, finding.kind, query | {"relationship": finding.predicate})
    if not within.in_reach(selection.registry, actor, [finding.pid]):
        return []
    offers = repair_offers(actor, finding.kind, query | {"finding": finding.key}, many=False)
    return [offer for offer in offers if offer.dangerous] if finding.removed_by else offers


def repair_offers(actor: Actor, kind: Kind, query: dict[str, str], *, many: bool) -> list[Offer]:
    return [
        Offer(repair.label, url("health-repair", kind.name, repair.name, query=query), repair.is_dangerous)
        for repair in repairs.offered(kind)
        if actor.rights.issuperset(repair.rights) and not (many and repair.one_at_a_time)
    ]
