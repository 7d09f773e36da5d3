"""Tied and non-numeric sequence numbers. SQL finds the parents to suspect; `ordering`'s rules then decide."""

from collections import defaultdict
from collections.abc import Iterator
from decimal import Decimal

from ontology_registry.registry import Direction, Registry
from relationships.health.areas import Area
from relationships.health.checks.conditions import PAGE_OF, upward
from relationships.health.findings import ORDER, Finding
from relationships.reads import ordering
from relationships.reads.ordering import SEQUENCE_NUMBER, Child, as_number
from relationships.store import graph, statements
from relationships.store.statements import predicate_list, whole
from rucore.database import sql
from rucore.errors import quoted
from rucore.formats.namespaces import REL

_FAULTS_TOLD = 5


def unclear_order(registry: Registry, area: Area) -> Iterator[Finding]:
    for parent in _suspects(upward(registry), area):
        children = numbered_children(registry, parent)
        if faults := _faults(children):
            told = [text for _, text in faults[:_FAULTS_TOLD]] + ["and more"] * (len(faults) > _FAULTS_TOLD)
            detail = f"Under {parent}, {'; '.join(told)}."
            yield Finding(ORDER, parent, children[0].numbers[0].predicate, faults[0][0], detail)


def numbered_children(registry: Registry, parent: str) -> list[Child]:
    """In the order that they are shown, the children whose sequence numbers are meant for this parent."""
    up = upward(registry)
    listed: dict[str, Child] = {}
    for uri in _links_to_children(registry, up, parent):
        for child in ordering.children(registry, parent, registry.inverse(uri) or uri):
            if child.numbers:
                listed.setdefault(child.pid, child)
    children = [child for child in listed.values() if child.numbers[0].predicate != SEQUENCE_NUMBER]
    if not children:
        elsewhere = _numbered_elsewhere(registry, up, parent, list(listed))
        children = [child for child in listed.values() if child.pid not in elsewhere]
    return sorted(children, key=lambda child: (0, n) if (n := as_number(child.number)) is not None else (1, 0))


def _links_to_children(registry: Registry, up: Direction, parent: str) -> list[str]:
    tests = [
        graph.step_exists(Direction((inverse,) if (inverse := registry.inverse(uri)) else (), (uri,)), "w.pid")
        for uri in up.forward
    ]
    [used] = sql.rows(f"SELECT {', '.join(tests)} FROM (SELECT CAST(%s AS text) AS pid) w", [parent])
    return [uri for uri, is_used in zip(up.forward, used, strict=True) if is_used]


def _numbered_elsewhere(registry: Registry, up: Direction, parent: str, pids: list[str]) -> set[str]:
    """A plain number is meant for the closest parent: a page's for its book, not for a collection that shows it."""
    ranks: dict[str, list[tuple[int, bool]]] = defaultdict(list)
    tests = [(near, f"s.predicate_id IN ({predicate_list(uris)})") for near, _, uris in graph.sides(up)]
    for chunk in sql.chunks(pids):
        for link in statements.select_any(
            [f"s.{near} IN ({sql.marks(chunk)}) AND {uses}" for near, uses in tests], chunk
        ):
            uri = link.predicate if link.predicate in up.forward else registry.inverse(link.predicate) or ""
            for child, other in up.steps(link):
                ranks[child].append((_distance(registry, uri), other not in (parent, child)))
    return {pid for pid in pids if ranks[pid] and min(ranks[pid])[1]}


def _distance(registry: Registry, predicate: str) -> int:
    if predicate == PAGE_OF:
        return 0
    # Islandora files pages and issues by isMemberOf.
    return 2 if predicate in registry.to_collections.forward and predicate != f"{REL}isMemberOf" else 1


def _faults(children: list[Child]) -> list[tuple[str, str]]:
    """(a child at fault, the fault in words)."""
    sharing: dict[Decimal, list[str]] = defaultdict(list)
    odd = []
    for child in children:
        if (number := as_number(child.number)) is None:
            odd.append((child.pid, f"{child.pid} has {quoted(child.number or '')}, which is not a number"))
        else:
            sharing[number].append(child.pid)
    ties = [(pids[0], f"{_listed(pids)} share the number {n}") for n, pids in sharing.items() if len(pids) > 1]
    return ties + odd


def _listed(pids: list[str]) -> str:
    shown = pids if len(pids) <= 4 else [*pids[:3], f"{len(pids) - 3:,} more"]
    return f"{', '.join(shown[:-1])} and {shown[-1]}"


def _suspects(up: Direction, area: Area) -> Iterator[str]:
    """Parents with two children numbered alike, or one numbered with anything but digits."""
    if area.budget and any(
        len(graph.first_neighbours(p, up.reverse, area.budget)) == area.budget for p in area.pids or ()
    ):
        area.cut_short = True
        return
    # The whole store is read from its numbers to their parents, and a part of it from its parents to their numbers.
    tables = ["predicate p", "statement n", "statement e"][:: 1 if area.pids is None else -1]
    for among, params in area.among("{parent}"):
        selects = [
            f"SELECT e.{far} AS parent, n.predicate_id, n.subject, n.text FROM {' CROSS JOIN '.join(tables)} "
            f"WHERE substr(p.uri, 1, {len(SEQUENCE_NUMBER)}) = '{SEQUENCE_NUMBER}' AND n.predicate_id = p.id "
            f"AND n.is_literal AND e.{near} = n.subject AND e.predicate_id IN ({predicate_list(uris)}) "
            f"AND {whole(f'e.{far}')} AND {among.format(parent=f'e.{far}')}"
            for near, far, uris in graph.sides(up)
        ]
        found = sql.rows(
            f"SELECT DISTINCT parent FROM ({' UNION ALL '.join(selects)}) numbers "
            "GROUP BY parent, predicate_id, ltrim(text, '0') "
            "HAVING MIN(subject) <> MAX(subject) OR MAX(ltrim(text, '0123456789')) <> '' OR MIN(text) = '' "
            "OR MAX(length(text)) > 30",
            params * len(selects),
        )
        yield from sorted(parent for (parent,) in found)
