"""Keeps the index of annotations, inside each edit's own transaction and whichever door the edit came by."""

import hashlib
from collections import Counter
from collections.abc import Iterable
from datetime import datetime
from typing import Any

from ontology_registry import registry
from ontology_registry.registry import Direction
from relationships.annotations.models import NO_TIME
from relationships.annotations.terms import to_resources
from relationships.annotations.w3c import parts, records, times
from relationships.store import graph, statements
from relationships.writes.edit import Edit
from rucore.database import sql
from rucore.formats.identifiers import uri_of
from rucore.formats.kept import ANNOTATION
from rucore.formats.records import Record

_LONGEST_KEY = 400


def target_key(uri: str) -> str:
    uri = uri.partition("#")[0]
    is_short = len(uri) <= _LONGEST_KEY and uri.isascii() and uri.isprintable()
    return uri if is_short else f"#{hashlib.blake2b(uri.encode(errors='replace'), digest_size=16).hexdigest()}"


def follow_edit(edit: Edit, **_: Any) -> None:
    """Receives `edit.saved`. An edit that brings, takes and changes no annotation costs no query, or one."""
    delta, direction = edit.delta, to_resources(edit.registry)
    if delta.registry:
        # The registry itself is written last.
        edit.under_lock(lambda: _follow_registry(direction, edit.time))
    if edit.action == "registry":
        return
    predicates = {*direction.forward, *direction.backward}
    changed = [triple for triple in (*delta.removed, *delta.added) if triple.predicate in predicates]
    linked = {pid for triple in changed for pid, _ in direction.steps(triple)}
    others = [pid for pid, (old, new) in delta.records.items() if pid not in linked and _gist(old) != _gist(new)]
    refresh(direction, [*linked, *graph.neighbours(others, direction)], edit.time)


def _follow_registry(before: Direction, when: datetime) -> None:
    if (now := to_resources(registry.current())) == before:
        return
    for table in ("annotation_entry", "annotation_aim", "annotation_container"):
        sql.execute(f"DELETE FROM {table}")
    for predicate in {*now.forward, *now.backward}:
        for batch in statements.scan(predicate):
            refresh(now, {pid for triple in batch for pid, _ in now.steps(triple)}, when)


def _gist(record: Record | None) -> object:
    return record and (record.state == "Deleted", record.created, record.text_of(ANNOTATION))


def refresh(direction: Direction, pids: Iterable[str], when: datetime) -> None:
    """Make the rows of these annotations what the objects and statements now say."""
    for chunk in sql.chunks(pids):
        among, resources = f"pid IN ({sql.marks(chunk)})", graph.neighbours(chunk, direction)
        growth: Counter[str] = Counter()
        growth.subtract(
            resource for (resource,) in sql.rows(f"SELECT resource FROM annotation_entry WHERE {among}", chunk)
        )
        if growth:
            for table in ("annotation_entry", "annotation_aim"):
                sql.execute(f"DELETE FROM {table} WHERE {among}", chunk)
        entries, aims = [], []
        for pid, created, text in sql.rows(
            "SELECT o.pid, o.created, t.text FROM digital_object o LEFT JOIN datastream_text t ON t.pid = o.pid "
            f"AND t.dsid = '{ANNOTATION}' WHERE o.{among} AND o.state <> 'Deleted'",
            chunk,
        ):
            hosts = [resource for resource in resources.get(pid, ()) if resource != pid]
            kept, moment = records.kept_in(text, pid), sql.moment(sql.aware(created))
            is_settled = bool(kept) and records.dumps(kept) == text
            start = min((found.start for found in times.ranges(kept or {})), default=NO_TIME)
            aimed = dict.fromkeys(parts.targets(kept), hosts[0]) if kept and hosts else {uri_of(h): h for h in hosts}
            entries += [(resource, pid, moment, start, is_settled) for resource in hosts]
            aims += [(target_key(uri), resource, pid, moment, is_settled) for uri, resource in aimed.items()]
            growth.update(hosts)
        sql.insert("annotation_entry", "resource, pid, created, start, is_settled", entries)
        sql.insert("annotation_aim", "target, resource, pid, created, is_settled", aims)
        _count(growth, when)


def _count(growth: Counter[str], when: datetime) -> None:
    for chunk in sql.chunks([(resource, more, sql.moment(when)) for resource, more in growth.items()], 500):
        sql.execute(
            f"INSERT INTO annotation_container (resource, total, modified) VALUES {sql.row_marks(chunk)} "
            "ON CONFLICT (resource) DO UPDATE SET total = annotation_container.total + excluded.total, "
            "modified = excluded.modified",
            sql.flat(chunk),
        )
    for shrunk in sql.chunks(resource for resource, more in growth.items() if more < 0):
        sql.execute(f"DELETE FROM annotation_container WHERE total = 0 AND resource IN ({sql.marks(shrunk)})", shrunk)
