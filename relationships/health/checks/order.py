"""Children in unclear order. The table of places names the parents to suspect, and their statements then decide."""

from collections.abc import Iterator

from ontology_registry.registry import Registry
from relationships.health.areas import Area
from relationships.health.findings import ORDER, Finding
from relationships.store import place_index, seats
from relationships.store.seats import CHAINED, DEPENDENT, NOT_A_NUMBER, Seat
from rucore.database import sql
from rucore.errors import quoted

_FAULTS_TOLD = 5


def unclear_order(registry: Registry, area: Area) -> Iterator[Finding]:
    for parent in _suspects(area):
        found = seats.of(registry, place_index.children_of([parent]))
        siblings = [seat for own in found.values() if (seat := own.get(parent)) and not seat.dependent]
        if faults := list(seats.faults(seats.in_order(siblings))):
            told = [_told(*fault) for fault in faults[:_FAULTS_TOLD]] + ["and more"] * (len(faults) > _FAULTS_TOLD)
            first = faults[0][0][0]
            predicate = (first.numbers or first.chain)[0].predicate
            yield Finding(ORDER, parent, predicate, first.child, f"Under {parent}, {'; '.join(told)}.")


def _told(faulty: list[Seat], kind: str) -> str:
    first = faulty[0]
    if kind == "tie":
        shown = [seat.child for seat in faulty]
        shown = shown if len(shown) <= 4 else [*shown[:3], f"{len(shown) - 3:,} more"]
        return f"{', '.join(shown[:-1])} and {shown[-1]} share the number {first.number}"
    if kind == "chain":
        return f"the chain of who follows whom breaks, forks or circles at {first.child}"
    if len(first.numbers) > 1:
        return f"{first.child} has {len(first.numbers)} numbers"
    return f"{first.child} has {quoted(first.numerals[0])}, which is not a number"


def _suspects(area: Area) -> Iterator[str]:
    """Parents with two children numbered alike, one numbered oddly, or a chain."""
    if area.has_too_many_children():
        return
    for among, params in area.among("parent"):
        found = sql.rows(
            f"SELECT DISTINCT parent FROM place WHERE {among} AND order_key < '{DEPENDENT}' "
            f"AND (number <> '' OR order_key LIKE '{CHAINED}%%') "
            f"GROUP BY parent, number HAVING COUNT(*) > 1 OR number IN ('', '{NOT_A_NUMBER}')",
            params,
        )
        yield from sorted(parent for (parent,) in found)
