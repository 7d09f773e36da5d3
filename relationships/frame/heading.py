"""What the pages about one object share: its heading, where it sits, and their tabs."""

from typing import Any

from ontology_registry import registry
from relationships.reads import cards, children
from relationships.reads.cards import Card
from relationships.writes.upstream import read_absent
from rucore.errors import unknown_object
from rucore.formats.identifiers import parse_pid

_CRUMBS = 8


def known_card(text: str) -> Card:
    """The object that a URL or a field names."""
    pid = parse_pid(text)
    read_absent([pid])
    if card := cards.cards([pid]).get(pid):
        return card
    raise unknown_object(pid)


def known_object(text: str) -> tuple[str, str]:
    """Its PID and title."""
    card = known_card(text)
    return card.pid, card.name


def record_frame(text: str, tab: str) -> dict[str, Any]:
    """The context that `editor/object.html` needs, and the registry as `terms`."""
    card = known_card(text)
    trail = children.trail(card.pid, _CRUMBS)
    names = cards.names(trail)
    return {
        "pid": card.pid,
        "card": card,
        "label": card.name,
        "tab": tab,
        "terms": registry.current(),
        "crumbs": [(above, names[above]) for above in trail if above in names],
    }
