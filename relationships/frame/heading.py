"""What the pages about one object share: its heading, where it sits, and their tabs."""

from typing import Any

from ontology_registry import registry
from relationships.store import graph
from relationships.writes.upstream import read_absent
from rucore.formats.identifiers import parse_pid
from rucore.objects import storage

_CRUMBS = 6


def known_object(text: str) -> tuple[str, str]:
    """The PID and label of the object that a URL or a field names."""
    pid = parse_pid(text)
    read_absent([pid])
    return pid, storage.label_of(pid)


def record_frame(text: str, tab: str) -> dict[str, Any]:
    """The context that `editor/object.html` needs, and the registry as `terms`."""
    pid, label = known_object(text)
    terms = registry.current()
    trail = graph.trail(pid, terms.to_parents | terms.to_collections | terms.to_hosts, _CRUMBS)[::-1]
    labels = storage.labels([pid, *trail])
    crumbs = [(above, labels[above]) for above in trail if above in labels]
    return {"pid": pid, "label": label, "tab": tab, "terms": terms, "crumbs": crumbs}
