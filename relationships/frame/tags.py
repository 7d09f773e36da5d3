"""Template tags that every page can use without loading them."""

import json
import re
from typing import Any
from urllib.parse import quote, urlencode

from django import template
from django.conf import settings
from django.http import QueryDict
from django.urls import get_script_prefix, reverse
from django.utils.html import format_html, format_html_join
from django.utils.text import Truncator

from ontology_registry import registry
from ontology_registry.registry import phrase_of
from relationships.frame import public_site
from relationships.models import Change
from relationships.reads import within
from relationships.reads.link_groups import Group
from rucore.access.actors import ADMIN
from rucore.errors import counted
from rucore.formats.identifiers import is_outside, pid_of, uri_of
from rucore.formats.namespaces import MODEL
from rucore.formats.rules import split_predicate
from rucore.formats.triples import Literal, Target, Triple
from rucore.formats.words import findable

register = template.Library()

# (text, URL name, right)
_MENU = [
    ("Collections", "home", "get"),
    ("Relate", "relate", "add"),
    ("Health", "health", "get"),
    ("History", "history", "get"),
    ("Import and export", "transfer", "get"),
    ("Query", "query", "query"),
    ("Fedora", "fedora-status", "get"),
    ("Registry", "registry", "get"),
    ("Keys", "keys", ADMIN),
    ("People", "people", ADMIN),
    ("API", "api-reference", "get"),
]
# (text, tab, URL name, right)
_TABS = [
    ("Contents", "contents", "contents", "get"),
    ("Record", "record", "details", "get"),
    ("Pairs", "pairs", "pairs", "get"),
    ("Annotations", "annotations", "annotations", "get"),
    ("XML", "xml", "xml", "get"),
    ("History", "history", "object-history", "get"),
    ("Edit description", "edit", "describe", "ingest"),
    ("Merge…", "merge", "merge", "purge"),
    ("Purge…", "purge", "purge", "purge"),
]
_LONGEST_LITERAL_SHOWN = 2_000


@register.simple_tag(takes_context=True)
def main_menu(context: template.Context) -> list[dict[str, Any]]:
    may = context.get("may") or {}
    items = []
    for text, name, right in _MENU:
        if may.get(right) and (name != "fedora-status" or settings.FEDORA_URL):
            url, path = reverse(name), context["request"].path
            here = path == url if name == "home" else path.startswith(url)
            items.append({"text": text, "url": url, "current": here, "apart": name == "registry"})
    return items


@register.simple_tag(takes_context=True)
def object_tabs(context: template.Context) -> list[dict[str, Any]]:
    card, current = context["card"], context["tab"]
    counts = {"contents": f" ({card.children:,})" if card.children else ""}
    return [
        {"text": text + counts.get(tab, ""), "url": reverse(name, args=[card.pid]), "current": tab == current}
        for text, tab, name, right in _TABS
        if context["may"][right] and (tab != "pairs" or card.children or tab == current)
    ]


@register.simple_tag
def relate_url(first: str, second: str) -> str:
    return f"{get_script_prefix()}relate/?{urlencode({'a': first, 'b': second}, safe=':')}"


@register.filter
def undoable_with(change: Change, may: dict[str, bool]) -> bool:
    return may["registry" if change.action == "registry" else "delete"]


@register.filter
def record_url(pid: str) -> str:
    """As `reverse` gives it, at a fraction of the cost; a page can have hundreds."""
    return f"{get_script_prefix()}objects/{quote(pid, safe=':~')}/"


@register.simple_tag
def end(target: Target, label: str | None = "", predicate: str = "") -> str:
    """One end of a link: an object or datastream with its label (None if absent), an outside URI, or a literal."""
    if isinstance(target, Literal):
        kind = target.language or (split_predicate(target.datatype)[1] or target.datatype)
        badge = format_html(' <span class="badge">{}</span>', kind) if kind else ""
        text = Truncator(target.text).chars(_LONGEST_LITERAL_SHOWN) if len(target.text) > 500 else target.text
        return format_html("<q>{}</q>{}", text, badge)
    if is_outside(target):
        uri = uri_of(target)
        if uri.lower().startswith(("http://", "https://")):
            return format_html('<a href="{0}" rel="noreferrer">{0}</a>', uri)
        return format_html("<code>{}</code>", uri)
    if label is None:
        # Content models are often kept elsewhere, so their absence is no fault.
        tone = "" if predicate.startswith(MODEL) else "warning"
        return format_html('<span class="pid">{}</span> <span class="badge {}">not in the store</span>', target, tone)
    url = record_url(pid_of(target))
    state = marked_state(getattr(label, "state", ""))
    if not label.strip():
        return format_html('<a href="{}">{}</a>{}', url, target, state)
    return format_html('<a href="{}"><bdi>{}</bdi></a> <span class="pid">{}</span>{}', url, label, target, state)


