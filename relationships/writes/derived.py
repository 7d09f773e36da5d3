"""The one place where the derived tables follow the rows, inside the edit's own transaction."""

from collections.abc import Callable, Iterable, Iterator
from typing import NamedTuple

from ontology_registry.registry import Registry, current
from relationships.store import graph, place_index, seats, statements, styles, text_index
from relationships.store.journal import Delta
from rucore.database import sql
from rucore.formats.triples import Triple


class Foreseen(NamedTuple):
    """What a delta's statements bear on."""

    children: list[str]
    rehosted: list[str]
    seating: dict[str, place_index.Seating]


def foresee(delta: Delta, registry: Registry, draft: seats.Source | None = None) -> Foreseen:
    """A draft can work out the seats as well, which spares the lock most of the work."""
    changed = [*delta.removed, *delta.added]
    children = [pid for pid in dict.fromkeys(_children_in(registry, changed)) if pid not in delta.records]
    rehosted = [below for triple in changed for below, _ in registry.to_hosts.steps(triple)]
    return Foreseen(children, rehosted, place_index.seating(registry, children, draft) if draft else {})


def follow(delta: Delta, registry: Registry, foreseen: Foreseen) -> None:
    """Called once a delta's records and statements are written. A large change has several deltas."""
    arrived = [pid for pid, (before, _) in delta.records.items() if not before]
    departed = [pid for pid, (_, after) in delta.records.items() if not after]
    place_index.take_off_the_top(arrived)
    placed = [*delta.records, *foreseen.children, *place_index.children_of(departed)]
    place_index.refresh(registry, dict.fromkeys(placed), foreseen.seating)
    hosted = graph.closure([*arrived, *departed, *foreseen.rehosted], registry.to_hosts.reverse)
    records = {pid: after for pid, (_, after) in delta.records.items()}
    text_index.refresh(registry, dict.fromkeys([*records, *hosted]), records)


def _children_in(registry: Registry, triples: Iterable[Triple]) -> Iterator[str]:
    """The objects whose places these statements bear on."""
    up = styles.upward(registry)
    own = {*seats.VALUES, *(styles.HAS_MODEL if registry.collection_models else ())}
    for triple in triples:
        yield from (child for child, _ in up.steps(triple))
        if triple.predicate in styles.CHAIN and triple.joins_objects:
            yield from (triple.subject, str(triple.object))
        elif triple.predicate in own or triple.predicate.startswith(styles.NUMBER_IN):
            yield triple.pid


def follow_registry(before: Registry, after: Registry) -> None:
    """Called last in a change to the registry, when any statements have been rewritten too."""
    for predicate in sorted(before.by_uri.keys() | after.by_uri.keys()):
        old, new = _roles(before, predicate), _roles(after, predicate)
        for batch in statements.scan(predicate) if old != new else ():
            place_index.refresh(after, {*_children_in(before, batch), *_children_in(after, batch)})
            if old[0] != new[0]:
                ends = {end for triple in batch if triple.joins_objects for end in (triple.subject, str(triple.object))}
                text_index.refresh(after, graph.closure(ends, after.to_hosts.reverse), {})
    for model in before.collection_models ^ after.collection_models:
        place_index.refresh(after, {t.subject for t in statements.touching([model], [("object", styles.HAS_MODEL)])})


def _roles(registry: Registry, predicate: str) -> list[tuple[bool, bool]]:
    directions = (registry.to_hosts, registry.to_parents, registry.to_collections)
    return [(predicate in direction.forward, predicate in direction.backward) for direction in directions]


def fill(progress: Callable[[int], None]) -> None:
    """After a restore, unless a migration has just done it."""
    if not sql.rows("SELECT 1 FROM place LIMIT 1"):
        rebuild(current(), progress)


def rebuild(registry: Registry, progress: Callable[[int], None] = lambda done: None) -> None:
    """Work all of it out afresh."""
    sql.execute("DELETE FROM place")
    sql.execute("DELETE FROM family")
    text_index.INDEX.empty()
    for pids in statements.object_batches():
        place_index.refresh(registry, pids)
        text_index.refresh(registry, pids, {})
        progress(len(pids))
