"""The purge page: a preview, then the purge if the preview still holds."""

from django.http import HttpResponse
from django.shortcuts import render
from django.urls import reverse

from relationships.editor import actions
from relationships.editor.pages import confirming
from relationships.frame.heading import record_frame
from relationships.reads import cards
from relationships.writes import purge
from rucore.pages import PageRequest, page

_LISTED = 200


@page("purge", post="purge")
def purge_page(request: PageRequest, pid: str) -> HttpResponse:
    context = record_frame(pid, "purge")
    given, crumbs = {"pid": context["pid"], "shared": "shared" in request.GET}, context["crumbs"]
    if done := confirming.confirmed(
        request, "purge", given, reverse("record", args=[crumbs[-1][0]]) if crumbs else reverse("home")
    ):
        return done
    result: purge.Purge = actions.preview(request.actor, "purge", given)[1].result
    purged = list(result.purged.items())[:_LISTED]
    kept = [(one, holders[:3]) for one, holders in list(result.kept.items())[:_LISTED]]
    named = [
        *result.unreadable[:_LISTED],
        *(end for link in result.cut[:_LISTED] for end in (link.pid, link.related_pid)),
    ]
    named += [*(one for pair in purged for one in pair), *(one for first, holders in kept for one in (first, *holders))]
    context |= {
        "result": result,
        "total": len(result.purged),
        "shared": given["shared"],
        "final": purge.is_final(),
        "purged": purged,
        "kept": kept,
        "missing": result.missing[:_LISTED],
        "cut": result.cut[:_LISTED],
        "labels": cards.names(filter(None, named)),
        "fingerprint": result.fingerprint,
        "large": len(result.purged) + result.cut_count > actions.LARGE,
    }
    return render(request, "editor/purge.html", context, status=confirming.status_of(request))
