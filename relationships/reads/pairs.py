"""The links in a collection, each once, streamed so that a first page never reads the whole collection.

The list visits the collection's objects and reads each one's links; a link is listed at the first of its ends
to be visited. For a relationship that is rare in the store, only the objects that have it are visited.
"""

import heapq
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from typing import NamedTuple

from ontology_registry.registry import Registry
from relationships.reads.members import Scope
from relationships.store import statements
from relationships.store.statements import predicate_id, predicate_list, whole
from rucore.database import paging, sql
from rucore.formats.namespaces import MODEL
from rucore.formats.triples import Triple
from rucore.formats.words import findable, words_of
from rucore.objects import storage

# A relationship with at most this many statements in the store is rare.
RARE = 2_000
_RARE_STAGE, _MEMBER_STAGE = -1, 0
_OUT, _IN = 0, 1


@dataclass(frozen=True)
class PairFilter:
    """One filter for the list, the route, bulk changes and exports."""

    collection: str
    predicate: str = ""
    deep: bool = False
    # Words that must begin words of either end's label or PID.
    text: str = ""
    # Only pairs that lack a half which is meant to be stored.
    incomplete: bool = False
    without_models: bool = False


class Pair(NamedTuple):
    pid: str
    predicate: str
    related: str
    # "both", "here" (on `pid`) or "there".
    held: str
    # None where the object is absent.
    label: str | None
    related_label: str | None
    incomplete: bool

    @property
    def link(self) -> Triple:
        return Triple(self.pid, self.predicate, self.related)


class Place(NamedTuple):
    """A statement, seen from the object being visited. Lists are in this order."""

    stage: int
    node: str
    side: int
    predicate_id: int
    other: str


_START = Place(_RARE_STAGE - 1, "", 0, 0, "")
# Given (visited object, other end) for some statements, the ones whose other end was visited before.
Earlier = Callable[[set[tuple[str, str]]], set[tuple[str, str]]]


def page(registry: Registry, chosen: PairFilter, limit: int, cursor: str | None = None) -> paging.Page[Pair]:
    place = paging.decode_cursor(cursor, int, str, int, int, str)
    return paging.take(_Listing(registry, chosen, limit + 1).pairs(Place(*place) if place else _START), limit)


def stream(registry: Registry, chosen: PairFilter) -> Iterator[Pair]:
    return (pair for _, pair in _Listing(registry, chosen, sql.CHUNK).pairs(_START))


def count(registry: Registry, chosen: PairFilter) -> int:
    return sum(1 for _ in stream(registry, chosen))


