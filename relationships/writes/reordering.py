"""Changing the order of an object's children."""

from collections.abc import Sequence

from relationships.reads.ordering import Child, children
from relationships.writes import links
from relationships.writes.edit import Edit
from rucore.errors import Refusal
from rucore.formats.triples import Literal, Triple


def reorder(edit: Edit, parent: str, predicate: str, order: Sequence[str], *, incoming: bool | None = None) -> None:
    """Put all of a parent's children in this order."""
    edit.actor.require("replace")
    current = {child.pid: child for child in children(edit.registry, parent, predicate, incoming=incoming)}
    if sorted(order) != sorted(current):
        raise Refusal(
            "invalid",
            "The parts have changed since this list was shown. Reload it and try again.",
            status=409,
        )
    numbers = [triple for child in current.values() for triple in child.numbers]
    own = [Triple(parent, predicate, pid) for pid in order]
    links.prefetch(edit, own)
    if numbers:
        renumber(edit, [current[pid] for pid in order], numbers[0])
    elif not all(map(edit.holds, own)):
        _state_on_parent(edit, own)
    edit.arrange([triple for triple in own if edit.holds(triple)])


def renumber(edit: Edit, ordered: list[Child], example: Triple) -> None:
    datatype = example.object.datatype if isinstance(example.object, Literal) else ""
    present = [child for child in ordered if edit.summary(child.pid)]
    wanted = [
        Triple(
            child.pid,
            example.predicate,
            Literal(str(number), datatype if datatype.endswith(("#int", "#long")) else ""),
        )
        for number, child in enumerate(present, 1)
    ]
    edit.prefetch([*wanted, *(triple for child in present for triple in child.numbers)])
    for child, triple in zip(present, wanted, strict=True):
        links.require_readable(edit, child.pid)
        places = [edit.remove(old) for old in child.numbers]
        edit.insert(triple, places[0] if places else None)


def _state_on_parent(edit: Edit, own: list[Triple]) -> None:
    """With no numbers, only the parent's statements can hold an order, so complete those pairs."""
    term = edit.registry.by_uri.get(own[0].predicate)
    if not term or not term.inverse or not term.stored:
        raise Refusal(
            "invalid",
            "These parts have no sequence numbers, and this relationship is not stored on the parent, "
            "so there is nowhere to keep an order.",
        )
    links.require_readable(edit, own[0].subject)
    for triple in own:
        edit.insert(triple)
