"""Which objects lie within some collections: those themselves, what is below them, and what depends on that."""

from collections import defaultdict
from collections.abc import Collection, Iterable

from ontology_registry.registry import Registry
from relationships.store import graph, statements, styles
from relationships.store.seats import Links
from rucore.access.actors import Actor
from rucore.database import sql


def among(registry: Registry, tops: Collection[str], pids: Iterable[str], source: Links = statements) -> set[str]:
    up = styles.upward(registry)
    sides = [(near, predicates) for near, _, predicates in graph.sides(up)]
    below = defaultdict(list)
    asked = set(pids)
    seen, frontier = set(asked), asked.difference(tops)
    while frontier:
        found = [triple for chunk in sql.chunks(frontier) for triple in source.touching(chunk, sides)]
        steps = [step for triple in found for step in up.steps(triple) if step[0] in frontier]
        for child, parent in steps:
            below[parent].append(child)
        frontier = {parent for _, parent in steps if parent not in seen and parent not in tops}
        seen |= frontier
    return graph.reachable(tops, below) & asked


def in_reach(registry: Registry, actor: Actor, pids: Iterable[str]) -> set[str]:
    """Those of the objects that this actor's writes may touch."""
    return among(registry, actor.within, pids) if actor.within else set(pids)
