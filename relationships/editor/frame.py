"""What the pages about one object share: its heading, where it sits, and their tabs."""

from typing import Any

from ontology_registry import registry
from relationships import graph
from relationships.editor import inputs
from rucore.objects import storage

_CRUMBS = 6


def record_frame(text: str, tab: str) -> dict[str, Any]:
    """The context that `editor/object.html` needs, and the registry as `terms`."""
    pid, label = inputs.known_object(text)
    terms = registry.current()
    trail = graph.trail(pid, terms.to_parents | terms.to_collections | terms.to_hosts, _CRUMBS)[::-1]
    labels = storage.labels([pid, *trail])
    crumbs = [(above, labels[above]) for above in trail if above in labels]
    return {"pid": pid, "label": label, "tab": tab, "terms": terms, "crumbs": crumbs}
