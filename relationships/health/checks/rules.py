"""Links that break their terms' rules."""

from collections.abc import Iterator

from ontology_registry.registry import Registry
from relationships.health.areas import Area
from relationships.health.findings import RULE, Finding
from relationships.reads import breaches
from relationships.store import statements


def broken_rules(registry: Registry, area: Area) -> Iterator[Finding]:
    if not registry.ruled:
        return
    if area.has_too_many_children():
        return
    for pids in statements.object_batches() if area.pids is None else [sorted(area.pids)]:
        yield from (Finding(RULE, *breach) for breach in breaches.of_objects(registry, pids))
