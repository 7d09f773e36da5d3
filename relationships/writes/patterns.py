"""Choosing the style in which a child is put in a parent."""

from typing import NamedTuple

from ontology_registry.registry import Registry
from relationships.reads import cards
from relationships.store import seats, styles
from relationships.store.seats import DEPENDENT, Seat
from relationships.store.styles import STYLES, Style
from relationships.writes import shelves
from relationships.writes.edit import Edit
from relationships.writes.shelves import Shelf
from rucore.database import sql
from rucore.errors import Refusal
from rucore.formats.triples import Triple

# How many of the last children are looked through for one with the newcomer's content model.
_COMPARED = 500


class Pattern(NamedTuple):
    # The predicates that lead from the child to the parent.
    readings: tuple[str, ...]
    # How an order is kept, if the parent has no way of its own yet.
    keeping: Style | None = None
    # A seat whose halves to copy, so that a half which the site never states is not stated now.
    like: Seat | None = None
    # It was named, and is not how the parent's other children are held.
    foreign: bool = False

    def halves(self, registry: Registry, child: str, parent: str) -> list[list[Triple]]:
        """The statements of each link."""
        found = []
        for uri in self.readings:
            stored = registry.stored_halves(Triple(child, uri, parent))
            like = self.like
            sides = (
                {h.subject == like.child for h in like.links if seats.reading(registry, like.child, h) == uri}
                if like
                else ()
            )
            found.append([half for half in stored if (half.subject == child) in sides] or stored)
        return found

    def is_stated_by_parent(self, registry: Registry) -> bool:
        return any(half.subject == "parent" for link in self.halves(registry, "child", "parent") for half in link)


def after(seat: Seat) -> Pattern:
    return Pattern(seat.readings, shelves.style_of([seat]), seat)


def upward_reading(registry: Registry, name: str) -> str:
    """The predicate from child to parent, for a relationship named by either of its halves."""
    up, uri = styles.upward(registry), registry.predicate(name)
    if uri in up.forward:
        return uri
    if uri in up.backward and (inverse := registry.inverse(uri)):
        return inverse
    raise Refusal(
        "invalid",
        f"{registry.term(name).name} does not put one object in another. "
        "Name a membership or hierarchical relationship.",
    )


class Chooser:
    """For one parent."""

    def __init__(self, edit: Edit, shelf: Shelf) -> None:
        self.edit, self.parent = edit, shelf.parent
        self.sibling = after(example) if (example := shelf.example) else None
        self._by_models: dict[tuple[str, ...], Pattern | None] = {}

    def choose(self, child: str, origin: Seat | None, named: str) -> Pattern:
        came = after(origin) if origin else None
        sibling = self.sibling
        if origin and origin.dependent and not named:
            return after(origin)._replace(foreign=True)
        if sibling and _only_on_parent(sibling) and not named:
            # Such a parent names each kind of child by a predicate of its own: hasPage, hasItem.
            return came if came and _only_on_parent(came) else self._same_model(child) or sibling
        for pattern in [sibling] if sibling else [came, self._by_parents_model()]:
            if pattern and (not named or named in pattern.readings):
                return pattern
        if named == styles.PAGE_OF:
            return Pattern(STYLES["islandora-page"].links, STYLES["islandora-page"], foreign=bool(sibling))
        return Pattern((named or self.edit.registry.term(styles.IN_COLLECTION).uri,), foreign=bool(sibling))

    def _by_parents_model(self) -> Pattern | None:
        stated = self.edit.stating((self.parent, uri) for uri in styles.HAS_MODEL)
        for triple in sorted(stated, key=stated.__getitem__):
            if model := self.edit.registry.models.get(str(triple.object)):
                style = STYLES.get(model.style, STYLES["plain"])
                if readings := style.links or tuple(filter(None, [model.relationship])):
                    return Pattern(readings, style if style.number or style.chain else None)
        return None

    def _same_model(self, child: str) -> Pattern | None:
        stated = self.edit.stating((child, uri) for uri in styles.HAS_MODEL)
        models = tuple(sorted({str(triple.object) for triple in stated}))
        if models and models not in self._by_models:
            chosen = f"parent = %s AND order_key < '{DEPENDENT}' ORDER BY order_key DESC LIMIT {_COMPARED}"
            last = [pid for (pid,) in sql.rows(f"SELECT child FROM place WHERE {chosen}", [self.parent])]
            theirs = cards.models_of(last)
            alike = [pid for pid in last if tuple(sorted(theirs.get(pid, ()))) == models][:1]
            found = [
                seat
                for own in seats.of(self.edit.registry, alike, self.edit).values()
                if (seat := own.get(self.parent))
            ]
            self._by_models[models] = after(found[0]) if found else None
        return self._by_models.get(models)


def _only_on_parent(pattern: Pattern) -> bool:
    return bool(pattern.like and all(half.subject == pattern.like.parent for half in pattern.like.links))
