"""What an export holds. A filter with no collection stands for the whole store."""

from collections.abc import Iterable, Iterator

from ontology_registry.registry import Registry
from relationships.reads import pairs
from relationships.reads.members import Scope
from relationships.reads.pairs import PairFilter
from relationships.store import statements
from relationships.store.statements import Placed
from rucore.database import sql


def chosen_statements(registry: Registry, chosen: PairFilter) -> Iterator[Placed]:
    """Each chosen statement once. Where one half of a pair is among them, so is the other, if it is stored."""
    predicates = [uri for uri in dict.fromkeys([chosen.predicate, registry.inverse(chosen.predicate)]) if uri]
    if _is_a_list_of_pairs(chosen):
        for listed in sql.chunks(pairs.stream(registry, chosen)):
            halves = [half for pair in listed for half in registry.halves(pair.link)]
            stored = statements.positions(halves)
            yield {half: stored[half] for half in halves if half in stored}
    elif chosen.collection:
        yield from _in_scope(Scope(registry, chosen.collection, deep=chosen.deep), predicates)
    else:
        for predicate in predicates or [""]:
            yield from statements.scan(predicate)


def chosen_objects(registry: Registry, chosen: PairFilter) -> Iterator[list[str]]:
    """Each chosen object's PID once; some may be absent. By relationship, the objects that state it."""
    if chosen.predicate or _is_a_list_of_pairs(chosen):
        return _each_once([triple.pid for triple in batch] for batch in chosen_statements(registry, chosen))
    return _collection(registry, chosen) if chosen.collection else _all_objects()


def _is_a_list_of_pairs(chosen: PairFilter) -> bool:
    return bool(chosen.text or chosen.incomplete or chosen.without_models)


def _in_scope(scope: Scope, predicates: list[str]) -> Iterator[Placed]:
    for pids in scope.batches():
        own, incoming = (
            {triple: at for triple, at in read(pids).items() if not predicates or triple.predicate in predicates}
            for read in (statements.held_by, statements.pointing_at)
        )
        inside = scope.among({triple.pid for triple in incoming})
        outsiders = sorted((triple for triple in incoming if triple.pid not in inside), key=incoming.__getitem__)
        yield own | {triple: incoming[triple] for triple in outsiders}


def _collection(registry: Registry, chosen: PairFilter) -> Iterator[list[str]]:
    yield [chosen.collection]
    for batch in Scope(registry, chosen.collection, deep=chosen.deep).batches():
        yield [pid for pid in batch if pid != chosen.collection]


def _all_objects() -> Iterator[list[str]]:
    after = ""
    while rows := sql.rows(f"SELECT pid FROM digital_object WHERE pid > %s ORDER BY pid LIMIT {sql.CHUNK}", [after]):
        after = rows[-1][0]
        yield [pid for (pid,) in rows]


def _each_once(batches: Iterable[list[str]]) -> Iterator[list[str]]:
    seen: set[str] = set()
    for batch in batches:
        yield [pid for pid in dict.fromkeys(batch) if pid not in seen]
        seen.update(batch)
