"""Reading what pages send."""

import json
import re
from typing import Any

from django.http import QueryDict
from django.utils.http import url_has_allowed_host_and_scheme

from relationships.frame.picking import picked_object
from relationships.reads import cards
from relationships.writes.descriptions import parse_state
from relationships.writes.upstream import read_absent
from rucore.errors import Refusal, quoted, unknown_object
from rucore.formats.identifiers import normal_pid, parse_pid, trimmed
from rucore.formats.records import STATES
from rucore.formats.triples import Literal, Triple
from rucore.objects import storage
from rucore.pages import PageRequest

PAGE_SIZE = 50
_MODELS_OFFERED = 100


def pasted_objects(text: str) -> tuple[list[str], list[str]]:
    """The PIDs that a pasted list names, each once, and what is wrong with it. A line has PIDs, or one title."""
    pids: list[str] = []
    problems = []
    for line in filter(None, map(trimmed, text.splitlines())):
        named = [normal_pid(trimmed(word).strip("\"'")) for word in re.split(r"[\s,;|]+", line) if word]
        try:
            # A row copied from a spreadsheet has its title beside its PID.
            if all(named) or ("\t" in line and any(named)):
                pids += filter(None, named if all(named) else [next(filter(None, named))])
            else:
                pids.append(picked_object(line)[0])
        except Refusal as refusal:
            problems.append(refusal.detail)
    read_absent(pids)
    present = storage.labels(pids)
    problems += [unknown_object(pid).detail for pid in dict.fromkeys(pids) if pid not in present]
    return list(dict.fromkeys(pids)), problems


def ticked(given: QueryDict, name: str) -> list[str]:
    """The ticks on this page, after those that the browser has kept from others."""
    return list(dict.fromkeys([*given.get("kept", "").splitlines(), *given.getlist(name)]))


def position(given: QueryDict) -> int | None:
    if not (text := given.get("position", "").strip()):
        return None
    if not (text.isascii() and text.isdigit() and len(text) < 12 and int(text)):
        raise Refusal("invalid", f"{quoted(text)} is not a position. Give a whole number from 1, or nothing for last.")
    return int(text)


def filters(given: QueryDict) -> dict[str, Any]:
    """The filters that lists of objects share."""
    state, model = given.get("state"), given.get("model")
    return {"state": parse_state(state) if state else "", "model": parse_pid(model) if model else ""}


def filter_choices() -> dict[str, Any]:
    models = [model for model in cards.models_in_use(_MODELS_OFFERED) if not model.startswith("fedora-system:")]
    return {"states": STATES, "models": sorted((cards.kind_of(model), model) for model in models)}


def link_from(value: str) -> Triple:
    """A link from a form's field, as the `token` filter wrote it."""
    try:
        link = Triple.from_list(json.loads(value))
        parts = [*link[:2], *(link.object if isinstance(link.object, Literal) else [link.object])]
        if "\0" not in "".join(parts).encode().decode():
            return link
    except (ValueError, TypeError, KeyError, RecursionError):
        pass
    raise Refusal("invalid", "The form did not name a link. Reload the page and try again.")


def whole_number(given: QueryDict, name: str) -> int | None:
    text = given.get(name) or ""
    return int(text) if text.isascii() and text.isdigit() and len(text) < 19 else None


def note(request: PageRequest) -> str:
    return request.POST.get("note", "").strip()


def way_back(request: PageRequest, default: str) -> str:
    """Where a form asks to return to, if that is on this site."""
    url = request.POST.get("next", "")
    return url if url.startswith("/") and url_has_allowed_host_and_scheme(url, None) else default
