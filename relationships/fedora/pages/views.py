"""The link's page, and its part of each record."""

from django.conf import settings
from django.contrib import messages
from django.http import HttpResponse
from django.urls import reverse

from ontology_registry import registry
from relationships.fedora.link import damage, habits, outbox, pull, push, status
from relationships.fedora.models import Link, Remote, Waiting, is_linked
from relationships.models import Change
from relationships.reads import within
from rucore import limits
from rucore.database import paging
from rucore.database.snapshots import snapshot
from rucore.errors import Refusal
from rucore.formats.identifiers import parse_pid
from rucore.objects import storage
from rucore.pages import PageRequest, go, page, show

_CHANGES_SHOWN = 20


@page("get", post="add")
def overview(request: PageRequest) -> HttpResponse:
    if request.method == "POST":
        push.retry_now()
        pull.ask_for_one()
        messages.success(request, "Sending and reading start in a moment.")
        return go(request, reverse("fedora-status"))
    with snapshot():
        return _overview(request)


def _overview(request: PageRequest) -> HttpResponse:
    # The queue can be long, and what needs a person must not be lost in it.
    only_failed = request.GET.get("show") == "failed"
    rows, limit = status.failed() if only_failed else Waiting.objects.order_by("pid"), limits.PAGE_ROWS.value
    (after,) = paging.decode_cursor(request.GET.get("cursor"), str) or ("",)
    waiting = paging.take((([row.pid], row) for row in rows.filter(pid__gt=after)[: limit + 1]), limit)
    standing = status.current()
    unread = list(status.unread().exclude(pid__in=standing.damaged)[:limit])
    context = {
        "status": standing,
        "is_at_work": standing.is_at_work(),
        "was_linked": is_linked(),
        "waiting": waiting,
        "only_failed": only_failed,
        "unread": unread,
        "more_unread": len(unread) == limit and standing.unread > limit,
        "labels": storage.labels(
            [row.pid for row in waiting.items] + [row.pid for row in unread] + [*standing.damaged]
        ),
        "most_failed_searches": damage.MOST_FAILED_SEARCHES,
        # Called only for the whole page, and not each time that a part refreshes itself.
        "foreign_halves": habits.foreign_halves,
        "pull_seconds": settings.FEDORA_PULL_SECONDS,
        "purges_for_real": settings.FEDORA_PURGE,
    }
    return show(request, "fedora/status.html", context, "standing")


@page("get")
def one_object(request: PageRequest, pid: str) -> HttpResponse:
    """Empty if the object is in step with Fedora."""
    pid = parse_pid(pid)
    if not settings.FEDORA_URL:
        return HttpResponse()
    context = {
        "waiting": Waiting.objects.filter(pid=pid).first(),
        "remote": Remote.objects.filter(pid=pid).first(),
        "link": Link.current(),
    }
    return show(request, "fedora/object.html", context)


@page("delete", post="delete")
def discard(request: PageRequest, pid: str) -> HttpResponse:
    pid = parse_pid(pid)
    if not within.in_reach(registry.current(), request.actor, [pid]):
        raise Refusal("forbidden", f"{pid} is outside the collections that you may change.")
    unsent = outbox.unsent([pid]).get(pid)
    if not unsent:
        raise Refusal("not-found", f"Nothing is waiting to be sent for {pid} any more.")
    if request.method == "POST" and request.POST.get("last_note") == str(unsent.last_note):
        push.discard(pid)
        pull.ask_for_one()
        messages.success(request, f"Discarded. In a moment {pid} will be as Fedora has it.")
        return go(request, reverse("fedora-status"))
    changes = sorted(set(unsent.changes), reverse=True)
    context = {
        "pid": pid,
        "label": storage.labels([pid]).get(pid),
        "waiting": Waiting.objects.filter(pid=pid).first(),
        "last_note": unsent.last_note,
        "changes": Change.objects.filter(pk__in=changes[:_CHANGES_SHOWN]).order_by("-id"),
        "more": len(changes) - _CHANGES_SHOWN,
        "edited_since": request.method == "POST",
    }
    return show(request, "fedora/discard.html", context, status=409 if request.method == "POST" else 200)
