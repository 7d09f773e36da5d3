"""The order of an object's children.

Where the children carry Islandora's sequence numbers, those decide. Otherwise the order of the parent's own
statements does, followed by the children that only name the parent.
"""

import re
from collections import defaultdict
from collections.abc import Iterable
from decimal import Decimal
from typing import NamedTuple

from ontology_registry.registry import Registry
from relationships.store import statements
from relationships.store.statements import predicate_id, predicate_list, whole
from rucore.database import sql
from rucore.formats.namespaces import ISLANDORA
from rucore.formats.triples import Literal, Triple

SEQUENCE_NUMBER = f"{ISLANDORA}isSequenceNumber"
_IS_PAGE_OF = f"{ISLANDORA}isPageOf"
_NUMBER = re.compile(r"[+-]?[0-9]{1,30}(\.[0-9]{1,30})?")


class Child(NamedTuple):
    pid: str
    # The statements that number it under this parent; normally one, or none.
    numbers: tuple[Triple, ...] = ()

    @property
    def number(self) -> str | None:
        return min((t.object.text for t in self.numbers if isinstance(t.object, Literal)), default=None)


def numbered_for(parent: str) -> str:
    """The predicate with which Islandora numbers a compound's children."""
    return f"{SEQUENCE_NUMBER}Of{parent.replace(':', '_')}"


def as_number(text: str | None) -> Decimal | None:
    return Decimal(text.strip()) if text and _NUMBER.fullmatch(text.strip()) else None


def is_numbered(registry: Registry, predicate: str, *, incoming: bool) -> bool:
    """Whether sequence numbers order the links that a parent shows under this predicate."""
    upward = registry.to_parents | registry.to_collections
    return predicate in ((*upward.forward, _IS_PAGE_OF) if incoming else upward.backward)


def children(registry: Registry, parent: str, predicate: str, *, incoming: bool | None = None) -> list[Child]:
    """In order, the objects that a parent's links by `predicate` lead to.

    `incoming` means that the children state the predicate of the parent, as with Islandora's isPageOf.
    That is assumed of a predicate with no inverse.
    """
    inverse = registry.inverse(predicate)
    incoming = not inverse if incoming is None else incoming
    pids = [] if incoming else _linked("subject", "object", parent, predicate)
    if stated_by_child := predicate if incoming else inverse:
        pids += _linked("object", "subject", parent, stated_by_child)
    pids = [pid for pid in dict.fromkeys(pids) if pid != parent]
    numbered = is_numbered(registry, predicate, incoming=incoming)
    return in_order(parent, pids, number_statements(parent, pids) if numbered else [])


def number_statements(parent: str, pids: Iterable[str]) -> list[Triple]:
    wanted = predicate_list([numbered_for(parent), SEQUENCE_NUMBER])
    return [
        triple
        for chunk in sql.chunks(pids)
        for triple in statements.select(f"s.subject IN ({sql.marks(chunk)}) AND s.predicate_id IN ({wanted})", chunk)
        if isinstance(triple.object, Literal)
    ]


def in_order(parent: str, pids: list[str], numbers: list[Triple]) -> list[Child]:
    """Sorted by the numbers for this very parent if any child has one, else by plain sequence numbers."""
    found: dict[str, dict[str, list[Triple]]] = defaultdict(lambda: defaultdict(list))
    wanted = set(pids)
    for triple in numbers:
        if triple.subject in wanted:
            found[triple.predicate][triple.subject].append(triple)
    deciding = found[numbered_for(parent)] or found[SEQUENCE_NUMBER]
    listed = [Child(pid, tuple(deciding.get(pid, ()))) for pid in pids]
    # The sort is stable, so ties and the unnumbered keep the order of their statements.
    return sorted(listed, key=lambda child: (0, n) if (n := as_number(child.number)) is not None else (1, 0))


def _linked(near: str, far: str, parent: str, predicate: str) -> list[str]:
    rows = sql.rows(
        f"SELECT {far} FROM statement WHERE {near} = %s AND predicate_id = {predicate_id(predicate)} "
        f"AND {whole(far)} ORDER BY {'position' if near == 'subject' else 'subject'}",
        [parent],
    )
    return [pid for (pid,) in rows]
