"""Template tags that every page can use without loading them."""

import json
from typing import Any
from urllib.parse import quote, urlencode

from django import template
from django.conf import settings
from django.urls import reverse
from django.utils.html import format_html
from django.utils.text import Truncator

from ontology_registry.registry import phrase_of
from relationships.reads.link_groups import Group
from relationships.reads.sentences import counted
from rucore.access.actors import ADMIN
from rucore.formats.identifiers import is_outside, pid_of, uri_of
from rucore.formats.namespaces import MODEL
from rucore.formats.rules import split_predicate
from rucore.formats.triples import Literal, Target, Triple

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
_LONGEST_LITERAL_SHOWN = 2_000


@register.simple_tag(takes_context=True)
def main_menu(context: template.Context) -> list[dict[str, Any]]:
    may = context.get("may") or {}
    items = []
    for text, name, right in _MENU:
        if may.get(right) and (name != "fedora-status" or settings.FEDORA_URL):
            url, path = reverse(name), context["request"].path
            here = path.startswith(url) if url != "/" else path == "/" or path.startswith("/collections/")
            items.append({"text": text, "url": url, "current": here, "apart": name == "registry"})
    return items


@register.filter
def record_url(pid: str) -> str:
    """As `reverse` gives it, at a fraction of the cost; a page can have hundreds."""
    return f"/objects/{quote(pid, safe=':~')}/"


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
    if not label.strip():
        return format_html('<a href="{}">{}</a>', url, target)
    return format_html('<a href="{}"><bdi>{}</bdi></a> <span class="pid">{}</span>', url, label, target)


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
