"""One parent's children while an edit changes them, and writing their order down in the parent's style."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from itertools import pairwise

from relationships.store import graph, place_index, seats, styles
from relationships.store.seats import CHAINED, DEPENDENT, NUMBERED, UNORDERED, Seat
from relationships.store.styles import Style
from relationships.writes import links
from relationships.writes.edit import Edit
from rucore.database import sql
from rucore.errors import Refusal
from rucore.formats import rules
from rucore.formats.triples import Literal, Triple


@dataclass
class Shelf:
    parent: str
    # The seats as they were read, in order: all of them, or only the last, which is enough for appending.
    before: list[Seat]
    complete: bool
    order: list[str] = field(init=False)
    # How the order is kept; None while it is not.
    keeping: Style | None = field(init=False)
    # The children that must be given the place that they have in `order`.
    moved: set[str] = field(default_factory=set)
    # Newcomers whose page number is to follow their sequence number.
    labelled: set[str] = field(default_factory=set)
    # The number that a newcomer would have if it fits.
    inherited: dict[str, Decimal | None] = field(default_factory=dict)
    from_one: bool = False
    changed: bool = False

    def __post_init__(self) -> None:
        self.order = [seat.child for seat in self.before]
        self.keeping = style_of([seat for seat in self.before if seat.kind == self.before[0].kind])
        numbers = [seat.number for seat in self.before if seat.kind == NUMBERED]
        self.from_one = self.complete and numbers == list(range(1, len(numbers) + 1))

    @property
    def example(self) -> Seat | None:
        """The child that a newcomer takes after: the last that is wholly in the parent's style."""
        kind = self.before[0].kind if self.before else ""
        alike = [seat for seat in self.before[::-1] if seat.kind == kind]
        return next((seat for seat in alike if seat.home), next(iter(alike), None))


def style_of(alike: Sequence[Seat]) -> Style | None:
    """How these seats, all of one kind, keep their order."""
    if not alike or alike[0].kind in (UNORDERED, DEPENDENT):
        return None
    if alike[0].kind == NUMBERED:
        plain = any(seat.home for seat in alike)
        return Style(
            (),
            styles.SEQUENCE_NUMBER if plain else styles.NUMBER_IN,
            styles.PAGE_NUMBER * any(seat.labels for seat in alike),
        )
    if alike[0].kind == CHAINED:
        return Style(chain=tuple(sorted({triple.predicate for seat in alike for triple in seat.chain})))
    return styles.STYLES["plain"]


def read(edit: Edit, parent: str) -> Shelf:
    """With all of the children that are in the store."""
    edit.watch([parent])
    pids = {*place_index.children_of([parent]), *_added_below(edit, parent)}
    for chunk in sql.chunks(pids):
        edit.prefetch(pids=chunk)
    found = seats.of(edit.registry, [pid for pid in pids if edit.summary(pid)], edit)
    own = [seat for by_parent in found.values() if (seat := by_parent.get(parent)) and not seat.dependent]
    return Shelf(parent, seats.in_order(own), complete=True)


def read_end(edit: Edit, parent: str) -> Shelf:
    """With just enough to append."""
    last = sql.rows(
        f"SELECT child, order_key FROM place WHERE parent = %s AND order_key < '{DEPENDENT}' "
        "ORDER BY order_key DESC LIMIT 2",
        [parent],
    )
    if len(last) < 2 or _added_below(edit, parent):
        return read(edit, parent)
    child, key = last[0]
    seat = seats.of(edit.registry, [child], edit)[child].get(parent)
    # A guest, whose own number belongs to another parent, is no example of this one's style.
    guest = seat and seat.numbers and not seat.home and styles.CONSTITUENT_OF not in seat.readings
    if not seat or guest or not key.startswith(seat.order_key):
        return read(edit, parent)
    if seat.kind == UNORDERED:
        # Stray halves on the parent are no reason to state a whole collection there.
        sums = place_index.sums([parent])[parent]
        if 2 * sums.ordered > sums.children:
            return read(edit, parent)
    if seat.kind in (NUMBERED, CHAINED):
        edit.watch([parent])
    return Shelf(parent, [seat], complete=False)


def _added_below(edit: Edit, parent: str) -> list[str]:
    down = styles.upward(edit.registry).reverse
    added = [t for near, _, predicates in graph.sides(down) for t in edit.added_at(near, [parent], predicates)]
    return [child for triple in added for above, child in down.steps(triple) if above == parent]


def parent_halves(edit: Edit, seat: Seat) -> list[Triple]:
    """What the parent could state of this child."""
    possible = [
        half for uri in seat.readings for half in edit.registry.stored_halves(Triple(seat.child, uri, seat.parent))
    ]
    return [half for half in possible if half.subject == seat.parent]


