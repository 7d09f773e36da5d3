"""A resource's annotations in time order, and the pages on which a manager adds and corrects them."""

import json
from typing import Any

from django.http import HttpResponse
from django.shortcuts import redirect, render

from relationships.annotations import listing, writing
from relationships.annotations.pages.forms import AnnotationForm
from relationships.annotations.pages.rows import Row, timeline
from relationships.annotations.w3c import records
from relationships.annotations.w3c.checking import check
from relationships.annotations.w3c.parts import Json
from relationships.frame.heading import record_frame
from relationships.frame.notices import announce
from rucore import limits
from rucore.database.snapshots import snapshot
from rucore.errors import Refusal
from rucore.formats.identifiers import parse_pid, uri_of
from rucore.pages import PageRequest, page


@page("get", post="annotate")
def annotations(request: PageRequest, pid: str) -> HttpResponse:
    context = record_frame(pid, "annotations")
    resource = context["pid"]
    with snapshot():
        found = listing.in_time_order(resource, request.GET.get("cursor"), limits.PAGE_ROWS.value)
        total, _ = listing.summary(resource)
    rows = [Row(*item) for item in found.items]
    # Viewers find annotations by their target, so a new one is offered that of those which they have made.
    target = next((uri for row in rows for uri in row.targets if uri != uri_of(resource)), uri_of(resource))
    blank = {"type": "Annotation", "motivation": "commenting", "target": target}
    form = AnnotationForm(request.POST or None, blank, is_new=True)
    if form.is_valid():
        try:
            with writing.annotating(request.actor, request.POST.get("note", "")) as edit:
                writing.create(edit, resource, check(_within_limit(form.revised(blank))))
            announce(request, edit)
            return redirect("annotations", resource)
        except Refusal as refusal:
            form.add_error(None, refusal.detail)
    context |= {"rows": rows, "next": found.next, "total": total, "timeline": timeline(rows), "form": form}
    return render(request, "annotations/list.html", context, status=422 if form.errors else 200)


@page("annotate", post="annotate")
def correct(request: PageRequest, pid: str, annotation: str) -> HttpResponse:
    context: dict[str, Any] = record_frame(pid, "annotations")
    resource, own = context["pid"], parse_pid(annotation)
    with snapshot():
        current = listing.one(resource, own)
    form, seen = AnnotationForm(request.POST or None, current), [request.POST.get("seen", "")]
    if form.is_valid() or "delete" in request.POST:
        try:
            with writing.annotating(request.actor, request.POST.get("note", "")) as edit:
                if "delete" in request.POST:
                    writing.delete(edit, resource, own, seen)
                else:
                    writing.correct(edit, resource, own, lambda found: _within_limit(form.revised(found)), seen)
            announce(request, edit)
            return redirect("annotations", resource)
        except Refusal as refusal:
            form.add_error(None, _STALE if refusal.code == "stale" else refusal.detail)
    context |= {
        "form": form,
        "row": Row(own, current),
        # A fault in a field must not make the form forget what it was opened on.
        "seen": records.entity_tag(current) if not form.errors or form.non_field_errors() else seen[0],
        "json": json.dumps(current, indent=2, ensure_ascii=False),
    }
    return render(request, "annotations/correct.html", context, status=422 if form.errors else 200)


_STALE = (
    "Somebody has changed this annotation since you opened it, so nothing was saved. "
    "“As it is now” shows their version; saving again puts yours in its place."
)


def _within_limit(annotation: Json) -> Json:
    limits.ANNOTATION_BYTES.check(len(records.dumps(annotation).encode()))
    return annotation
