"""Refusing a link that would put an object below itself, at a cost that does not grow with the batch."""

from collections.abc import Iterable

from relationships.store import graph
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
        if path := _walks(edit).path_up(parent, child):
            loop = [child, *path]
            shown = loop if len(loop) <= _LONGEST_PATH_SHOWN else [*loop[:6], "…", *loop[-5:]]
            raise Refusal(
                "loop",
                f"This would put {child} below itself: {' → '.join(shown)}, where each lies below the next. "
                "Remove one of those links first.",
                path=loop,
            )


def prefetch(edit: Edit, links: Iterable[Triple]) -> None:
    steps = [step for link in links for step in edit.registry.to_parents.steps(link)]
    walks = _walks(edit)
    walks.find_leaves(child for child, _ in steps)
    walks.read_parents(parent for child, parent in steps if not walks.leaves[child])


def _walks(edit: Edit) -> "_Walks":
    walks: _Walks = edit.memory.get(_Walks) or edit.memory.setdefault(_Walks, _Walks(edit))
    return walks


class _Walks:
    def __init__(self, edit: Edit) -> None:
        self.edit, self.up = edit, edit.registry.to_parents
        # True for an object that has never had anything below it, in the store or in this edit.
        self.leaves: dict[str, bool] = {}
        self._parents: dict[str, list[Triple]] = {}
        # One object, and all that is or was above it.
        self._above: tuple[str, set[str]] = ("", set())
        self._taken_away: set[tuple[str, str]] = set()
        # While the edit has only put back steps that it took away, putting back another closes no new loop.
        self._only_restored = not edit.size
        self._caught_up = 0

    def _catch_up(self) -> None:
        for triple, inserted, _ in self.edit.log[self._caught_up :]:
            for step in self.up.steps(triple):
                if not inserted:
                    self._taken_away.add(step)
                    continue
                self.leaves[step[1]] = False
                self._only_restored &= step in self._taken_away
                if step[0] in self._above[1]:
                    self._above = ("", set())
        self._caught_up = len(self.edit.log)

    def find_leaves(self, pids: Iterable[str]) -> None:
        down = self.up.reverse
        for chunk in sql.chunks({pid for pid in pids if pid not in self.leaves}):
            values = ", ".join(["(%s)"] * len(chunk))
            found = sql.rows(
                f"SELECT w.column1, NOT {graph.step_exists(down, 'w.column1')} FROM (VALUES {values}) w", chunk
            )
            self.leaves.update(found)
            for near, _, predicates in graph.sides(down):
                self.edit.premises.lists(near, chunk, predicates)
                for triple in self.edit.added_at(near, chunk, predicates):
                    self.leaves.update((parent, False) for parent, _ in down.steps(triple))

    def read_parents(self, pids: Iterable[str]) -> None:
        sides = [(near, predicates) for near, _, predicates in graph.sides(self.up)]
        for chunk in sql.chunks({pid for pid in pids if pid not in self._parents}):
            found: dict[str, list[Triple]] = {pid: [] for pid in chunk}
            # With what the edit has removed, since it may be put back.
            for triple in self.edit.touching(chunk, sides, removed_too=True):
                for child, _ in self.up.steps(triple):
                    found.get(child, []).append(triple)
            self._parents |= found

    def path_up(self, start: str, goal: str) -> list[str] | None:
        self._catch_up()
        if self._only_restored and (goal, start) in self._taken_away:
            return None
        self.find_leaves([goal])
        if self.leaves[goal] or (self._above[0] == start and goal not in self._above[1]):
            return None
        came_from: dict[str, str | None] = {start: None}
        frontier, enough = [start], _MET_BEFORE_LOOKING_DOWN
        while frontier and goal not in came_from:
            if len(came_from) >= enough + len(frontier):
                if not self._may_lie_below(start, goal, len(came_from)):
                    return None
                enough = 2 * len(came_from)
            self.read_parents(frontier)
            fresh = {up: child for child in frontier for up in self._parents_of(child) if up not in came_from}
            came_from |= fresh
            frontier = list(fresh)
        if goal not in came_from:
            self._above = (start, set(came_from))
            return None
        path = [goal]
        while below := came_from[path[-1]]:
            path.append(below)
        return path[::-1]

    def _parents_of(self, child: str) -> list[str]:
        edit, up = self.edit, self.up
        links = [triple for triple in self._parents[child] if edit.holds(triple)]
        links += edit.fresh_at("subject", [child], up.forward) | edit.fresh_at("object", [child], up.backward)
        return [parent for triple in links for lower, parent in up.steps(triple) if lower == child]

    def _may_lie_below(self, pid: str, top: str, most: int) -> bool:
        """False only if `top` has fewer than `most` objects below it, and this is not one of them."""
        edit, down = self.edit, self.up.reverse
        met, seen = [top], {top}
        for parent in met:
            added = edit.added_at("subject", [parent], down.forward) | edit.added_at("object", [parent], down.backward)
            children = [child for triple in added for above, child in down.steps(triple) if above == parent]
            fresh = {*children, *graph.first_neighbours(parent, down, most)} - seen
            seen |= fresh
            met += fresh
            if pid in seen or len(seen) >= most:
                return True
        for near, _, predicates in graph.sides(down):
            edit.premises.lists(near, seen, predicates)
        return False
