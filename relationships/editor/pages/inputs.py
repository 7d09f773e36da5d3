"""Reading what pages send."""

import json

from django.http import QueryDict
from django.utils.http import url_has_allowed_host_and_scheme

from relationships.frame.heading import known_object
from relationships.reads import search
from rucore.errors import Refusal, quoted
from rucore.formats.identifiers import normal_pid, trimmed
from rucore.formats.triples import Literal, Triple
from rucore.pages import PageRequest

PAGE_SIZE = 50


def picked_object(text: str) -> tuple[str, str]:
    """What a picker names: the object with this PID, or the only one that these words find."""
    if normal_pid(trimmed(text)):
        return known_object(text)
    hits = [hit.card for hit in search.search(search.Query(text, dependents=True), 2).items]
    if len(hits) != 1:
        problem = "Several objects match" if hits else "Nothing matches"
        raise Refusal("invalid", f"{problem} {quoted(text)}. Pick one of the suggestions, or type its PID.")
    return hits[0].pid, hits[0].label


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
