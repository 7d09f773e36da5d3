"""Reading places off the statements. A seat is one child's place in one parent, with every statement of it."""

import re
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from decimal import Decimal
from typing import NamedTuple, Protocol

from ontology_registry.registry import Registry
from relationships.store import statements, styles
from relationships.store.statements import Placed
from rucore.database import sql
from rucore.formats.triples import Literal, Triple
from rucore.formats.words import date_key, natural

# How an order key begins. The kinds sort in this order.
NUMBERED, CHAINED, STATED, UNORDERED, DEPENDENT = "12389"
NOT_A_NUMBER = "?"
VALUES = (styles.SEQUENCE_NUMBER, styles.PAGE_NUMBER, styles.ISSUED)
_NUMBER = re.compile(r"[+-]?[0-9]{1,20}(\.[0-9]{1,6})?")


class Links(Protocol):
    """The store, or an edit's view of it."""

    def touching(self, pids: Sequence[str], sides: Iterable[tuple[str, Iterable[str]]]) -> Placed: ...


class Source(Links, Protocol):
    def stating(self, pairs: Iterable[tuple[str, str]]) -> Placed: ...


class Seat(NamedTuple):
    parent: str
    child: str
    # Whichever halves are stored, in order.
    links: tuple[Triple, ...]
    # The predicates by which those read from the child.
    readings: tuple[str, ...]
    # The position of the parent's first statement of it.
    stated_at: int | None
    member: bool
    dependent: bool
    # Whether the child's plain number or chain belongs to this place.
    home: bool = False
    numbers: tuple[Triple, ...] = ()
    # Page numbers that are equal to the sequence number.
    labels: tuple[Triple, ...] = ()
    # What ties it to its neighbours, whichever of them states it.
    chain: tuple[Triple, ...] = ()
    issued: str = ""

    @property
    def numerals(self) -> list[str]:
        return [text_of(triple) for triple in self.numbers]

    @property
    def number(self) -> Decimal | None:
        return min((Decimal(text) for text in self.numerals if _NUMBER.fullmatch(text)), default=None)

    @property
    def number_key(self) -> str:
        """Equal for equal numbers; empty for none."""
        if not self.numbers:
            return ""
        return NOT_A_NUMBER if len(self.numbers) > 1 or (number := self.number) is None else _sortable(number)

    @property
    def follows(self) -> str:
        before = [str(t.object) for t in self.chain if t.subject == self.child and t.predicate in styles.TO_PREVIOUS]
        before += [t.subject for t in self.chain if t.object == self.child and t.predicate in styles.TO_NEXT]
        return min(before, default="")

    @property
    def order_key(self) -> str:
        """Sorts siblings, except that the place in a chain is for `chain_order` to say."""
        issued = date_key(self.issued) if self.issued else "~"
        last = f"~{pid_key(self.child)}" if self.stated_at is None else f"{self.stated_at:016x}"
        if self.numbers and (number := self.number) is not None:
            key = f"{NUMBERED}{_sortable(number)} {issued} {last}"
        elif self.chain and not self.dependent:
            key = CHAINED
        else:
            key = UNORDERED + issued + last if self.stated_at is None else STATED + last
        return DEPENDENT * self.dependent + key

    @property
    def kind(self) -> str:
        return self.order_key[0]


def pid_key(pid: str) -> str:
    """Sorts as people expect, and differs for every PID."""
    return f"{natural(pid)} {pid}"


def text_of(triple: Triple) -> str:
    return triple.object.text.strip() if isinstance(triple.object, Literal) else ""


def _sortable(number: Decimal) -> str:
    digits = format(abs(number).normalize(), "f").partition(".")
    key = f"{len(digits[0]):02}{digits[0]}{digits[1]}{digits[2]}"
    return key if number >= 0 else "-" + key.translate(str.maketrans("0123456789", "9876543210"))


def of(registry: Registry, children: Iterable[str], source: Source = statements) -> dict[str, dict[str, Seat]]:
    """Each child's seats, by parent. The parents may be absent."""
    up = styles.upward(registry)
    sides = [("subject", (*up.forward, *VALUES, *styles.CHAIN)), ("object", (*up.backward, *styles.CHAIN))]
    found: dict[str, dict[str, Seat]] = {}
    for chunk in sql.chunks(children):
        placed = source.touching(chunk, sides)
        links: dict[str, dict[str, list[Triple]]] = {child: defaultdict(list) for child in chunk}
        values = defaultdict(list)
        for triple in sorted(placed, key=placed.__getitem__):
            for child, parent in up.steps(triple):
                if child in links and child != parent:
                    links[child][parent].append(triple)
            if isinstance(triple.object, Literal):
                values[triple.subject].append(triple)
            elif triple.predicate in styles.CHAIN and triple.joins_objects:
                values[triple.subject].append(triple)
                values[triple.object].append(triple)
        pairs = [(child, styles.number_in(parent)) for child in chunk for parent in links[child]]
        for triple in source.stating(pairs):
            values[triple.subject] += [triple] * isinstance(triple.object, Literal)
        found |= {child: _seats(registry, child, links[child], values[child], placed) for child in chunk}
    return found


