"""The history in sentences, and undo."""

from datetime import date, datetime, time, timedelta
from typing import Any
from urllib.parse import unquote, urlsplit

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.urls import Resolver404, get_script_prefix, resolve, reverse
from django.utils import timezone

from ontology_registry import registry
from relationships.editor import actions
from relationships.editor.pages import inputs
from relationships.frame.heading import record_frame
from relationships.frame.notices import announce_change
from relationships.frame.picking import picked_pid
from relationships.jobs import queue
from relationships.reads import cards, history
from relationships.reads.sentences import one_per_link
from relationships.writes import undo
from relationships.writes.undo.choosing import undo_any
from rucore.errors import Refusal, quoted
from rucore.formats.identifiers import normal_pid
from rucore.formats.records import DC_ELEMENTS, Record
from rucore.objects import storage
from rucore.pages import PageRequest, page, show

_STEPS_ON_A_PAGE = 400
_CONFLICTS_SHOWN = 200
_PERIODS = {"Today": 0, "Last 7 days": 7, "Last 30 days": 30}


def _day(request: PageRequest, name: str) -> datetime | None:
    if not (text := request.GET.get(name, "").strip()):
        return None
    try:
        day = date.fromisoformat(text)
    except ValueError:
        day = date.min
    if not 1970 <= day.year < 9999:
        raise Refusal("invalid", f"{quoted(text)} is not a date. Write one like 2030-01-31.")
    return datetime.combine(day, time(), timezone.get_current_timezone())


def _listing(request: PageRequest, pid: str, *, inside: bool = False) -> dict[str, Any]:
    actor, until = request.GET.get("actor", "").strip(), _day(request, "until")
    asked = history.Asked(
        pid, inside, actor, request.GET.get("kind", ""), _day(request, "since"), until and until + timedelta(1)
    )
    found = history.changes(
        inputs.PAGE_SIZE + 1, asked, newest_first=True, beyond=inputs.whole_number(request.GET, "cursor")
    )
    shown, today = found[: inputs.PAGE_SIZE], timezone.localdate()
    return {
        "changes": shown,
        "undone": history.undone([change.pk for change in shown]),
        "next": shown[-1].pk if len(found) > len(shown) else None,
        "actors": history.actors(asked) if asked.since else [],
        "periods": [(title, (today - timedelta(days)).isoformat()) for title, days in _PERIODS.items()],
        "filtered": any(request.GET.get(name) for name in ("actor", "pid", "since", "until")),
    }


@page("get")
def history_page(request: PageRequest) -> HttpResponse:
    pid = picked_pid(request.GET.get("pid", ""))
    return show(request, "editor/history.html", _listing(request, pid), "changes")


@page("get")
def object_history(request: PageRequest, pid: str) -> HttpResponse:
    context = record_frame(pid, "history")
    listed = _listing(request, context["pid"], inside=bool(context["card"].children) and "alone" not in request.GET)
    return show(request, "editor/object_history.html", context | listed, "changes")


@page("get")
def change_page(request: PageRequest, change_id: int) -> HttpResponse:
    change, terms = undo.find_change(change_id), registry.current()
    start = inputs.whole_number(request.GET, "cursor") or 0
    logged = history.steps([change_id], start, _STEPS_ON_A_PAGE)[change_id]
    lists = {
        "Links removed": [triple for triple in logged.removed if triple not in logged.added],
        "Links added": [triple for triple in logged.added if triple not in logged.removed],
        "Links in a new order": sorted(logged.added.keys() & logged.removed.keys(), key=logged.added.__getitem__),
    }
    named = {pid for t in [*logged.added, *logged.removed] for pid in (t.pid, t.related_pid) if pid}
    named |= logged.labels.keys()
    present = cards.names(named)
    then = history.labels_then(change_id, list(named))
    context = {
        "change": change,
        "undone": history.undone([change_id]),
        "logged": logged,
        "lists": [(title, one_per_link(triples, terms)) for title, triples in lists.items() if triples],
        "edited": [(pid, _differences(*records)) for pid, records in logged.updated.items()],
        "labels": present,
        "gone": {pid: label for pid, label in then.items() if pid not in present},
        "next": start + _STEPS_ON_A_PAGE if change.size > start + _STEPS_ON_A_PAGE else None,
    }
    return render(request, "editor/change.html", context)


def _differences(before: Record, after: Record) -> list[tuple[str, str, str]]:
    def fields(record: Record) -> dict[str, str]:
        dc = record.dc_lists()
        return {
            "label": record.label,
            "owner": record.owner,
            "state": record.state,
            **{element: "; ".join(dc.get(element, [])) for element in DC_ELEMENTS},
            "datastreams": ", ".join(sorted(stream.dsid for stream in record.datastreams)),
            "unreadable": ", ".join(broken.dsid for broken in record.unreadable),
        }

    old, new = fields(before), fields(after)
    return [(name, old[name], new[name]) for name in old if old[name] != new[name]]


@page("get", post="delete", get=False)
def undo_change(request: PageRequest, change_id: int) -> HttpResponse:
    change, note = undo.find_change(change_id), inputs.note(request)
    if change.size > 2 * actions.LARGE:
        request.actor.require(*["registry"] * (change.action == "registry"))
        return redirect(
            queue.start(request.actor, "undo", f"Undo change {change_id}", {"change": change_id, "note": note})
        )
    undone = undo_any(request.actor, change_id, note)
    if conflicts := [conflict for conflict in undone.conflicts if not conflict.moot]:
        context = {"undone": undone, "conflicts": conflicts[:_CONFLICTS_SHOWN], "total": len(conflicts)}
        return render(request, "editor/conflicts.html", context)
    if undone.change_id:
        told = undone.headline if undone.headline.startswith("Undid") else f"Undone. {undone.headline}"
        announce_change(request, undone.change_id, told, undone.warnings)
    else:
        messages.info(request, "There was nothing to undo: all is already as it was before that change.")
    return redirect(_still_there(inputs.way_back(request, reverse("history"))))


def _still_there(url: str) -> str:
    """The page to return to, unless the undo has removed the object that it shows."""
    path = "/" + unquote(urlsplit(url).path).removeprefix(get_script_prefix())
    try:
        pid = normal_pid(resolve(path).kwargs.get("pid", ""))
    except Resolver404:
        return reverse("home")
    return reverse("home") if pid and not storage.labels([pid]) else url
