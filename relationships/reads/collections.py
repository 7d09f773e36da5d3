"""Which objects are collections, and how large they are."""

from typing import NamedTuple

from ontology_registry.registry import Registry
from relationships.store import graph
from relationships.store.statements import predicate_id, predicate_list, whole
from rucore.database import paging, sql


class Collection(NamedTuple):
    pid: str
    label: str


def listed(registry: Registry, limit: int, cursor: str | None = None) -> paging.Page[Collection]:
    """Collections in PID order."""
    (after,) = paging.decode_cursor(cursor, str) or ("",)
    upward = registry.to_collections
    found: set[Collection] = set()
    # Each step of the recursion jumps over all of one collection's members in the index.
    for column, predicates in (("object", upward.forward), ("pid", upward.backward)):
        for uri in predicates:
            first_after = (
                f"SELECT {column} FROM statement WHERE predicate_id = {predicate_id(uri)} AND {column} > {{}} "
                f"AND {whole('subject')} AND {whole('object')} AND subject <> object ORDER BY {column} LIMIT 1"
            )
            rows = sql.rows(
                f"WITH RECURSIVE c(pid) AS (SELECT ({first_after.format('%s')}) UNION ALL "
                f"SELECT ({first_after.format('c.pid')}) FROM c WHERE c.pid IS NOT NULL) "
                f"SELECT pid, label FROM (SELECT pid, (SELECT label FROM digital_object o WHERE o.pid = c.pid) "
                f"AS label FROM c) named WHERE label IS NOT NULL LIMIT {limit + 1}",
                [after],
            )
            found.update(Collection(*row) for row in rows)
    return paging.take((((collection.pid,), collection) for collection in sorted(found)), limit)


def sizes(registry: Registry, pids: list[str]) -> dict[str, int]:
    """How many members each collection has in the store, their dependents included."""
    downward = registry.to_collections.reverse
    found = dict.fromkeys(pids, 0)
    for chunk in sql.chunks(pids, 200) if downward else ():
        seeds = [
            f"SELECT {near}, {far} FROM statement WHERE {near} = %s "
            f"AND predicate_id IN ({predicate_list(predicates)}) AND subject <> object AND {whole(far)}"
            for near, far, predicates in graph.sides(downward)
        ]
        for pid, present in sql.rows(
            f"WITH RECURSIVE m(collection, pid) AS (SELECT * FROM ({' UNION ALL '.join(seeds * len(chunk))}) seeds "
            f"UNION {_dependents_of_members(registry)}) "
            "SELECT collection, SUM((SELECT COUNT(*) FROM digital_object o WHERE o.pid = m.pid)) "
            "FROM m GROUP BY collection",
            [pid for pid in chunk for _ in seeds],
        ):
            found[pid] = int(present)
    return found


def _dependents_of_members(registry: Registry) -> str:
    joins = [
        f"(s.{near} = m.pid AND s.predicate_id IN ({predicate_list(predicates)}) AND {whole(f's.{far}')})"
        for near, far, predicates in graph.sides(registry.to_hosts.reverse)
    ]
    return (
        "SELECT m.collection, CASE WHEN s.subject = m.pid THEN s.object ELSE s.subject END "
        f"FROM m CROSS JOIN statement s WHERE {' OR '.join(joins) or 'FALSE'}"
    )


def placement(registry: Registry, pid: str) -> tuple[list[str], list[str]]:
    """An object's collections, those of its hosts included; and its hosts."""
    hosts = graph.closure([pid], registry.to_hosts)
    found = graph.neighbours(hosts, registry.to_collections)
    return sorted({one for some in found.values() for one in some} - {pid}), [one for one in hosts[pid] if one != pid]
