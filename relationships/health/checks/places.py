"""Places that are not whole: split between parents, left behind, or under a parent that no longer stands for them."""

from collections import defaultdict
from collections.abc import Iterator

from ontology_registry.registry import Registry
from relationships.health.areas import Area
from relationships.health.checks.conditions import no_row, uses
from relationships.health.findings import ACCESS, DELETED_PARENT, LEFTOVER, SPLIT, Finding
from relationships.reads import within
from relationships.store import seats, styles
from relationships.store.seats import Seat
from relationships.store.statements import predicate_id, whole
from rucore.database import sql
from rucore.formats.triples import Triple

_BETWEEN_OBJECTS = f"s.subject = s.pid AND {whole('s.object')} AND s.subject <> s.object"


def split(registry: Registry, area: Area) -> Iterator[Finding]:
    if not any(uri in area.usage for uri in (styles.PAGE_OF, *styles.CHAIN)):
        return
    own = "statement t WHERE t.subject = s.subject AND t.predicate_id = {} AND t.object {} s.object"
    half_there = (
        f"{no_row(own.format(predicate_id(styles.MEMBER_OF), '='))} OR NOT {no_row(own.format('s.predicate_id', '<>'))}"
    )
    together = "place a, place b WHERE a.child = s.subject AND b.child = s.object AND a.parent = b.parent"
    suspect = f"({uses([styles.PAGE_OF])} AND ({half_there})) OR ({uses(styles.CHAIN)} AND {no_row(together)})"
    for batch in sql.chunks(area.statements(f"{_BETWEEN_OBJECTS} AND ({suspect})")):
        found = seats.of(
            registry, {*(t.subject for t in batch), *(str(t.object) for t in batch if t.predicate in styles.CHAIN)}
        )
        for triple in batch:
            if detail := _split(triple, found):
                yield Finding(SPLIT, *triple, detail)


def _split(triple: Triple, found: dict[str, dict[str, Seat]]) -> str | None:
    child, other = triple.subject, str(triple.object)
    if triple.predicate in styles.CHAIN:
        parents = [sorted(found[pid]) for pid in (child, other)]
        if all(parents) and set(parents[0]).isdisjoint(parents[1]):
            return f"{child} is in {parents[0][0]}, but is chained to {other}, which is in {parents[1][0]}."
    elif rival := seats.rival_of(found[child], other):
        role = "a page" if styles.PAGE_OF in found[child][rival].readings else "a member"
        return f"{child} is a page of {other}, but {role} of {rival}."
    return None


def leftover(registry: Registry, area: Area) -> Iterator[Finding]:
    start = len(styles.NUMBER_IN)
    if not any(uri.startswith(styles.NUMBER_IN) for uri in area.usage):
        return
    uri = "(SELECT uri FROM predicate WHERE id = s.predicate_id)"
    seated = f"place c WHERE c.child = s.pid AND replace(c.parent, ':', '_') = substr({uri}, {start + 1})"
    numbers = f"substr({uri}, 1, {start}) = '{styles.NUMBER_IN}'"
    suspect = f"s.is_literal AND s.subject = s.pid AND CASE WHEN {numbers} THEN {no_row(seated)} ELSE FALSE END"
    for triple in area.statements(suspect):
        if parent := styles.parent_numbered_by(triple.predicate):
            yield Finding(LEFTOVER, *triple, f"{triple.subject} has a number for {parent}, but is not in it.")


def deleted_parent(registry: Registry, area: Area) -> Iterator[Finding]:
    state = "(SELECT state FROM digital_object WHERE pid = {})"
    living = f"place o WHERE o.child = p.child AND {state.format('o.parent')} <> 'Deleted'"
    chosen = f"{state.format('p.child')} <> 'Deleted' AND {no_row(living)}"
    for among, params in area.among("p.child"):
        deleted = f"{state.format('f.parent')} = 'Deleted' AND f.parent = p.parent"
        tables = "family f CROSS JOIN place p" if area.pids is None else "place p CROSS JOIN family f"
        query = f"SELECT p.child, MIN(p.parent) FROM {tables} WHERE {deleted} AND {among} AND {chosen} GROUP BY p.child"
        for chunk in sql.chunks(sorted(sql.rows(query, params))):
            found = seats.of(registry, [child for child, _ in chunk])
            for child, parent in chunk:
                if seat := found[child].get(parent):
                    detail = f"{child} is not Deleted, but {parent} is, and it is in nothing else."
                    yield Finding(DELETED_PARENT, child, seat.readings[0], parent, detail)


def access(registry: Registry, area: Area) -> Iterator[Finding]:
    if styles.INHERITS_ACCESS not in area.usage:
        return
    directly = no_row("place c WHERE c.child = s.subject AND c.parent = s.object")
    for batch in sql.chunks(area.statements(f"{uses([styles.INHERITS_ACCESS])} AND {_BETWEEN_OBJECTS} AND {directly}")):
        heirs = defaultdict(list)
        for triple in batch:
            heirs[str(triple.object)].append(triple.subject)
        inside = {source: within.among(registry, {source}, pids) for source, pids in heirs.items()}
        for triple in batch:
            if triple.subject not in inside[str(triple.object)]:
                yield Finding(
                    ACCESS, *triple, f"{triple.subject} inherits its access from {triple.object}, but is not in it."
                )
