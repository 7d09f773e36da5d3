"""Putting children in order by hand, a stretch at a time."""

from itertools import islice

from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse

from relationships.editor.pages import inputs
from relationships.frame.heading import record_frame
from relationships.frame.notices import announce
from relationships.frame.public_site import shows_thumbnails
from relationships.reads import cards, children
from relationships.reads.children import Listing
from relationships.store import place_index
from relationships.writes import drafts, places
from relationships.writes.edit import Edit
from rucore.database.snapshots import snapshot
from rucore.errors import Refusal
from rucore.pages import PageRequest, page

STRETCH = 500
_STALE = (
    "Someone else has changed these children since you opened this page, so nothing was saved. "
    "Your order is kept below, with any newcomers last. Save it again to put it in place of theirs."
)


@page("replace", post="replace")
@shows_thumbnails
def reorder(request: PageRequest, pid: str) -> HttpResponse:
    context = record_frame(pid, "contents")
    pid, start = context["pid"], inputs.whole_number(request.GET, "at") or 1
    wanted = list(dict.fromkeys(request.POST.getlist("part")))

    def save(edit: Edit) -> None:
        now = list(children.pids(Listing(pid)))
        order = [*now[: start - 1], *wanted, *now[start - 1 + len(wanted) :]]
        places.order(edit, pid, pids=order, version=request.POST.get("version", ""))

    if request.method == "POST":
        try:
            announce(
                request,
                drafts.carry_out(request.actor, "order", save, note=inputs.note(request))[0],
                "The order is as it was.",
            )
            return redirect(reverse("contents", args=[pid], query={"at": start} if start > 1 else None))
        except Refusal as refusal:
            context |= {"problem": _STALE if refusal.code == "stale" else refusal.detail, "status": refusal.status}
    with snapshot():
        family = place_index.family(pid)
        stretch = list(islice(children.pids(Listing(pid)), min(start, family.children + 1) - 1, start - 1 + STRETCH))
        shown = cards.cards(stretch)
    context |= {
        "cards": [shown[child] for child in dict.fromkeys([*wanted, *stretch]) if child in shown],
        "version": children.version(family),
        "start": start,
        "end": start - 1 + len(stretch),
        "family": family,
        "earlier": max(1, start - STRETCH) if start > 1 else None,
        "later": start + STRETCH if start + STRETCH <= family.children else None,
    }
    return render(request, "editor/reorder.html", context, status=context.get("status", 200))
