"""Refusing a link that would put an object below itself."""

from collections.abc import Iterable

from relationships.store import graph, statements
from relationships.writes.edit import Edit
from rucore.database import sql
from rucore.errors import Refusal
from rucore.formats.triples import Triple

# A search upwards that has met this many objects also looks down from the lower one, and again each time that the
# number doubles. It thus costs about as much as the smaller side, in whatever order a deep chain is built.
_MET_BEFORE_LOOKING_DOWN = 8
_LONGEST_PATH_SHOWN = 12


def refuse_loop(edit: Edit, link: Triple) -> None:
    for child, parent in edit.registry.to_parents.steps(link):
        if path := _path_up(edit, parent, child):
            loop = [child, *path]
            shown = loop if len(loop) <= _LONGEST_PATH_SHOWN else [*loop[:6], "…", *loop[-5:]]
            raise Refusal(
                "loop",
                f"This would put {child} below itself: {' → '.join(shown)}, where each lies below the next. "
                "Remove one of those links first.",
                path=loop,
            )


def prefetch_parents(edit: Edit, pids: Iterable[str]) -> None:
    upward = edit.registry.to_parents
    for chunk in sql.chunks({pid for pid in pids if pid not in edit.stored_parents}) if upward else ():
        edit.stored_parents |= {pid: [] for pid in chunk}
        sides = [(near, predicates) for near, _, predicates in graph.sides(upward)]
        wanted = set(chunk)
        for triple in statements.touching(chunk, sides):
            for child, _ in upward.steps(triple):
                if child in wanted:
                    edit.stored_parents[child].append(triple)


def _path_up(edit: Edit, start: str, goal: str) -> list[str] | None:
    came_from: dict[str, str | None] = {start: None}
    frontier, enough = [start], _MET_BEFORE_LOOKING_DOWN
    while frontier and goal not in came_from:
        if len(came_from) >= enough:
            if not _may_lie_below(edit, start, goal, len(came_from)):
                return None
            enough = 2 * len(came_from)
        prefetch_parents(edit, frontier)
        steps = [(parent, child) for child in frontier for parent in _parents(edit, child)]
        fresh = {parent: child for parent, child in steps if parent not in came_from}
        came_from |= fresh
        frontier = list(fresh)
    if goal not in came_from:
        return None
    path = [goal]
    while below := came_from[path[-1]]:
        path.append(below)
    return path[::-1]


def _parents(edit: Edit, child: str) -> list[str]:
    upward = edit.registry.to_parents
    stored = [triple for triple in edit.stored_parents[child] if triple not in edit.delta.removed]
    added = edit.added_from(child, upward.forward) + edit.added_to(child, upward.backward)
    return [parent for triple in stored + added for lower, parent in upward.steps(triple) if lower == child]


def _may_lie_below(edit: Edit, pid: str, top: str, most: int) -> bool:
    """False only if `top` has fewer than `most` objects below it, and this is not one of them."""
    downward = edit.registry.to_parents.reverse
    met = [top]
    seen = {top}
    for parent in met:
        added = edit.added_from(parent, downward.forward) + edit.added_to(parent, downward.backward)
        children = [child for triple in added for above, child in downward.steps(triple) if above == parent]
        fresh = {*children, *graph.first_neighbours(parent, downward, most)} - seen
        seen |= fresh
        met += fresh
        if pid in seen or len(seen) >= most:
            return True
    return False
