"""The one place where derived tables follow the rows, inside the edit's own transaction."""

from ontology_registry.registry import Registry
from relationships.store.journal import Delta


def follow(delta: Delta, registry: Registry) -> None:
    """Called once a delta's records and statements are written. A large change has several deltas."""


def follow_registry(before: Registry, after: Registry) -> None:
    """Called last in a change to the registry, when any statements have been rewritten too."""
