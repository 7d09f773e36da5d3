"""Putting an object's parts in order."""

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect, render

from relationships.editor.pages import inputs
from relationships.frame.heading import record_frame
from relationships.frame.notices import announce
from relationships.reads import link_groups, ordering
from relationships.writes import reordering
from relationships.writes.edit import editing
from rucore.errors import Refusal
from rucore.objects import storage
from rucore.pages import PageRequest, page

# Each part is a field of the form, and a form has at most DATA_UPLOAD_MAX_NUMBER_FIELDS.
MOST_PARTS = 4_000


@page("replace", post="replace")
def reorder(request: PageRequest, pid: str) -> HttpResponse:
    context = record_frame(pid, "record")
    pid, terms, incoming = context["pid"], context["terms"], "incoming" in request.GET
    predicate = terms.predicate(request.GET.get("relationship", ""))
    if link_groups.count(terms, pid, predicate, incoming=incoming, most=MOST_PARTS + 1) > MOST_PARTS:
        raise Refusal("limit", f"This page puts at most {MOST_PARTS:,} parts in order, and this object has more.")
    if request.method == "POST":
        try:
            with editing(request.actor, "reorder", inputs.note(request)) as edit:
                reordering.reorder(edit, pid, predicate, request.POST.getlist("part"), incoming=incoming)
        except Refusal as refusal:
            messages.error(request, refusal.detail)
            return redirect(request.get_full_path())
        announce(request, edit, "The order is as it was.")
        return redirect("record", pid)
    children = ordering.children(terms, pid, predicate, incoming=incoming)
    context |= {
        "predicate": predicate,
        "children": children,
        "numbered": any(child.numbers for child in children),
        "labels": storage.labels(child.pid for child in children),
    }
    return render(request, "editor/reorder.html", context)
