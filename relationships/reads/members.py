"""What is in a collection: its members, their dependents, and with `deep` all that lies below them."""

from collections.abc import Iterable, Iterator

from ontology_registry.registry import Registry
from relationships.store import graph
from relationships.store.statements import predicate_list, whole
from rucore.database import dialects, sql


class Scope:
    def __init__(self, registry: Registry, collection: str, *, deep: bool = False, parts: bool = False) -> None:
        """With `parts`, the collection's own parts count as its members."""
        self.collection = collection
        self._to_collections = registry.to_collections | registry.to_parents if parts else registry.to_collections
        self._upward = registry.to_hosts | registry.to_parents if deep else registry.to_hosts

    def member_batches(self, size: int = sql.CHUNK, after: str = "") -> Iterator[list[str]]:
        """The direct members, in PID order."""
        return graph.neighbour_batches(self.collection, self._to_collections.reverse, size, after)

    def members_among(self, pids: Iterable[str]) -> set[str]:
        """Those of the objects that are direct members."""
        found: set[str] = set()
        for chunk in sql.chunks(pids) if self._to_collections else ():
            selects = []
            for near, far, predicates in graph.sides(self._to_collections):
                source, test = dialects.each_looked_up("statement", near, chunk)
                chosen = f"{far} = %s AND predicate_id IN ({predicate_list(predicates)})"
                selects.append(f"SELECT {near} FROM {source} WHERE {test} AND {chosen}")
            params = [*chunk, self.collection] * len(selects)
            found.update(pid for (pid,) in sql.rows(" UNION ALL ".join(selects), params))
        return found

    def among(self, pids: Iterable[str]) -> set[str]:
        """Those of the objects that count as in the collection, found by walking up from them."""
        asked = set(pids)
        steps = graph.closure(asked, self._upward)
        return graph.reachable(self.members_among(steps), graph.inverted(steps)) & asked

    def indirect_batches(self) -> Iterator[list[str]]:
        """What counts as in the collection without being a direct member: each once, a sorted batch at a time."""
        seen: set[str] = set()
        waiting: list[list[str]] = []
        for parents in self._parents(waiting):
            for children in self._children(parents):
                fresh = set(children) - seen
                seen |= fresh
                if batch := sorted(fresh - self.members_among(fresh)):
                    waiting.append(batch)
                    yield batch

    def _parents(self, waiting: list[list[str]]) -> Iterator[list[str]]:
        # Depth first, so that a first page of links deep down need not pass every member.
        for members in self.member_batches() if self._upward else ():
            yield members
            while waiting:
                yield waiting.pop()

    def _children(self, parents: list[str]) -> Iterator[list[str]]:
        downward = self._upward.reverse
        selects = [
            f"SELECT {far} FROM statement WHERE {near} IN ({sql.marks(parents)}) "
            f"AND predicate_id IN ({predicate_list(predicates)}) AND {whole(far)}"
            for near, far, predicates in graph.sides(downward)
        ]
        found = sql.rows(f"{' UNION ALL '.join(selects)} LIMIT {2 * sql.CHUNK + 1}", parents * len(selects))
        if len(found) <= 2 * sql.CHUNK:
            yield from sql.chunks(sorted({pid for (pid,) in found}))
        elif len(parents) == 1:
            yield from graph.neighbour_batches(parents[0], downward, sql.CHUNK)
        else:
            for part in sql.chunks(parents, max(1, len(parents) // 8)):
                yield from self._children(part)

    def batches(self) -> Iterator[list[str]]:
        """Everything in the collection, each once. Some of these objects may be absent from the store."""
        yield from self.member_batches()
        yield from self.indirect_batches()
