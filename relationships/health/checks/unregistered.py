"""Predicates in use that the registry lacks."""

from collections.abc import Iterator

from ontology_registry.registry import Registry, TermInfo
from relationships.health.areas import Area
from relationships.health.findings import UNREGISTERED, Finding
from relationships.store.styles import NUMBER_IN, SEQUENCE_NUMBER
from rucore.errors import counted
from rucore.formats.identifiers import RELS_EXT, RELS_INT
from rucore.formats.rules import predicate_breach, split_predicate

# Islandora makes a predicate for each compound object. They are grouped under this name, and no registry could
# keep up with them, so registering isSequenceNumber covers them all.
PER_COMPOUND = NUMBER_IN


def family(predicate: str) -> str:
    """The name under which a predicate's findings are grouped."""
    return PER_COMPOUND if predicate.startswith(PER_COMPOUND) else predicate


def namesake(registry: Registry, predicate: str) -> TermInfo | None:
    """The term that was probably meant, if the predicate is its name in the wrong namespace."""
    return registry.find(split_predicate(predicate)[1])


def unregistered(registry: Registry, area: Area) -> Iterator[Finding]:
    for uri, count in sorted(area.usage.items()):
        if uri in registry.by_uri or (family(uri) == PER_COMPOUND and SEQUENCE_NUMBER in registry.by_uri):
            continue
        if not _only_misused(uri, area):
            detail = f"{uri} is used by {counted(count, 'statement')}, but is not in the registry."
            if term := namesake(registry, uri):
                detail += f" It may be meant as {term.name} ({term.uri})."
            yield Finding(UNREGISTERED, "", uri, None, detail, uses=count)


def _only_misused(uri: str, area: Area) -> bool:
    """Whether Fedora refuses the predicate wherever it is used. That is invalid, and registering is no cure."""
    in_ext, in_int = (predicate_breach(uri, dsid) for dsid in (RELS_EXT, RELS_INT))
    if bool(in_ext) == bool(in_int):
        return bool(in_ext)
    allowed = "s.subject <> s.pid" if in_ext else "s.subject = s.pid"
    return next(Area(area.pids, uri).statements(allowed), None) is None
