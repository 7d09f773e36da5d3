"""An object's links as seen from it: its own statements in order, then those that only others hold."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple

from ontology_registry.registry import Registry
from relationships.store import seats, statements, styles
from relationships.store.statements import Placed, datastreams_of, predicate_id, whole
from rucore.database import paging, sql
from rucore.formats.identifiers import RELS_EXT, RELS_INT, pid_of
from rucore.formats.triples import Triple

_CHILDREN, _OWN, _INBOUND = -1, 0, 1


class Link(NamedTuple):
    # Reads from the end asked about, even where `incoming` says that it is stated the other way round.
    triple: Triple
    # "both", "here" or "there".
    held: str
    incoming: bool = False

    @property
    def stated(self) -> Triple:
        """The link as a true sentence, which is how an edit names it."""
        subject, predicate, target = self.triple
        return Triple(str(target), predicate, subject) if self.incoming else self.triple


class Place(NamedTuple):
    part: int = _CHILDREN
    position: int = 0
    object: str = ""
    predicate_id: int = -1
    subject: str = ""


@dataclass(frozen=True)
class Asked:
    """Whose links are wanted: a datastream's, or an object's in one document or in both."""

    subject: str
    document: str | None = None
    predicate: str = ""

    def covers(self, triple: Triple) -> bool:
        """Whether a statement is one of the own statements asked for."""
        if self.predicate and triple.predicate != self.predicate:
            return False
        if triple.subject == self.subject:
            return self.document != RELS_INT
        return triple.pid == self.subject and self.document != RELS_EXT


def turned(registry: Registry, inbound: Triple) -> Link:
    """A statement that only the other end holds, as this end shows it."""
    if twin := registry.twin(inbound):
        return Link(twin, "there")
    return Link(Triple(str(inbound.object), inbound.predicate, inbound.subject), "there", incoming=True)


def page(registry: Registry, asked: Asked, limit: int, cursor: str | None = None) -> paging.Page[Link]:
    place = Place(*paging.decode_cursor(cursor, int, int, str, int, str) or ())
    return paging.take(_Reader(registry, asked, limit + 1).links(place), limit)


def between(registry: Registry, pid: str, other: str) -> list[Link]:
    """The links between two whole objects, read from the first."""
    found = statements.select("s.subject = %s AND s.object = %s", [pid, other])
    found |= statements.select("s.subject = %s AND s.object = %s", [other, pid])
    own = [triple for triple in sorted(found, key=found.__getitem__) if triple.subject == pid]
    inbound = [triple for triple in found if triple.subject != pid and registry.twin(triple) not in found]
    return [Link(t, "both" if registry.twin(t) in found else "here") for t in own] + [
        turned(registry, triple) for triple in inbound
    ]


class _Reader:
    def __init__(self, registry: Registry, asked: Asked, size: int) -> None:
        self.registry, self.asked, self.size = registry, asked, size
        self.known: Placed = {}
        # SQL that leaves out the links already listed as children, given the columns of child and parent.
        self.unlisted = ""

    def links(self, after: Place) -> Iterator[tuple[Place, Link]]:
        if self._lists_children():
            if after.part == _CHILDREN:
                yield from self._children(after.object)
            self.unlisted = (
                " AND (SELECT 1 FROM place c WHERE c.child = s.{} AND c.parent = s.{} AND NOT c.dependent) IS NULL"
            )
        if after.part <= _OWN:
            after = Place(_OWN, after.position)
            yield from self._own(after.position)
        for condition, params in self._inbound_conditions():
            yield from self._inbound(condition, params, after)

    def _lists_children(self) -> bool:
        """Whether the links asked for lead to children whose order is not that of this object's own statements."""
        up, (subject, predicate) = styles.upward(self.registry), (self.asked.subject, self.asked.predicate)
        downward = predicate in up.backward or (predicate in up.forward and not self.registry.inverse(predicate))
        if not downward or self.asked.document == RELS_INT:
            return False
        first = sql.rows("SELECT order_key FROM place WHERE parent = %s ORDER BY order_key LIMIT 1", [subject])
        return bool(first) and first[0][0][0] not in (seats.STATED, seats.DEPENDENT)

    def _children(self, after: str) -> Iterator[tuple[Place, Link]]:
        parent, predicate = self.asked.subject, self.asked.predicate
        inverse = self.registry.inverse(predicate)
        stated = (
            "(SELECT 1 FROM statement s WHERE s.subject = c.{} AND s.predicate_id = {} AND s.object = c.{}) IS NOT NULL"
        )
        here = stated.format("parent", predicate_id(predicate), "child") if inverse else "FALSE"
        there = stated.format("child", predicate_id(inverse or predicate), "parent")
        for key, child, is_here, is_there in sql.rows(
            f"SELECT c.order_key, c.child, {here}, {there} FROM place c WHERE c.parent = %s AND c.order_key > %s "
            f"AND c.order_key < '{seats.DEPENDENT}' AND ({here} OR {there}) ORDER BY c.order_key LIMIT {self.size}",
            [parent, after],
        ):
            held = "both" if is_here and is_there else "here" if is_here else "there"
            yield Place(_CHILDREN, 0, key), Link(Triple(parent, predicate, child), held, incoming=not inverse)

    def _twins(self, triples: Iterable[Triple]) -> Placed:
        """The stored other halves of these statements."""
        twins = {twin for triple in triples if (twin := self.registry.twin(triple))}
        found = {twin: self.known[twin] for twin in twins if twin in self.known}
        return found | statements.positions(twins - found.keys())

    def _own(self, position: int) -> Iterator[tuple[Place, Link]]:
        condition, params = self._own_condition()
        condition += self.unlisted.format("object", "subject") * bool(self.registry.inverse(self.asked.predicate))
        while True:
            batch = statements.select(
                f"{condition} AND s.position > %s", [*params, position], f"ORDER BY s.position LIMIT {self.size}"
            )
            self.known = batch
            twins = self._twins(batch)
            for triple, position in batch.items():
                twin = self.registry.twin(triple)
                # A link between two of the object's own datastreams is listed at its first half.
                if not (twin and twins.get(twin, position) < position and self.asked.covers(twin)):
                    yield Place(_OWN, position), Link(triple, "both" if twin in twins else "here")
            if len(batch) < self.size:
                return

    def _own_condition(self) -> tuple[str, list[str]]:
        subject, document, predicate = self.asked.subject, self.asked.document, self.asked.predicate
        if document == RELS_INT:
            condition, params = datastreams_of("s.subject", subject)
        elif subject != pid_of(subject):
            condition, params = "s.subject = %s", [subject]
        else:
            condition, params = f"s.pid = %s AND {whole('s.subject') if document else 'TRUE'}", [subject]
        return condition + (f" AND s.predicate_id = {predicate_id(predicate)}" if predicate else ""), params

    def _inbound_conditions(self) -> list[tuple[str, list[str]]]:
        subject, document = self.asked.subject, self.asked.document
        itself = [("s.object = %s", [subject])] * (document != RELS_INT)
        return itself + [datastreams_of("s.object", subject)] * (document != RELS_EXT and "/" not in subject)

    def _inbound(self, condition: str, params: list[str], after: Place) -> Iterator[tuple[Place, Link]]:
        columns = ["s.object", "s.predicate_id", "s.subject"]
        exact = condition == "s.object = %s"
        if exact and after.object > params[0]:
            return
        if predicate := self.asked.predicate:
            condition += f" AND s.predicate_id = {predicate_id(self.registry.inverse(predicate) or predicate)}"
        condition += self.unlisted.format("subject", "object")
        # Only the columns that are not fixed, or the databases would not seek to the place in the index.
        fixed = (2 if predicate else 1) if exact else 0
        order, size = ", ".join(columns[fixed:]), self.size
        while True:
            start: list[Any] = list(after[2 + fixed :]) if after.object else []
            resume = f"AND ({order}) > ({sql.marks(start)})" if start else ""
            batch = statements.select(f"{condition} {resume}", [*params, *start], f"ORDER BY {order} LIMIT {size}")
            twins = self._twins(batch)
            for triple in batch:
                after = Place(_INBOUND, 0, str(triple.object), predicate_id(triple.predicate), triple.subject)
                if self.registry.twin(triple) not in twins and not self.asked.covers(triple):
                    yield after, turned(self.registry, triple)
            if len(batch) < size:
                return
            size = max(size, min(size * 4, sql.CHUNK))
