"""Creating an object, editing its description, and adding a statement of any kind."""

from typing import Any

from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse

from ontology_registry import registry
from relationships.editor.pages import inputs
from relationships.editor.pages.forms import DescriptionForm, StatementForm
from relationships.editor.pages.pair_list import by_ontology
from relationships.frame.heading import known_card, record_frame
from relationships.frame.notices import announce
from relationships.reads import cards, children
from relationships.reads.cards import Card
from relationships.reads.sentences import named
from relationships.store import place_index, styles
from relationships.store.journal import fingerprint
from relationships.store.place_index import COLLECTION_TYPE
from relationships.writes import descriptions, links, operations, places
from relationships.writes.edit import Edit, editing
from relationships.writes.upstream import read_absent
from rucore.errors import Refusal
from rucore.formats.identifiers import RELS_EXT, RELS_INT
from rucore.formats.triples import Triple
from rucore.objects import storage
from rucore.pages import PageRequest, page


@page("ingest", post="ingest")
def create(request: PageRequest) -> HttpResponse:
    """With `parent`, the object is made in it, like its other children. `kind=collection` makes a collection."""
    parent = known_card(request.GET["parent"]) if request.GET.get("parent") else None
    kind = "collection" if request.GET.get("kind") == "collection" else ""
    models = _models_for(parent, kind) if parent else []
    form = DescriptionForm(request.POST or None)
    if form.is_valid():
        given = form.cleaned_data | {"state": form.cleaned_data["state"] or "Active"}
        dc = {"type": [COLLECTION_TYPE]} if kind == "collection" and not models else {}
        read_absent([given["pid"]])
        try:
            with editing(request.actor, "create", inputs.note(request)) as edit:
                pid = descriptions.create(edit, **given, dc=_with_identity(dc | form.dc(), given["label"]))
                if parent:
                    _put_in(edit, pid, parent, kind, models, inputs.position(request.POST))
            announce(request, edit)
            return redirect("record", pid)
        except Refusal as refusal:
            form.add_error(None, refusal.detail)
    context: dict[str, Any] = {"form": form, "parent": parent, "kind": kind, "models": models}
    if parent:
        context |= {
            "ordered": place_index.family(parent.pid).ordered,
            "way_back": reverse("contents", args=[parent.pid]),
        }
    return render(request, "editor/create.html", context, status=422 if form.errors else 200)


def _with_identity(dc: dict[str, list[str]], label: str) -> dict[str, list[str]]:
    """An object that has any Dublin Core gets no minimal one, and so would lack a title there."""
    return {"title": [label]} | dc if dc else dc


def _models_for(parent: Card, kind: str) -> list[str]:
    """A new collection has its parent's kind of model, and a new page or part that of the one before it."""
    collection_models = registry.current().collection_models
    if kind == "collection":
        return [model for model in parent.models if model in collection_models]
    last = children.last_of(parent.pid)
    if not last or (last[1] and not children.position_of(parent.pid, last[0])) or collection_models & {*parent.models}:
        return []
    return cards.models_of([last[0]]).get(last[0], [])


def _put_in(edit: Edit, pid: str, parent: Card, kind: str, models: list[str], position: int | None) -> None:
    for model in models:
        links.state(edit, {Triple(pid, styles.HAS_MODEL[0], model): None})
    last = children.last_of(parent.pid)
    # In a collection that has members, a new one is held as they are.
    relationship = styles.IN_COLLECTION if kind and not (last and last[1]) else ""
    places.place(edit, parent.pid, [pid], position=position, relationship=relationship)
    names = {pid: edit.record(pid).title, parent.pid: parent.title}
    at = f", at position {position:,}" if position else ""
    edit.sentence = f"Created {named(pid, names)} in {named(parent.pid, names)}{at}."


@page("ingest", post="ingest")
def describe(request: PageRequest, pid: str) -> HttpResponse:
    context = record_frame(pid, "edit")
    record = storage.load_one(context["pid"])
    form = DescriptionForm(request.POST or None, record)
    if form.is_valid():
        try:
            with editing(request.actor, "describe", inputs.note(request)) as edit:
                if request.POST.get("seen") not in (None, fingerprint(edit.record(record.pid))):
                    raise Refusal(
                        "invalid",
                        "Someone else has edited this description since you opened it. Look at the record in "
                        "another tab; saving again puts your version in place of theirs.",
                    )
                changed = {name: form.cleaned_data[name] for name in form.changed_data if name in request.POST}
                descriptions.describe(edit, record.pid, **changed, dc=form.dc())
            announce(request, edit)
            return redirect("details", record.pid)
        except Refusal as refusal:
            form.add_error(None, refusal.detail)
    context |= {"form": form, "seen": fingerprint(record)}
    return render(request, "editor/describe.html", context, status=422 if form.errors else 200)


@page("add", post="add")
def add_statement(request: PageRequest, pid: str) -> HttpResponse:
    context = record_frame(pid, "record")
    pid = context["pid"]
    form = StatementForm(
        request.POST or None,
        [stream.dsid for stream in storage.load_one(pid).datastreams if stream.dsid not in (RELS_EXT, RELS_INT)],
        [(alias, [(term.name, term.phrase) for term in some]) for alias, some in by_ontology(context["terms"])],
    )
    if form.is_valid():
        given = dict(form.cleaned_data)
        kind, value = given.pop("kind"), given.pop("value")
        given |= {"related": value} if kind == "related" else {"literal": value, "datatype": kind.removeprefix("text")}
        read_absent([given.get("related")])
        try:
            with editing(request.actor, "add", inputs.note(request)) as edit:
                operations.apply(edit, operations.parse_operation(edit.registry, "add", pid, **given))
            announce(request, edit, "That was already stated.")
            return redirect("details", pid)
        except Refusal as refusal:
            form.add_error(None, refusal.detail)
    return render(request, "editor/statement.html", context | {"form": form}, status=422 if form.errors else 200)
