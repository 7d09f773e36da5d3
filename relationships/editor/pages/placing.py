"""Adding, moving, taking out and sorting children, each after a preview."""

from dataclasses import asdict
from itertools import islice
from typing import Any

from django.contrib import messages
from django.http import HttpResponse, QueryDict
from django.shortcuts import redirect, render
from django.urls import reverse

from relationships.editor import actions
from relationships.editor.actions import LARGE, Given
from relationships.editor.pages import confirming, inputs
from relationships.editor.pages.contents import listing_from
from relationships.editor.pages.searching import query_from
from relationships.frame.heading import known_object, record_frame
from relationships.frame.picking import picked_object
from relationships.reads import cards, children
from relationships.reads.children import Listing
from relationships.reads.sentences import named
from relationships.store import place_index
from relationships.store.place_index import TOP
from rucore.errors import Refusal, counted
from rucore.formats.identifiers import parse_pid
from rucore.pages import PageRequest, page

_SHOWN, _NEIGHBOURS = 25, 2
_VERBS = {"place": "Add", "move": "Move", "remove": "Take out"}


@page("add", post="add")
def selection(request: PageRequest) -> HttpResponse:
    """The address says which list the objects were ticked in: a search, or the children of `source`."""
    source = parse_pid(request.GET["source"]) if request.GET.get("source") else TOP
    query = request.GET.copy()
    for name in ("source", "search"):
        query.pop(name, None)
    listed = "search" if "search" in request.GET else "contents" if source else "loose"
    back = f"{reverse(listed, args=[source] if source else [])}?{query.urlencode()}".rstrip("?")
    if request.method != "POST":
        return redirect(back)
    action = request.POST.get("action", "")
    try:
        if action in ("relate", "merge"):
            return _with_two(action, inputs.ticked(request.POST, "pid"))
        given = _chosen(request, source) | _destination(request.POST, action, source)
        return _preview_or_save(request, action, given, back)
    except Refusal as refusal:
        messages.error(request, refusal.detail)
        return redirect(back)


def _with_two(action: str, pids: list[str]) -> HttpResponse:
    if len(pids) != 2:
        raise Refusal("invalid", f"Tick exactly two objects to {action} them. You ticked {len(pids):,}.")
    first, second = map(parse_pid, pids)
    if action == "merge":
        return redirect(reverse("merge", args=[first], query={"duplicate": second}))
    return redirect(reverse("relate", query={"a": first, "b": second}))


def _chosen(request: PageRequest, source: str) -> Given:
    listing = None if "search" in request.GET else listing_from(source, request.GET)
    if request.POST.get("all"):
        return {"listing": asdict(listing)} if listing else {"search": asdict(query_from(request.GET))}
    pids = list(map(parse_pid, inputs.ticked(request.POST, "pid")))
    if not pids:
        raise Refusal("invalid", "Tick at least one object first.")
    # They keep the order of the list, whichever was ticked first.
    return {"pids": children.in_order(listing, pids) if listing else pids}


def _destination(form: QueryDict, action: str, source: str) -> Given:
    if action not in _VERBS or (action != "place" and not source):
        raise Refusal("invalid", "Choose what to do with the ticked objects.")
    if action == "remove":
        return {"parent": source}
    position, target = inputs.position(form), form.get("target", "").strip()
    if not target and not (action == "move" and position):
        raise Refusal("invalid", f"Say where to {_VERBS[action].lower()} them: type a title or a PID.")
    parent = picked_object(target, parent=True)[0] if target else source
    return {"parent": parent, "position": position, "origin": source if action == "move" else None}


@page("add", post="add")
def add(request: PageRequest, pid: str) -> HttpResponse:
    """Objects named by title, or by a pasted list of PIDs."""
    context = record_frame(pid, "contents")
    form = request.POST if request.method == "POST" else request.GET
    context |= {"typed": form.get("objects", ""), "position": form.get("position", "")}
    problems: list[str] = []
    if request.method == "POST" and "again" not in form:
        pids, problems = inputs.pasted_objects(context["typed"])
        try:
            given = {"parent": context["pid"], "pids": pids, "position": inputs.position(form)}
            if not (pids or problems):
                raise Refusal("invalid", "Name at least one object.")
            if not problems:
                return _preview_or_save(request, "place", given, back="")
        except Refusal as refusal:
            problems.append(refusal.detail)
    context |= {
        "problems": problems[:_SHOWN],
        "problem_count": len(problems),
        "family": place_index.family(context["pid"]),
    }
    return render(request, "editor/add.html", context, status=422 if problems else 200)


