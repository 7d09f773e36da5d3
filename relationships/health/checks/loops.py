"""Loops in the hierarchy."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from itertools import pairwise

from ontology_registry.registry import Direction, Registry
from relationships.health.areas import Area
from relationships.health.findings import LOOP, Finding
from relationships.store import graph, statements
from relationships.store.statements import predicate_list, whole
from rucore.database import sql
from rucore.formats.triples import Triple

# Each round of SQL strips the top and the bottom level off the hierarchy, which no loop can be part of.
# What is left for Python is the loops, and the middle of hierarchies far deeper than real ones.
_ROUNDS = 4
_LONGEST_PATH_SHOWN = 12
# Each ancestor costs a query, so a bounded check visits fewer of them than it reads statements.
_ANCESTORS_AT_A_GLANCE = 50

Steps = Mapping[str, list[str]]


def loops(registry: Registry, area: Area) -> Iterator[Finding]:
    up = registry.to_parents
    for path in cycles(_steps(up, area)) if up else ():
        if any(map(area.covers, path)):
            # Empty if someone has cut the loop meanwhile.
            for link in links_up(registry, path[0], path[1])[:1]:
                shown = path if len(path) <= _LONGEST_PATH_SHOWN else (*path[:6], "…", *path[-5:])
                detail = f"{len(path) - 1:,} objects form a loop, each below the next: {' → '.join(shown)}."
                yield Finding(LOOP, *link, detail, path=path)


def links_up(registry: Registry, child: str, parent: str) -> list[Triple]:
    """The links that put one object below another, each as it reads from the child."""
    return links_along(registry, (child, parent))[child]


def links_along(registry: Registry, path: tuple[str, ...]) -> dict[str, list[Triple]]:
    """`links_up` for each step of a path, by child."""
    possible = [Triple(child, uri, parent) for child, parent in pairwise(path) for uri in registry.to_parents.forward]
    stored = statements.positions(half for link in possible for half in registry.halves(link))
    found: dict[str, list[Triple]] = {child: [] for child in path[:-1]}
    for link in possible:
        if any(half in stored for half in registry.halves(link)):
            found[link.subject].append(link)
    return found


def cycles(steps: Steps) -> Iterator[tuple[str, ...]]:
    """Loops that share no step, each from its first PID round to that again. No step is taken twice.

    The loops that do share a step can be countless, and one cut may open them all.
    """
    untried = {pid: sorted(set(ends) - {pid}, reverse=True) for pid, ends in steps.items()}
    for start in sorted(untried):
        path, place = [start], {start: 0}
        while path:
            if not untried.get(path[-1]):
                del place[path.pop()]
            elif (end := untried[path[-1]].pop()) not in place:
                place[end] = len(path)
                path.append(end)
            else:
                loop = path[place[end] :]
                first = loop.index(min(loop))
                yield (*loop[first:], *loop[: first + 1])
                while path[-1] != end:
                    del place[path.pop()]


def _steps(up: Direction, area: Area) -> Steps:
    if area.pids is None:
        return _core(up)
    if area.budget:
        return _nearest_ancestors(up, area)
    parents = {end for chunk in sql.chunks(area.pids) for ends in graph.neighbours(chunk, up).values() for end in ends}
    return graph.closure(parents, up)


def _core(up: Direction) -> Steps:
    sides = [(near, far, f"predicate_id IN ({predicate_list(uris)})") for near, far, uris in graph.sides(up)]
    parents = " UNION ".join(f"SELECT DISTINCT {far} AS pid FROM statement WHERE {chosen}" for _, far, chosen in sides)
    their_steps = " UNION ".join(
        f"SELECT s.{near} AS child, s.{far} AS parent FROM parents p CROSS JOIN statement s "
        f"WHERE s.{near} = p.pid AND {chosen} AND {whole('p.pid')} AND {whole(f's.{far}')}"
        for near, far, chosen in sides
    )
    tables = [f"parents AS MATERIALIZED ({parents})", f"round0 AS MATERIALIZED ({their_steps})"]
    tables += [
        f"round{n + 1} AS MATERIALIZED (SELECT child, parent FROM round{n} "
        f"WHERE (child IN (SELECT parent FROM round{n})) AND (parent IN (SELECT child FROM round{n})))"
        for n in range(_ROUNDS)
    ]
    steps = defaultdict(list)
    for child, parent in sql.rows(f"WITH {', '.join(tables)} SELECT child, parent FROM round{_ROUNDS}"):
        steps[child].append(parent)
    return steps


def _nearest_ancestors(up: Direction, area: Area) -> Steps:
    steps: dict[str, list[str]] = {}
    waiting = [pid for pid in area.pids or () if graph.first_neighbours(pid, up.reverse, 1)]
    for pid in waiting:
        if len(steps) == _ANCESTORS_AT_A_GLANCE:
            area.cut_short = True
            break
        if pid not in steps:
            steps[pid] = graph.first_neighbours(pid, up, _ANCESTORS_AT_A_GLANCE)
            waiting += steps[pid]
    return steps
