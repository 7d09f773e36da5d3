"""The history in sentences, and undo."""

from typing import Any
from urllib.parse import unquote, urlsplit

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.urls import Resolver404, resolve

from ontology_registry import registry
from relationships.editor.pages import inputs
from relationships.frame.heading import record_frame
from relationships.frame.notices import announce
from relationships.reads import history
from relationships.reads.sentences import counted, one_per_link
from relationships.writes import undo
from relationships.writes.edit import editing
from rucore.formats.identifiers import normal_pid, parse_pid
from rucore.formats.records import DC_ELEMENTS, Record
from rucore.objects import storage
from rucore.pages import PageRequest, page, show

_STEPS_ON_A_PAGE = 400
_CONFLICTS_SHOWN = 200


def _listing(request: PageRequest, pid: str) -> dict[str, Any]:
    found = history.changes(
        inputs.PAGE_SIZE + 1,
        history.Asked(pid, actor=request.GET.get("actor", "").strip(), kind=request.GET.get("kind", "")),
        newest_first=True,
        beyond=inputs.whole_number(request.GET, "cursor"),
    )
    shown = found[: inputs.PAGE_SIZE]
    return {
        "changes": shown,
        "undone": history.undone([change.pk for change in shown]),
        "next": shown[-1].pk if len(found) > len(shown) else None,
    }


@page("get")
def history_page(request: PageRequest) -> HttpResponse:
    pid = parse_pid(request.GET["pid"]) if request.GET.get("pid", "").strip() else ""
    return show(request, "editor/history.html", _listing(request, pid), "changes")


@page("get")
def object_history(request: PageRequest, pid: str) -> HttpResponse:
    context = record_frame(pid, "history")
    return show(request, "editor/object_history.html", context | _listing(request, context["pid"]), "changes")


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
    present = storage.labels(named)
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
    with editing(request.actor, "undo", inputs.note(request)) as edit:
        conflicts = [conflict for conflict in undo.undo(edit, change_id) if not conflict.moot]
    if conflicts:
        context = {"edit": edit, "conflicts": conflicts[:_CONFLICTS_SHOWN], "total": counted(len(conflicts), "thing")}
        return render(request, "editor/conflicts.html", context)
    if edit.change_id:
        announce(request, edit, prefix="Undone. ")
    else:
        messages.info(request, "There was nothing to undo: all is already as it was before that change.")
    return redirect(_still_there(inputs.way_back(request, "/history/")))


def _still_there(url: str) -> str:
    """The page to return to, unless the undo has removed the object that it shows."""
    try:
        pid = normal_pid(resolve(unquote(urlsplit(url).path)).kwargs.get("pid", ""))
    except Resolver404:
        return "/"
    return "/" if pid and not storage.labels([pid]) else url