def write_order(edit: Edit, shelf: Shelf, vacated: dict[tuple[str, str], int]) -> None:
    """`vacated` has, by subject and role, the positions of statements that these are to stand in for."""
    keeping = shelf.keeping
    if not (shelf.changed and keeping):
        return
    found = seats.of(edit.registry, shelf.order, edit)
    ordered = [found[pid][shelf.parent] for pid in shelf.order if shelf.parent in found[pid]]
    # Those that have no order of their own stay as they are, unless one that needs a place comes after them.
    needing = max((number for number, seat in enumerate(ordered, 1) if seat.child in shelf.moved), default=0)
    if keeping.number:
        _number(
            edit, shelf, keeping, [s for n, s in enumerate(ordered) if n < needing or s.number is not None], vacated
        )
    elif keeping.chain:
        _chain(
            edit,
            shelf,
            keeping,
            [s for n, s in enumerate(ordered) if s.home and (n < needing or s.chain or not n)],
            vacated,
        )
    else:
        for seat in ordered[:needing]:
            if seat.stated_at is None and (halves := parent_halves(edit, seat)):
                links.state(edit, {halves[0]: None})
        ordered = [*_seats_again(edit, shelf, ordered[:needing]), *ordered[needing:]]
    places = [seat.stated_at for seat in shelf.before if seat.stated_at is not None]
    if shelf.complete and shelf.moved and places == sorted(places):
        edit.arrange([half for seat in ordered for half in seat.links if half.subject == shelf.parent])


def _seats_again(edit: Edit, shelf: Shelf, some: list[Seat]) -> list[Seat]:
    """The seats with any statement that the parent has just been given."""
    found = seats.of(edit.registry, [seat.child for seat in some if seat.stated_at is None], edit)
    return [found[seat.child][shelf.parent] if seat.child in found else seat for seat in some]


def _number(edit: Edit, shelf: Shelf, style: Style, ordered: list[Seat], vacated: dict[tuple[str, str], int]) -> None:
    """From 1 where the numbers ran so. Otherwise only newcomers, and those that they push along, get new ones."""
    examples = [t.object for seat in shelf.before for t in seat.numbers if isinstance(t.object, Literal)]
    datatype = examples[-1].datatype if examples and examples[-1].datatype.endswith(("#int", "#long")) else ""
    changes: list[tuple[Seat, int]] = []
    last, pushing = Decimal(0), False
    for seat in ordered:
        had = shelf.inherited.get(seat.child) if seat.child in shelf.moved else seat.number
        if not shelf.from_one and had is not None and (had > last or not (pushing or seat.child in shelf.moved)):
            last, pushing = had, seat.child in shelf.moved
        else:
            last, pushing = Decimal(int(last) + 1), True
        if seat.number != last or (len(seat.numbers) > 1 and seat.child in shelf.moved):
            changes.append((seat, int(last)))
    for chunk in sql.chunks(changes):
        steps = [
            step for seat, number in chunk for step in _renumbered(shelf, style, seat, Literal(str(number), datatype))
        ]
        edit.prefetch([triple for old, new in steps for triple in (*old, new)], [seat.child for seat, _ in chunk])
        for old, new in steps:
            rules.check(new)
            links.require_readable(edit, new.subject)
            places = [edit.remove(triple) for triple in old]
            edit.insert(new, places[0] if places else vacated.pop((new.subject, role_of(new.predicate)), None))


def _renumbered(shelf: Shelf, style: Style, seat: Seat, value: Literal) -> list[tuple[tuple[Triple, ...], Triple]]:
    """(old statements, the one in their place)"""
    # A child whose plain number is another parent's is numbered for this one by name.
    plain = seat.home and (bool(seat.numbers) or style.number == styles.SEQUENCE_NUMBER)
    steps = [
        (seat.numbers, Triple(seat.child, styles.SEQUENCE_NUMBER if plain else styles.number_in(seat.parent), value))
    ]
    if seat.labels or (plain and seat.child in shelf.labelled):
        steps.append((seat.labels, Triple(seat.child, styles.PAGE_NUMBER, value)))
    return steps


def role_of(predicate: str) -> str:
    return styles.SEQUENCE_NUMBER if predicate.startswith(styles.NUMBER_IN) else predicate


def _chain(edit: Edit, shelf: Shelf, style: Style, ordered: list[Seat], vacated: dict[tuple[str, str], int]) -> None:
    pids = [seat.child for seat in ordered]
    wanted = {
        Triple(later, uri, earlier) if uri in styles.TO_PREVIOUS else Triple(earlier, uri, later): None
        for earlier, later in pairwise(pids)
        for uri in style.chain
    }
    # Only what ties the siblings that were read: the first of them may follow one that was not.
    among = set(pids)
    stale = {t: None for seat in ordered for t in seat.chain if t not in wanted and {t.subject, t.object} <= among}
    edit.prefetch(wanted, pids)
    for triple in stale:
        vacated[triple.subject, triple.predicate] = edit.remove(triple) or 0
    for triple in wanted:
        if not edit.holds(triple):
            links.state(edit, {triple: vacated.pop((triple.subject, triple.predicate), None)})


def no_order(parent: str, why: str) -> Refusal:
    return Refusal("invalid", f"There is nowhere to keep this order of the children of {parent}: {why}")
