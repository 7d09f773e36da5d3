"""Reading findings: the overview, one kind's list, an export, and a record page's own."""

from collections.abc import Iterator
from itertools import chain, islice
from typing import Any

from django.http import HttpResponse, StreamingHttpResponse
from django.shortcuts import render

from ontology_registry import registry
from relationships.frame.attachments import attachment
from relationships.health import counts, report
from relationships.health.areas import Glance
from relationships.health.findings import (
    DANGLING,
    KINDS,
    ORPHAN,
    PARTIAL_LOAD_WARNING,
    UNREADABLE,
    UNREGISTERED,
    Finding,
    Kind,
)
from relationships.health.pages import filters
from relationships.health.selection import CHECKS, Selection
from rucore import limits
from rucore.database import paging
from rucore.database.snapshots import snapshot
from rucore.errors import Refusal
from rucore.formats.identifiers import parse_pid
from rucore.formats.sheets.sheet_writer import MEDIA_TYPES, sheet_chunks
from rucore.pages import PageRequest, page

_GROUPS_SHOWN = 100
_SHOWN_ON_A_RECORD = 3


@page("get")
def overview(request: PageRequest) -> HttpResponse:
    """Checks nothing itself: it shows the last counts, and each kind that is out of date is then counted in turn."""
    try:
        selection = filters.selected(request)
    except Refusal as refusal:
        context = {"given": filters.given(request), "refusal": refusal.detail}
        return render(request, "health/overview.html", context, status=refusal.status)
    kept = {} if filters.given(request) else counts.kept()
    cards = [_card(request, selection, kind, kept.get(name)) for name, kind in KINDS.items()]
    return render(request, "health/overview.html", filters.context_of(request, selection) | {"cards": cards})


@page("get")
def groups(request: PageRequest, kind: str) -> HttpResponse:
    chosen, selection = filters.kind_named(kind), filters.selected(request)
    counted = counts.count(selection, chosen, keep=not filters.given(request))
    return render(request, "health/groups.html", {"card": _card(request, selection, chosen, counted)})


def _card(request: PageRequest, selection: Selection, kind: Kind, counted: counts.Counted | None) -> dict[str, Any]:
    query, found = filters.given(request), counted.groups if counted else []
    rows = []
    for group in found[:_GROUPS_SHOWN]:
        narrowed = query | ({"relationship": group.predicate} if group.predicate else {})
        rows.append(
            {
                "group": group,
                "name": report.group_name(selection.registry, group.predicate),
                "url": filters.url("health-kind", kind.name, query=narrowed),
                "offers": filters.offers_for_many(request.actor, selection, kind, narrowed),
            }
        )
    return {
        "kind": kind,
        "counted": counted,
        "rows": rows,
        "total": len(found) if kind == UNREGISTERED else sum(group.findings for group in found),
        "more": len(found) - len(rows),
        "url": filters.url("health-kind", kind.name, query=query),
        "warning": PARTIAL_LOAD_WARNING if kind == DANGLING else "",
        # What the registry has yet to learn is no damage.
        "tone": "info" if kind == UNREGISTERED else "warning",
    }


@page("get")
@snapshot()
def listing(request: PageRequest, kind: str) -> HttpResponse:
    chosen, query = filters.kind_named(kind), filters.given(request)
    try:
        selection = filters.selected(request)
    except Refusal as refusal:
        context: dict[str, Any] = {"kind": chosen, "given": query, "refusal": refusal.detail}
        return render(request, "health/listing.html", context, status=refusal.status)
    # Findings are worked out, not stored, so a page is a count of those to pass over.
    [start] = paging.decode_cursor(request.GET.get("cursor"), int) or [0]
    numbered = (([number], finding) for number, finding in enumerate(selection.findings(chosen), 1))
    found = paging.take(islice(numbered, max(start, 0), None), limits.PAGE_ROWS.value)
    context = {
        "kind": chosen,
        "next": found.next,
        "first": start + 1,
        "last": start + len(found.items),
        "for_all": filters.offers_for_many(request.actor, selection, chosen, query),
        "for_ticked": filters.repair_offers(request.actor, chosen, query, many=True),
        "warning": PARTIAL_LOAD_WARNING if chosen in (DANGLING, ORPHAN) else "",
    }
    context |= filters.context_of(request, selection) | _rows(request, selection, found.items, query)
    return render(request, "health/listing.html", context)


@page("get")
@snapshot()
def of_object(request: PageRequest, pid: str) -> HttpResponse:
    """Unregistered predicates are left out: they are the registry's lack, and would mark every record."""
    selection = Selection(registry.current(), pid=parse_pid(pid))
    area = Glance(selection.pid)
    area.excuses_habits = True
    found = {kind: list(check(selection.registry, area)) for kind, check in CHECKS.items() if kind != UNREGISTERED}
    shown = [finding for findings in found.values() for finding in findings[:_SHOWN_ON_A_RECORD]]
    if not shown and not area.cut_short:
        return HttpResponse()
    context = _rows(request, selection, shown, {"pid": selection.pid}) | {
        "pid": selection.pid,
        "total": sum(map(len, found.values())),
        "kinds": [kind for kind, findings in found.items() if findings],
        "urgent": bool(found[UNREADABLE]),
        "cut_short": area.cut_short,
    }
    return render(request, "health/object.html", context)


def _rows(request: PageRequest, selection: Selection, found: list[Finding], query: dict[str, str]) -> dict[str, Any]:
    return {
        "rows": [(finding, filters.offers_for_one(request.actor, selection, finding, query)) for finding in found],
        "labels": filters.labels_of(end for finding in found for end in (finding.subject, finding.target)),
    }


@page("get")
def export(request: PageRequest) -> StreamingHttpResponse:
    format, kind = request.GET.get("format", "csv"), request.GET.get("kind")
    if format not in MEDIA_TYPES:
        raise Refusal("invalid", f"Findings are exported as {' or '.join(MEDIA_TYPES)}.")
    selection = filters.selected(request)
    found = chain.from_iterable(map(selection.findings, [filters.kind_named(kind)] if kind else KINDS.values()))

    def chunks() -> Iterator[bytes]:
        with snapshot():
            yield from sheet_chunks(format, report.SHEET_COLUMNS, report.sheet_rows(selection.registry, found))

    return attachment(chunks(), MEDIA_TYPES[format], f"{kind or 'findings'}.{format}")
