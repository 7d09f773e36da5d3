"""Merging a duplicate into an object."""

from django.http import HttpResponse
from django.shortcuts import render
from django.urls import reverse

from relationships.editor import actions
from relationships.editor.pages import confirming
from relationships.frame.heading import known_card, record_frame
from relationships.frame.picking import picked_object
from relationships.writes import purge
from rucore.errors import Refusal
from rucore.pages import PageRequest, page


@page("purge", post="purge")
def merge_page(request: PageRequest, pid: str) -> HttpResponse:
    context = record_frame(pid, "merge")
    context["typed"] = typed = request.GET.get("duplicate", "").strip()
    try:
        if typed:
            given = {"survivor": context["pid"], "duplicate": picked_object(typed)[0]}
            if done := confirming.confirmed(request, "merge", given, reverse("record", args=[context["pid"]])):
                return done
            edit, merged = actions.preview(request.actor, "merge", given)
            context |= confirming.steps_of(edit) | {
                "duplicate": known_card(given["duplicate"]),
                "fingerprint": merged.fingerprint,
                "large": edit.size > 4 * actions.LARGE,
                "final": purge.is_final(),
            }
    except Refusal as refusal:
        return render(request, "editor/merge.html", context | {"error": refusal.detail}, status=422)
    return render(request, "editor/merge.html", context, status=confirming.status_of(request))
