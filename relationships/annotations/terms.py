"""The pair that ties an annotation to its resource. It is found by name, since its namespace may change."""

from ontology_registry.registry import Direction, Registry
from rucore.formats.triples import Triple

TO_RESOURCE, TO_ANNOTATION = "isAnalytic", "hasAnalytic"


def to_resources(registry: Registry) -> Direction:
    if term := registry.find(TO_RESOURCE):
        return Direction((term.uri,), (term.inverse,) if term.inverse else ())
    if term := registry.find(TO_ANNOTATION):
        return Direction((term.inverse,) if term.inverse else (), (term.uri,))
    return Direction((), ())


def link_between(registry: Registry, pid: str, resource: str) -> Triple:
    if forward := to_resources(registry).forward:
        return Triple(pid, forward[0], resource)
    return Triple(resource, registry.term(TO_ANNOTATION).uri, pid)