class _Listing:
    def __init__(self, registry: Registry, chosen: PairFilter, size: int) -> None:
        self.registry, self.chosen, self.size = registry, chosen, min(size, sql.CHUNK)
        self.scope = Scope(registry, chosen.collection, deep=chosen.deep)
        both_names = [chosen.predicate, registry.inverse(chosen.predicate)]
        self.predicates = list(dict.fromkeys(uri for uri in both_names if uri))
        self.words = words_of(chosen.text)

    def pairs(self, after: Place) -> Iterator[tuple[Place, Pair]]:
        for stage, nodes, earlier in self._visits(after):
            resume = after if stage == after.stage else _START
            scans = [
                self._scan(stage, nodes, side, predicate, resume)
                for side in (_OUT, _IN)
                for predicate in self.predicates or [""]
            ]
            # Two rows, at most, make one pair.
            for rows in sql.chunks(heapq.merge(*scans), 2 * self.size):
                yield from self._paired(rows, earlier)

    def _visits(self, after: Place) -> Iterator[tuple[int, list[str], Earlier]]:
        """(stage, objects to visit in PID order, how to tell which ends came before), from a place on."""
        ends = self._rare_ends(insist=after.stage == _RARE_STAGE) if after.stage <= _RARE_STAGE else None
        if ends is not None:
            for chunk in sql.chunks(sorted(end for end in ends if end >= after.node), 2 * self.size):
                if nodes := sorted(self.scope.among(chunk)):
                    yield _RARE_STAGE, nodes, _sorts_before(self.scope.among)
            return
        if after.stage <= _MEMBER_STAGE:
            earlier = _sorts_before(self.scope.members_among)
            first = sorted(self.scope.members_among([after.node])) if after.node else []
            for batch in self.scope.member_batches(self.size, after.node):
                yield _MEMBER_STAGE, first + batch, earlier
                first = []
            if first:
                yield _MEMBER_STAGE, first, earlier
        order: dict[str, int] = {}

        def came_before(steps: set[tuple[str, str]]) -> set[tuple[str, str]]:
            members = self.scope.members_among({other for _, other in steps})
            return {
                (node, other) for node, other in steps if other in members or order.get(other, len(order)) < order[node]
            }

        for stage, batch in enumerate(self.scope.indirect_batches(), _MEMBER_STAGE + 1):
            order.update({pid: number for number, pid in enumerate(batch, len(order))})
            if stage >= after.stage:
                yield stage, batch, came_before

    def _rare_ends(self, insist: bool) -> set[str] | None:
        """Every object that has the relationship, if that is the shorter way."""
        if not self.predicates:
            return None
        found = f"FROM statement WHERE predicate_id IN ({predicate_list(self.predicates)})"
        if not insist:
            # A collection that one batch covers is quicker to visit whole.
            if len(next(self.scope.member_batches(self.size + 1), [])) <= self.size and not self.chosen.deep:
                return None
            if sql.rows(f"SELECT 1 {found} LIMIT 1 OFFSET {RARE}"):
                return None
        rows = sql.rows(f"SELECT subject, object {found}")
        return {end for row in rows if "/" not in row[0] + row[1] for end in row}

    def _scan(
        self, stage: int, nodes: list[str], side: int, predicate: str, after: Place
    ) -> Iterator[tuple[Place, str]]:
        """One side of these objects' statements in index order, each with its predicate's URI."""
        near, far = ("s.subject", "s.object") if side == _OUT else ("s.object", "s.subject")
        chosen = f"AND s.predicate_id = {predicate_id(predicate)}" if predicate else ""
        limit = 2 * self.size

        def read(condition: str, params: list[str | int]) -> list[tuple[Place, str]]:
            rows = sql.rows(
                f"SELECT {near}, s.predicate_id, {far}, (SELECT uri FROM predicate WHERE id = s.predicate_id) "
                f"FROM statement s WHERE {condition} {chosen} AND {whole(far)} "
                f"ORDER BY {near}, {'' if predicate else 's.predicate_id,'} {far} LIMIT {limit}",
                params,
            )
            return [(Place(stage, node, side, key, other), uri) for node, key, other, uri in rows]

        while True:
            rows = []
            if after.node in nodes and after.side <= side:
                start = (after.predicate_id, after.other) if after.side == side else (-1, "")
                if not predicate:
                    rows = read(f"{near} = %s AND (s.predicate_id, {far}) > (%s, %s)", [after.node, *start])
                elif start[0] <= predicate_id(predicate):
                    other = start[1] if start[0] == predicate_id(predicate) else ""
                    rows = read(f"{near} = %s AND {far} > %s", [after.node, other])
            if len(rows) < limit and (rest := [node for node in nodes if node > after.node]):
                rows += read(f"{near} IN ({sql.marks(rest)})", [*rest])
            yield from rows
            if len(rows) < limit:
                return
            after = rows[-1][0]

    def _paired(self, rows: list[tuple[Place, str]], earlier: Earlier) -> Iterator[tuple[Place, Pair]]:
        listed = earlier({(place.node, place.other) for place, _ in rows})
        found = [
            (
                place,
                Triple(place.node, uri, place.other) if place.side == _OUT else Triple(place.other, uri, place.node),
            )
            for place, uri in rows
            if (place.node, place.other) not in listed
            and not (place.side == _IN and place.node == place.other)
            and not (self.chosen.without_models and uri.startswith(MODEL))
        ]
        stored = {triple for _, triple in found}
        stored |= statements.positions({twin for t in stored if (twin := self.registry.twin(t))} - stored).keys()
        labels = storage.labels(end for place, _ in found for end in (place.node, place.other))
        for place, triple in found:
            twin = self.registry.twin(triple)
            both = twin in stored
            # The visited object's own half stands for the pair; of a link to itself, the first half.
            if twin and both and (place.side == _IN or (place.node == place.other and twin < triple)):
                continue
            pair = self._pair(triple, twin, both, labels)
            if self._passes(pair):
                yield place, pair

    def _pair(self, triple: Triple, twin: Triple | None, both: bool, labels: dict[str, str]) -> Pair:
        turned = twin and self.chosen.predicate and triple.predicate != self.chosen.predicate
        pid, predicate, related = twin if twin and turned else triple
        held = "both" if both else "there" if turned else "here"
        present = pid in labels and related in labels
        incomplete = bool(twin and not both and present and self.registry.by_uri[twin.predicate].stored)
        return Pair(pid, predicate, str(related), held, labels.get(pid), labels.get(str(related)), incomplete)

    def _passes(self, pair: Pair) -> bool:
        if self.chosen.incomplete and not pair.incomplete:
            return False
        if not self.words:
            return True
        text = findable(f"{pair.pid} {pair.related} {pair.label or ''} {pair.related_label or ''}")
        return all(f" {word}" in text for word in self.words)


def _sorts_before(inside: Callable[[Iterable[str]], set[str]]) -> Earlier:
    def earlier(steps: set[tuple[str, str]]) -> set[tuple[str, str]]:
        visited = inside({other for node, other in steps if other < node})
        return {(node, other) for node, other in steps if other < node and other in visited}

    return earlier
