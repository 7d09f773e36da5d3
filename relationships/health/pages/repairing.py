"""Choosing, previewing and confirming a repair."""

from itertools import islice
from typing import Any

from django.contrib import messages
from django.http import Http404, HttpResponse
from django.shortcuts import redirect, render

from ontology_registry import registry, revisions
from ontology_registry.models import Term
from relationships.frame.notices import announce
from relationships.frame.tags import record_url
from relationships.health import jobs, previews, repairs
from relationships.health.checks.loops import links_along
from relationships.health.findings import DANGLING, ORPHAN, PARTIAL_LOAD_WARNING, Finding
from relationships.health.mending import Answer
from relationships.health.pages import filters, forms
from relationships.health.repairs import Repair
from relationships.health.selection import Selection
from relationships.writes import purge
from relationships.writes.edit import StalePreview
from rucore import limits
from rucore.errors import Refusal
from rucore.formats.identifiers import pid_of
from rucore.pages import PageRequest, page

_LINKS_OFFERED = 200
_EMPTIED_SHOWN = 10


@page("get", post="get")
def repair(request: PageRequest, kind: str, name: str) -> HttpResponse:
    """The address holds the filter. A POST may add ticked findings, an answer, and at last the confirmation."""
    chosen = repairs.BY_NAME.get(f"{kind}/{name}")
    if not chosen:
        raise Http404
    request.actor.require(*chosen.rights)
    keys = request.POST.getlist("finding") or request.GET.getlist("finding")
    limits.MAX_PAGE_ROWS.check(len(keys))
    back = filters.url("health-kind", kind, query=filters.given(request))
    if "ticked" in request.POST and not keys:
        messages.warning(request, "Tick at least one finding first.")
        return redirect(back)

    selection = filters.selected(request, keys).pinned(chosen.kind, repairs.BATCH)
    if not selection or not (first := list(islice(selection.findings(chosen.kind), 2))):
        messages.info(request, "There is nothing left to repair here.")
        return redirect(back)
    if chosen.one_at_a_time and len(first) > 1:
        raise Refusal("invalid", "This repair takes one finding at a time. Choose one from the list.")

    form = forms.form_for(chosen, request.POST if "answered" in request.POST else None, first[0], selection.registry)
    context = filters.context_of(request, selection) | {"repair": chosen, "form": form, "keys": keys, "back": back}
    context |= _subject(chosen, selection, first, picked=bool(keys))
    if form and not form.is_valid():
        return render(request, "health/repair.html", context, status=422 if form.is_bound else 200)
    answer = form.answer() if form else Answer()
    confirmed = "confirm" in request.POST
    if confirmed and "as_job" in request.POST and not keys:
        note, fingerprint = request.POST.get("note", ""), request.POST["confirm"]
        return redirect(jobs.submit(request.actor, chosen, filters.given(request), answer, note, fingerprint))
    if confirmed and _carry_out(request, chosen, selection, answer):
        return redirect(_afterwards(request, back))
    shown = _previewed(chosen, previews.preview(request.actor, chosen, selection, answer))
    context |= shown | {"labels": context["labels"] | shown["labels"], "stale": confirmed}
    return render(request, "health/repair.html", context, status=409 if confirmed else 200)


def _carry_out(request: PageRequest, chosen: Repair, selection: Selection, answer: Answer) -> bool:
    note, fingerprint = request.POST.get("note", ""), request.POST["confirm"]
    try:
        edit, outcome = previews.carry_out(request.actor, chosen, selection, answer, note, fingerprint)
    except StalePreview:
        return False
    announce(request, edit)
    if outcome.skipped:
        messages.warning(request, outcome.shortfall)
    return True


def _afterwards(request: PageRequest, back: str) -> str:
    """The record or list that a finding was chosen on, or else the overview; of the store, if its subject has gone."""
    place = {name: value for name, value in filters.given(request).items() if name in ("collection", "pid")}
    try:
        pid = filters.selected(request).pid
    except Refusal:
        return filters.url("health", query={})
    if "finding" not in request.POST:
        return filters.url("health", query=place)
    return record_url(pid) if pid else back


def _subject(chosen: Repair, selection: Selection, first: list[Finding], *, picked: bool) -> dict[str, Any]:
    """What the page says of the finding, if there is only one."""
    if len(first) > 1:
        return {"labels": {}}
    [only] = first
    path = only.path[: _LINKS_OFFERED + 1]
    alike = ""
    if chosen.kind in (DANGLING, ORPHAN) and picked:
        alike = filters.url("health-kind", chosen.kind.name, query={"related": pid_of(str(only.target))})
    return {
        "only": only,
        "all_alike": alike,
        "loop": [links for links in links_along(selection.registry, path).values() if links],
        "loop_goes_on": path != only.path,
        "labels": filters.labels_of([only.subject, only.target, *path]),
    }


def _previewed(chosen: Repair, preview: previews.Preview) -> dict[str, Any]:
    steps, purged = preview.steps, preview.purged[: limits.PAGE_ROWS.value]
    ends = [end for triple, _ in steps for end in (triple.subject, triple.object)]
    skipped = [end for finding, _ in preview.outcome.reasons for end in (finding.subject, finding.target)]
    return {
        "preview": preview,
        "steps": steps,
        "purged": purged,
        "to_repair": preview.total - preview.outcome.skipped,
        "labels": filters.labels_of([*ends, *skipped, *purged, *preview.emptied[:_EMPTIED_SHOWN]]),
        "emptied": preview.emptied[:_EMPTIED_SHOWN],
        "warning": PARTIAL_LOAD_WARNING if chosen.kind in (DANGLING, ORPHAN) and not chosen.asks else "",
        "final": chosen.mend is None and purge.is_final(),
    }


@page("registry", post="registry")
def one_half(request: PageRequest) -> HttpResponse:
    """For a site that records only one half by habit: mark the other term as not stored."""
    terms = registry.current()
    term = terms.term(request.GET.get("relationship", ""))
    if term.inverse is None or term.inverse == term.uri:
        raise Refusal("invalid", f"{term.name} has no other half that could go unstored.")
    inverse = terms.by_uri[term.inverse]
    saving = request.method == "POST"
    with revisions.revising(request.actor, request.POST.get("note", ""), dry_run=not saving) as revision:
        revision.save_term(Term.objects.get(pk=inverse.id), stored=False)
    if saving:
        messages.success(request, f"{inverse.name} is no longer stored.", extra_tags=str(revision.change_id or ""))
        return redirect("health")
    return render(request, "health/one_half.html", {"term": term, "inverse": inverse})
