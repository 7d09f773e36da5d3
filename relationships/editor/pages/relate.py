"""Two objects: the links between them, the picklist, and the check read back from the store."""

from typing import Any
from urllib.parse import urlencode

from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse

from ontology_registry import registry
from ontology_registry.registry import Registry
from relationships.editor.pages import documents, inputs
from relationships.editor.pages.pair_list import by_ontology
from relationships.frame.heading import known_object
from relationships.frame.notices import announce
from relationships.frame.picking import picked_object
from relationships.reads import customs, object_links, within
from relationships.writes import links, term_rules
from relationships.writes.edit import editing
from rucore.errors import Refusal
from rucore.formats.identifiers import RELS_EXT
from rucore.formats.triples import Triple
from rucore.pages import PageRequest, page

Chosen = tuple[str, str]


def _both(request: PageRequest) -> tuple[list[Chosen | None], list[str], list[str]]:
    """The two objects, what was typed for each, and what is wrong with each."""
    typed = [request.GET.get(name, "") for name in ("a", "b")]
    found: list[Chosen | None] = [None, None]
    errors = ["", ""]
    for side, text in enumerate(typed):
        try:
            found[side] = picked_object(text) if text.strip() else None
        except Refusal as refusal:
            errors[side] = refusal.detail
    if found[0] and found[0] == found[1]:
        found[1], errors[1] = None, "An object cannot be related to itself. Choose another."
    return found, typed, errors


@page("get", post="add")
def relate(request: PageRequest) -> HttpResponse:
    terms = registry.current()
    (first, second), typed, errors = _both(request)
    if not first or not second:
        return render(request, "editor/choose.html", {"typed": typed, "found": [first, second], "errors": errors})
    here = f"{reverse('relate')}?{urlencode({'a': first[0], 'b': second[0]})}"
    context: dict[str, Any] = {"here": here, "ticked": request.POST.getlist("term")}
    if request.method == "POST":
        try:
            return _save(request, first[0], second[0], here)
        except Refusal as refusal:
            context["error"] = refusal.detail
    between = object_links.between(terms, first[0], second[0])
    marked = {half for link in between for half in terms.halves(link.stated)}
    context |= {
        "first": first,
        "second": second,
        "labels": dict([first, second]),
        "links": [(link, terms.inverse(link.triple.predicate), is_incomplete(terms, link)) for link in between],
        "ontologies": by_ontology(terms),
        **_picklist(request, terms, first[0], second[0]),
        "linked": {link.triple.predicate for link in between if link.held == "both"},
        "documents": [documents.excerpt(pid, RELS_EXT, marked) for pid, _ in (first, second)],
    }
    return render(request, "editor/relate.html", context, status=422 if "error" in context else 200)


def _picklist(request: PageRequest, terms: Registry, first: str, second: str) -> dict[str, Any]:
    """First the terms in use between such objects; and for each that breaks a rule, why."""
    usual = customs.usual_terms(terms, first, second)
    rest = [(alias, [term for term in some if term.uri not in usual]) for alias, some in by_ontology(terms)]
    misfits = {}
    if terms.ruled:
        with editing(request.actor, "add", dry_run=True) as edit:
            links.prefetch(edit, possible := [Triple(first, term.uri, second) for term in terms.terms])
            for link in possible:
                try:
                    if not links.exists(edit, link):
                        term_rules.refuse_breach(edit, link)
                except Refusal as refusal:
                    misfits[link.predicate] = refusal.detail
    groups = [("In use between such objects", [terms.by_uri[uri] for uri in usual]), *rest]
    beyond = sorted({first, second} - within.in_reach(terms, request.actor, [first, second]))
    return {"picklist": [group for group in groups if group[1]], "misfits": misfits, "beyond": beyond}


def is_incomplete(terms: Registry, link: object_links.Link) -> bool:
    """Whether a half that is meant to be stored is lacking."""
    if link.held == "both" or link.incoming or not (twin := terms.twin(link.triple)):
        return False
    return terms.by_uri[(twin if link.held == "here" else link.triple).predicate].stored


def _save(request: PageRequest, first: str, second: str, here: str) -> HttpResponse:
    action = request.POST.get("action", "add")
    if action not in ("add", "delete", "replace"):
        raise Refusal("invalid", "Choose what to do.")
    request.actor.require(action)
    names = [name for name in request.POST.getlist("term") if name]
    if action != "delete" and not names:
        raise Refusal("invalid", "Choose a relationship first.")
    with editing(request.actor, action, inputs.note(request)) as edit:
        predicates = [edit.registry.term(name).uri for name in names]
        if action == "add":
            for predicate in predicates:
                links.add(edit, Triple(first, predicate, second))
        elif action == "delete":
            links.delete(edit, inputs.link_from(request.POST.get("link", "")))
        else:
            link = inputs.link_from(request.POST.get("link", ""))
            links.replace(edit, link, link._replace(predicate=predicates[0]))
    announce(request, edit, "That was already so; nothing needed changing.")
    return redirect(here)


@page("add")
def preview(request: PageRequest) -> HttpResponse:
    """The ticked relationships as sentences in both directions, tried in a dry run."""
    first, second = (known_object(request.GET.get(name, "")) for name in ("a", "b"))
    sentences = []
    with editing(request.actor, "add", dry_run=True) as edit:
        for name in request.GET.getlist("term"):
            term = edit.registry.term(name)
            link = Triple(first[0], term.uri, second[0])
            row: dict[str, Any] = {"link": link, "twin": edit.registry.twin(link)}
            try:
                row["new"] = links.add(edit, link)
            except Refusal as refusal:
                row["problem"] = refusal.detail
            row["purges"] = edit.registry.to_purged.steps(link)
            sentences.append(row)
    return render(request, "editor/relate.html#sentences", {"sentences": sentences, "labels": dict([first, second])})