@register.filter
def marked_state(state: str) -> str:
    """A badge for an object that is not Active."""
    tone = {"Deleted": "error", "Inactive": "warning"}.get(state)
    return format_html(' <span class="badge {}">{}</span>', tone, state) if tone else ""


@register.filter
def thumbnail_url(pid: str) -> str:
    return public_site.address(public_site.THUMBNAIL, pid)


@register.filter
def public_url(pid: str) -> str:
    return public_site.address(public_site.PUBLIC, pid)


@register.simple_tag(takes_context=True)
def may_on(context: template.Context, pid: str) -> dict[str, bool]:
    """`may`, for one object: someone limited to other collections may only read it."""
    may: dict[str, bool] = context.get("may") or {}
    actor = context["request"].actor
    if actor.within and not within.in_reach(registry.current(), actor, [pid]):
        return {right: allowed and right in ("get", "query") for right, allowed in may.items()}
    return may


@register.simple_tag
def flag(name: str, on: object) -> str:
    """An attribute such as `checked`, if it is on."""
    return format_html(" {}", name) if on else ""


@register.simple_tag
def hidden_fields(given: QueryDict, *left_out: str) -> str:
    """What a form sent, for the next form to send again."""
    dropped = (*left_out, "csrfmiddlewaretoken")
    fields = [(name, value) for name, values in given.lists() for value in values if name not in dropped]
    return format_html_join("", '<input type="hidden" name="{}" value="{}">', fields)


@register.simple_tag(takes_context=True)
def highlighted(context: template.Context, text: str) -> str:
    """With each word marked that one of the context's `words` matched."""
    if not (words := context.get("words")):
        return text
    pieces = [(piece, any(f" {word}" in findable(piece) for word in words)) for piece in re.split(r"(\s+)", text)]
    return format_html_join(
        "", "{}", ([format_html("<mark>{}</mark>", piece) if hit else piece] for piece, hit in pieces)
    )


@register.simple_tag(takes_context=True)
def sentence(context: template.Context, link: Triple) -> str:
    """A link in words. It needs `labels` in the context; `gone` may name the objects that have been purged."""
    labels, gone = context.get("labels") or {}, context.get("gone") or {}

    def named(target: Target) -> str:
        pid = pid_of(target) if isinstance(target, str) else None
        if gone.get(pid):
            return format_html('<bdi>{}</bdi> <span class="pid">{}</span>', gone[pid], target)
        return end(target, labels.get(pid), link.predicate)

    return format_html("{} <em>{}</em> {}", named(link.subject), phrase(link.predicate), named(link.object))


@register.filter
def token(link: Triple) -> str:
    """A link as the value of a form's field; `inputs.link_from` reads it."""
    return json.dumps(link, separators=(",", ":"))


@register.filter
def group_query(group: Group) -> str:
    """The query string that names one of a record's groups of links."""
    return urlencode({"relationship": group.predicate}) + "&incoming" * group.incoming


@register.filter
def phrase(predicate: str) -> str:
    """A predicate's URI as it reads in a sentence."""
    return phrase_of(split_predicate(predicate)[1] or predicate)


@register.filter
def at(mapping: Any, key: Any) -> Any:
    """`labels|at:pid` is None for an object that is absent."""
    return mapping.get(key) if mapping else None


@register.filter(name="counted")
def counted_filter(number: int, noun: str) -> str:
    """`3|counted:"page"` is "3 pages". An odd plural follows a comma: "child,children"."""
    one, _, many = noun.partition(",")
    return f"{number:,} {many}" if many and number != 1 else counted(number, one)