def _seats(
    registry: Registry, child: str, links: Mapping[str, list[Triple]], values: list[Triple], placed: Placed
) -> dict[str, Seat]:
    stated: dict[str, tuple[Triple, ...]] = defaultdict(tuple)
    for triple in values:
        stated[triple.predicate] += (triple,)
    issued = text_of(stated[styles.ISSUED][0]) if styles.ISSUED in stated else ""
    found, claims = {}, []
    for parent, halves in links.items():
        readings = tuple(dict.fromkeys(reading(registry, child, half) for half in halves))
        terms = [registry.by_uri.get(uri) for uri in readings]
        numbers = stated.get(styles.number_in(parent), ())
        found[parent] = Seat(
            *(parent, child, tuple(halves), readings),
            stated_at=next((placed[half] for half in halves if half.subject == parent), None),
            member=any(term and term.membership for term in terms),
            dependent=all(term and not term.index_independent for term in terms),
            numbers=numbers,
            issued=issued,
        )
        # The oldest link wins, so that showing a page elsewhere never takes its number from its book.
        age = placed[next((half for half in halves if half.subject == child), halves[0])]
        ranks = [rank for uri in readings if (rank := styles.claim(registry, uri)) is not None]
        if ranks and not numbers:
            claims.append((min(ranks), age, parent))
    if claims:
        home, numbers = min(claims)[2], stated.get(styles.SEQUENCE_NUMBER, ())
        numerals = [text_of(number) for number in numbers]
        found[home] = found[home]._replace(
            home=True,
            numbers=numbers,
            labels=tuple(label for label in stated.get(styles.PAGE_NUMBER, ()) if text_of(label) in numerals),
            chain=tuple(t for t in values if t.predicate in styles.CHAIN and t.joins_objects),
        )
    return found


def reading(registry: Registry, child: str, half: Triple) -> str:
    """The predicate by which a half of a link reads from the child."""
    return half.predicate if half.subject == child else registry.inverse(half.predicate) or half.predicate


def chain_order(follows: Mapping[str, str]) -> list[str]:
    """Siblings in order, given whom each follows. The pieces of a broken or forked chain come in PID order."""
    pids = sorted(follows, key=pid_key)
    followers = defaultdict(list)
    for pid in reversed(pids):
        followers[follows[pid]].append(pid)
    order: dict[str, None] = {}
    for start in [pid for pid in pids if follows[pid] not in follows] + pids:
        waiting = [start]
        while waiting:
            if (pid := waiting.pop()) not in order:
                order[pid] = None
                waiting += followers[pid]
    return list(order)


def in_order(siblings: Collection[Seat]) -> list[Seat]:
    keys = {seat.child: seat.order_key for seat in siblings}
    chained = chain_order({seat.child: seat.follows for seat in siblings if keys[seat.child] == CHAINED})
    ranks = {pid: rank for rank, pid in enumerate(chained)}
    return sorted(siblings, key=lambda seat: (keys[seat.child], ranks.get(seat.child, 0), seat.child))


def faults(ordered: Sequence[Seat]) -> Iterator[tuple[list[Seat], str]]:
    """What leaves the order of these siblings unclear: (the seats at fault, "tie", "odd" or "chain")."""
    sharing = defaultdict(list)
    for seat in ordered:
        sharing[seat.number_key].append(seat)
    odd = sharing.pop(NOT_A_NUMBER, [])
    yield from ((alike, "tie") for key, alike in sharing.items() if key and len(alike) > 1)
    yield from (([seat], "odd") for seat in odd)
    chained = [seat for seat in ordered if seat.order_key == CHAINED]
    pids = {seat.child for seat in chained}
    for number, seat in enumerate(chained):
        if seat.follows != chained[number - 1].child if number else seat.follows in pids:
            yield [seat], "chain"


def rival_of(own: dict[str, Seat], book: str) -> str | None:
    """The other parent that the statements of a page's place name, if any."""
    if book not in own:
        return None
    others = [seat for seat in own.values() if seat.parent != book]
    if styles.MEMBER_OF not in own[book].readings:
        claiming = [seat for seat in others if {styles.MEMBER_OF, styles.PAGE_OF} & {*seat.readings}]
    else:
        # Of two books that each have the page whole, the one that its number is not for is at fault.
        claiming = [
            seat
            for seat in others
            if styles.PAGE_OF in seat.readings and styles.MEMBER_OF in seat.readings and seat.home
        ]
    return claiming[0].parent if claiming else None
