"""The answer to `get`: an object's links, with FollowGet followed breadth first."""

from collections.abc import Callable
from typing import Any

from ontology_registry.registry import Registry
from relationships.reads import object_links
from relationships.reads.object_links import Asked, Link
from rucore import limits
from rucore.errors import unknown_object
from rucore.formats.identifiers import document_of, pid_of, written
from rucore.formats.triples import Literal
from rucore.objects import storage

Json = dict[str, Any]
# Expanding an object lists a page of its links, so their number needs a bound as well.
_LINKS_PER_OBJECT = 10


def get_answer(
    registry: Registry,
    asked: Asked,
    *,
    depth: int,
    limit: int,
    cursor: str | None,
    next_url: Callable[[str | None, str | None], str | None],
) -> Json:
    """`next_url` makes the address of the rest from a cursor, and the PID of an expanded object or None."""
    limits.GET_DEPTH.check(depth)
    pid = pid_of(asked.subject)
    first = object_links.page(registry, asked, limit, cursor)
    labels = storage.labels([pid, *(end for link in first.items if (end := link.triple.related_pid))])
    if pid not in labels:
        raise unknown_object(pid)
    level = [(link, _as_json(registry, link, labels)) for link in first.items]
    answer = {
        "pid": pid,
        "label": labels[pid],
        "next": next_url(first.next, None),
        "truncated": False,
        "relationships": [row for _, row in level],
    }
    expanded, room, link_room = {pid}, limits.GET_OBJECTS.value, limits.GET_OBJECTS.value * _LINKS_PER_OBJECT
    for remaining in reversed(range(depth)):
        followed = [
            (str(link.triple.object), row) for link, row in level if is_followed(registry, link) and not row["missing"]
        ]
        records = storage.load([related for related, _ in followed[:room]], datastreams=False)
        pages = []
        for related, row in followed:
            if room <= 0 or link_room <= 0:
                answer |= {"truncated": True, "detail": limits.GET_OBJECTS.refusal().detail}
                break
            room -= 1
            if record := records.get(related):
                row["object"] = {"pid": related, "label": record.label, "state": record.state, "dc": record.dc_lists()}
            if record and remaining and related not in expanded:
                expanded.add(related)
                pages.append((row["object"], object_links.page(registry, Asked(related), limit)))
                link_room -= len(pages[-1][1].items)
        labels = storage.labels(end for _, page in pages for link in page.items if (end := link.triple.related_pid))
        level = []
        for described, page in pages:
            rows = [(link, _as_json(registry, link, labels)) for link in page.items]
            described |= {"relationships": [row for _, row in rows], "next": next_url(page.next, described["pid"])}
            level += rows
    return answer


def is_followed(registry: Registry, link: Link) -> bool:
    term = registry.by_uri.get(link.triple.predicate)
    return bool(term and term.follow_get and link.triple.joins_objects and not link.incoming)


def _as_json(registry: Registry, link: Link, labels: dict[str, str]) -> Json:
    subject, predicate, target = link.triple
    literal = target if isinstance(target, Literal) else None
    related = link.triple.related_pid
    return {
        "relationship": registry.name(predicate),
        "predicate": predicate,
        "subject": written(subject),
        "datastream": document_of(subject),
        "related": written(target) if isinstance(target, str) else None,
        "related_label": labels.get(related) if related else None,
        "literal": literal.text if literal else None,
        "datatype": (literal and literal.datatype) or None,
        "language": (literal and literal.language) or None,
        "held": link.held,
        "incoming": link.incoming,
        "missing": related is not None and related not in labels,
        "object": None,
    }
