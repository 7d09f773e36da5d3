"""Creating an object, editing its description, and adding a statement of any kind."""

from django.http import HttpResponse
from django.shortcuts import redirect, render

from relationships.editor.pages import inputs
from relationships.editor.pages.forms import DescriptionForm, StatementForm
from relationships.editor.pages.pair_list import by_ontology
from relationships.frame.heading import record_frame
from relationships.frame.notices import announce
from relationships.store.journal import fingerprint
from relationships.writes import descriptions, operations
from relationships.writes.edit import editing
from relationships.writes.upstream import read_absent
from rucore.errors import Refusal
from rucore.formats.identifiers import RELS_EXT, RELS_INT
from rucore.objects import storage
from rucore.pages import PageRequest, page


@page("ingest", post="ingest")
def create(request: PageRequest) -> HttpResponse:
    form = DescriptionForm(request.POST or None)
    if form.is_valid():
        given = form.cleaned_data | {"state": form.cleaned_data["state"] or "Active"}
        read_absent([given["pid"]])
        try:
            with editing(request.actor, "create", inputs.note(request)) as edit:
                pid = descriptions.create(edit, **given, dc=form.dc())
            announce(request, edit)
            return redirect("record", pid)
        except Refusal as refusal:
            form.add_error(None, refusal.detail)
    return render(request, "editor/create.html", {"form": form}, status=422 if form.errors else 200)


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
            return redirect("record", record.pid)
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
            return redirect("record", pid)
        except Refusal as refusal:
            form.add_error(None, refusal.detail)
    return render(request, "editor/statement.html", context | {"form": form}, status=422 if form.errors else 200)
