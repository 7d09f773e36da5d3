"""The second half of every previewed change: making it, or handing it to a job."""

from itertools import islice
from typing import Any

from django.http import HttpResponse
from django.shortcuts import redirect

from relationships.editor import actions
from relationships.editor.pages import inputs
from relationships.frame.notices import announce
from relationships.jobs import queue
from relationships.reads import cards
from relationships.reads.sentences import one_per_link
from relationships.writes.edit import Edit, StalePreview
from rucore.pages import PageRequest

_LINKS_SHOWN = 100


def confirmed(request: PageRequest, action: str, given: actions.Given, afterwards: str) -> HttpResponse | None:
    """None if the form has not confirmed a preview, or that preview is stale."""
    if not (previewed := request.POST.get("previewed")):
        return None
    note = inputs.note(request)
    if title := request.POST.get("as_job"):
        options = {"action": action, "given": given, "note": note, "previewed": previewed}
        return redirect(queue.start(request.actor, "change", title[:200], options))
    try:
        announce(request, actions.carry_out(request.actor, action, given, note, previewed))
    except StalePreview:
        return None
    return redirect(afterwards)


def status_of(request: PageRequest) -> int:
    """For a preview, which is shown again if it went stale."""
    return 409 if request.POST.get("previewed") else 200


def steps_of(edit: Edit) -> dict[str, Any]:
    """What `editor/steps.html` shows of a dry run."""
    counts, first = {"removed": 0, "added": 0}, {"removed": [], "added": []}  # type: ignore[var-annotated]
    for delta in edit.deltas():
        for title, these, others in (("removed", delta.removed, delta.added), ("added", delta.added, delta.removed)):
            found = one_per_link((triple for triple in these if triple not in others), edit.registry)
            counts[title] += len(found)
            first[title] += islice(found, _LINKS_SHOWN - len(first[title]))
    shown = [link for links in first.values() for link in links]
    return {
        "lists": [(title, links, counts[title], counts[title] - len(links)) for title, links in first.items() if links],
        "labels": cards.names(pid for link in shown for pid in (link.pid, link.related_pid) if pid),
        "warnings": edit.warnings,
        "changes_something": bool(edit.size),
    }