def _preview_or_save(request: PageRequest, action: str, given: Given, back: str) -> HttpResponse:
    """With no `back`, the preview leads back to its own form."""
    parent, position = given["parent"], given.get("position")
    arrival = reverse("contents", args=[parent], query={"at": max(1, position - _NEIGHBOURS)} if position else None)
    if done := confirming.confirmed(request, action, given, back if action == "remove" else arrival):
        return done
    pids = actions.chosen_pids(given)
    # Of a large change the first objects are tried, which is enough to show its style and most refusals.
    tried = {name: value for name, value in given.items() if name not in ("listing", "search")} | {"pids": pids[:LARGE]}
    edit, _ = actions.preview(request.actor, action, tried)
    names = cards.names([parent, given.get("origin") or parent, *pids[:1]])
    what = named(pids[0], names) if len(pids) == 1 else counted(len(pids), "object")
    where = f"{'out of' if action == 'remove' else 'to'} {named(parent, names)}"
    where += f", at position {position:,}" if position else ""
    context: dict[str, Any] = confirming.steps_of(edit) | {
        "question": f"{_VERBS[action].removesuffix(' out')} {what} {where}",
        "button": f"{_VERBS[action]} {counted(len(pids), 'object')}",
        "dangerous": action == "remove",
        "explanation": _explanation(action, given, names),
        "fingerprint": actions.placing_fingerprint(given, pids),
        "large": len(pids) > LARGE,
        "back": back,
        "table": _listed(pids) if action == "remove" else _as_it_will_stand(parent, pids, position),
    }
    context["changes_something"] |= context["large"]
    return render(request, "editor/preview.html", context, status=confirming.status_of(request))


def _explanation(action: str, given: Given, names: dict[str, Any]) -> str:
    if action == "remove":
        return "The objects themselves stay in the store, and in anything else that they are in."
    if action == "place":
        return "They also stay wherever they are now."
    return "" if given["origin"] == given["parent"] else f"They leave {named(given['origin'], names)}."


def _listed(pids: list[str], start: int | None = None, *, new: bool = True) -> list[dict[str, Any]]:
    found = cards.cards(pids[:_SHOWN])
    rows: list[dict[str, Any]] = [
        {"card": found[pid], "position": start and start + number, "new": new}
        for number, pid in enumerate(pids[:_SHOWN])
        if pid in found
    ]
    return rows + [{"more": len(pids) - _SHOWN}] * (len(pids) > _SHOWN)


def _as_it_will_stand(parent: str, pids: list[str], position: int | None) -> list[dict[str, Any]]:
    """The newcomers between their neighbours."""
    family, moving = place_index.family(parent), set(pids)
    if not position:
        all_new = not any(parent in parents for parents in cards.parents_of(pids).values())
        return _listed(pids, family.children + 1 if family.ordered and all_new else None)
    others = (pid for pid in children.pids(Listing(parent)) if pid not in moving)
    first = max(1, position - _NEIGHBOURS)
    near = list(islice(others, first - 1, position - 1 + _NEIGHBOURS))
    before, after = near[: position - first], near[position - first :]
    return [
        *_listed(before, first, new=False),
        *_listed(pids, position),
        *_listed(after, position + len(pids), new=False),
    ]


@page("replace", post="replace")
def sort(request: PageRequest, pid: str) -> HttpResponse:
    """Make the order in which the contents are listed the parent's own."""
    pid, label = known_object(pid)
    given, back = {"parent": pid, "sort": request.GET.get("sort", "title")}, reverse("contents", args=[pid])
    try:
        if done := confirming.confirmed(request, "order", given, back):
            return done
        pids = actions.sorted_pids(given)
        large = len(pids) > LARGE
        steps = (
            {"changes_something": True}
            if large
            else confirming.steps_of(actions.preview(request.actor, "order", given)[0])
        )
    except Refusal as refusal:
        messages.error(request, refusal.detail)
        return redirect(f"{back}?{request.GET.urlencode()}")
    by = given["sort"].lstrip("-").replace("order", "position") + ", in reverse" * given["sort"].startswith("-")
    context = steps | {
        "question": f"Sort the contents of {named(pid, {pid: label})} by {by}",
        "button": f"Sort {counted(len(pids), 'object')}",
        "explanation": "This becomes their own order, here and wherever else it is read.",
        "fingerprint": actions.digest(pids),
        "large": large,
        "back": f"{back}?{request.GET.urlencode()}",
        "table": _listed(pids, 1, new=False),
    }
    return render(request, "editor/preview.html", context, status=confirming.status_of(request))
