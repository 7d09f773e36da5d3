"""The purge page: a preview, then the purge if the preview still holds."""

from django.http import HttpResponse
from django.shortcuts import redirect, render

from relationships.editor.pages import inputs
from relationships.frame.heading import record_frame
from relationships.frame.notices import announce
from relationships.writes import purge
from relationships.writes.edit import StalePreview, editing
from rucore.pages import PageRequest, page

_LISTED = 200


@page("purge", post="purge")
def purge_page(request: PageRequest, pid: str) -> HttpResponse:
    context = record_frame(pid, "purge")
    pid, shared = context["pid"], "shared" in request.GET
    if request.method == "POST":
        try:
            with editing(request.actor, "purge", inputs.note(request)) as edit:
                if purge.purge(edit, [pid], include_shared=shared).fingerprint != request.POST.get("previewed"):
                    raise StalePreview
            announce(request, edit)
            above = [above for above, _ in context["crumbs"] if edit.summary(above)]
            return redirect("record", above[-1]) if above else redirect("home")
        except StalePreview:
            context["stale"] = True
    with editing(request.actor, "purge", dry_run=True) as edit:
        result = purge.purge(edit, [pid], include_shared=shared)
    context |= {
        "result": result,
        "shared": shared,
        "final": purge.is_final(),
        "purged": list(result.purged.items())[:_LISTED],
        "kept": [(kept, holders[:3]) for kept, holders in list(result.kept.items())[:_LISTED]],
        "missing": result.missing[:_LISTED],
        "cut": result.cut[:_LISTED],
        "cut_count": result.cut_count,
        "labels": result.labels,
    }
    return render(request, "editor/purge.html", context, status=409 if "stale" in context else 200)
