"""Walking between whole objects. A link counts whichever of its halves is stored."""

import heapq
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from itertools import groupby
from typing import TypeVar

from ontology_registry.registry import Direction
from relationships.store.statements import predicate_id, predicate_list, whole
from rucore.database import sql

T = TypeVar("T")


def sides(direction: Direction) -> list[tuple[str, str, tuple[str, ...]]]:
    """(column to start from, column to arrive at, predicates), for each side that has predicates."""
    both = [("subject", "object", direction.forward), ("object", "subject", direction.backward)]
    return [side for side in both if side[2]]


def step_exists(direction: Direction, start: str, *, present: bool = False) -> str:
    """SQL: a step leads from the object that this SQL expression names to another; with `present`, one in the store."""
    tests = []
    for near, far, predicates in sides(direction):
        arrives = f"EXISTS (SELECT 1 FROM digital_object d WHERE d.pid = e.{far})" if present else whole(f"e.{far}")
        tests.append(
            f"EXISTS (SELECT 1 FROM statement e WHERE e.{near} = {start} "
            f"AND e.predicate_id IN ({predicate_list(predicates)}) AND e.subject <> e.object AND {arrives})"
        )
    return f"({' OR '.join(tests) or 'FALSE'})"


def neighbours(pids: Iterable[str], direction: Direction) -> dict[str, list[str]]:
    """Where one step leads from each object, in PID order. The objects reached may be absent."""
    found = defaultdict(set)
    for chunk in sql.chunks(pids) if direction else ():
        selects = [
            f"SELECT {near}, {far} FROM statement WHERE {near} IN ({sql.marks(chunk)}) "
            f"AND predicate_id IN ({predicate_list(predicates)}) AND {whole(far)}"
            for near, far, predicates in sides(direction)
        ]
        for start, end in sql.rows(" UNION ALL ".join(selects), chunk * len(selects)):
            found[start].add(end)
    return {start: sorted(ends) for start, ends in found.items()}


def closure(pids: Iterable[str], direction: Direction) -> dict[str, list[str]]:
    """`neighbours` of these objects and of everything that they lead to."""
    steps: dict[str, list[str]] = {}
    frontier = set(pids)
    while frontier:
        found = neighbours(frontier, direction)
        steps |= {pid: found.get(pid, []) for pid in frontier}
        frontier = {end for ends in found.values() for end in ends} - steps.keys()
    return steps


def reachable(starts: Iterable[T], steps: Mapping[T, list[T]]) -> set[T]:
    """The starts, and everything that the steps lead to from them."""
    seen = set(starts)
    waiting = list(seen)
    while waiting:
        fresh = [end for end in steps.get(waiting.pop(), ()) if end not in seen]
        seen.update(fresh)
        waiting += fresh
    return seen


def inverted(steps: dict[str, list[str]]) -> dict[str, list[str]]:
    back = defaultdict(list)
    for start, ends in steps.items():
        for end in ends:
            back[end].append(start)
    return back


def first_neighbours(pid: str, direction: Direction, limit: int, after: str = "") -> list[str]:
    """The next objects one step from this one, in PID order, read without a look at the rest."""
    selects = [
        f"SELECT * FROM (SELECT {far} FROM statement WHERE {near} = %s AND predicate_id = {predicate_id(uri)} "
        f"AND {far} > %s AND {whole(far)} ORDER BY {far} LIMIT {limit}) n"
        for near, far, predicates in sides(direction)
        for uri in predicates
    ]
    runs = [
        [end for (end,) in sql.rows(f"{' UNION ALL '.join(chunk)} ORDER BY 1", [pid, after] * len(chunk))]
        for chunk in sql.chunks(selects, 400)
    ]
    return [end for end, _ in groupby(heapq.merge(*runs))][:limit]


def neighbour_batches(pid: str, direction: Direction, size: int, after: str = "") -> Iterator[list[str]]:
    """All of an object's neighbours in PID order, in batches that start small and grow."""
    while batch := first_neighbours(pid, direction, size, after):
        yield batch
        if len(batch) < size:
            return
        after, size = batch[-1], min(size * 2, sql.CHUNK)
