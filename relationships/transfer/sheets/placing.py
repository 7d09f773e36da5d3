"""Rows that place or move an object whole. Those next to each other act together, so each ends up where it says."""

from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass
from itertools import groupby, islice

from relationships.store import seats
from relationships.writes import links, patterns, shelves
from relationships.writes.edit import Edit
from relationships.writes.placer import Placer
from rucore.database import sql
from rucore.errors import Refusal

PLACE, MOVE = "place", "move"


@dataclass(slots=True)
class Placement:
    row: int
    action: str
    child: str
    parent: str
    # A term's URI, or empty for the parent's own style.
    relationship: str
    position: int | None
    # The position came from a column of sequence numbers, which may run past the last child.
    loose: bool = False
    origin: str | None = None
    changed: bool = False
    refusal: Refusal | None = None
    doubt: str = ""


class Placing:
    def __init__(self, edit: Edit, done: Callable[[Placement], None]) -> None:
        self._edit, self._done = edit, done
        self._by_parent: dict[str, list[Placement]] = defaultdict(list)
        self._by_child: dict[str, list[Placement]] = defaultdict(list)
        self._has_positions = False

    def add(self, row: Placement) -> None:
        # A row that builds on an earlier one waits for it.
        earlier = self._by_child.get(row.child, ())
        if any(MOVE in (row.action, other.action) or row.parent == other.parent for other in earlier):
            self.finish()
        self._by_parent[row.parent].append(row)
        self._by_child[row.child].append(row)
        self._has_positions |= row.position is not None
        if len(self._by_child) >= 5 * sql.CHUNK and not self._has_positions:
            self.finish()

    def finish(self) -> None:
        if not self._by_parent:
            return
        placer, waiting = Placer(self._edit), self._by_parent
        self._by_parent, self._by_child, self._has_positions = defaultdict(list), defaultdict(list), False
        for chunk in sql.chunks(row for rows in waiting.values() for row in rows):
            self._check(placer, chunk)
            self._edit.flush_if_large()
        for parent, rows in waiting.items():
            self._fill(placer, parent, rows)
            placer.settle([parent])
            for row in rows:
                self._done(row)
            self._edit.flush_if_large()
        placer.settle()

    def _check(self, placer: Placer, rows: list[Placement]) -> None:
        edit = self._edit
        edit.prefetch(pids=[pid for row in rows for pid in (row.child, row.parent)])
        found = placer.seats_of({row.child for row in rows})
        for row in rows:
            try:
                edit.actor.require("add", *["delete"] * (row.action == MOVE))
                links.require_object(edit, row.child)
                links.require_object(edit, row.parent)
                reading = patterns.upward_reading(edit.registry, row.relationship) if row.relationship else ""
                row.changed = row.parent not in found[row.child]
                if row.action == MOVE:
                    self._find_origin(row, reading, found[row.child])
            except Refusal as refusal:
                row.refusal = refusal

    def _find_origin(self, row: Placement, reading: str, own: dict[str, seats.Seat]) -> None:
        others = [parent for parent, seat in own.items() if parent != row.parent and reading in ("", *seat.readings)]
        by = f" by {self._edit.registry.name(reading)}" * bool(reading)
        if len(others) > 1:
            advice = "Delete the link that should go in a row of its own, or move it on its parent's page."
            detail = f"{row.child} has {len(others):,} parents{by}, such as {others[0]} and {others[1]}."
            raise Refusal("several-links", f"{detail} {advice}")
        if others:
            row.origin, row.changed = others[0], True
        elif row.changed:
            row.doubt = f"{row.child} has no parent{by} to leave, so it is only placed."

    def _fill(self, placer: Placer, parent: str, rows: list[Placement]) -> None:
        """Append the newcomers, then bring all that have a position to it."""
        order = None
        if any(row.position is not None for row in rows if not row.refusal):
            placer.settle([parent])
            order = shelves.read(self._edit, parent).order
            self._check_positions(parent, rows, len({*order, *(row.child for row in rows)}))
        before = {pid: index for index, pid in enumerate(order or (), 1)}
        members = set(before)
        # Those with no position keep the sheet's order. The rest often need no arranging once they are sorted.
        coming = sorted(
            (row for row in rows if row.changed and not row.refusal),
            key=lambda row: () if row.position is None else (row.origin or "", row.relationship, row.position),
        )
        for _, alike in groupby(coming, key=lambda row: (row.origin, row.relationship, row.position is None)):
            for chunk in sql.chunks(alike):
                self._append(placer, chunk, members)
        if order is not None:
            self._arrange(placer, parent, [row for row in rows if row.position is not None and not row.refusal], before)

    def _check_positions(self, parent: str, rows: list[Placement], size: int) -> None:
        past = [row for row in rows if (row.position or 0) > size and not row.refusal]
        for row in past:
            detail = f"There is no position {row.position:,} in {parent}, which will have {size:,}."
            if not row.loose:
                row.refusal = Refusal("invalid", f"{detail} Give one from 1 to {size:,}.")
            elif row is past[0]:
                row.doubt = f"{detail} Rows with such numbers go last, in the order of their numbers."

    def _append(self, placer: Placer, rows: list[Placement], members: set[str]) -> None:
        first, pids = rows[0], [row.child for row in rows]
        # Asking for the last position, and not just for the end, is refused where the parent can keep no order.
        last = len(members) - len(members.intersection(pids)) + 1 if first.position is not None else None
        try:
            placer.place(first.parent, pids, origin=first.origin, position=last, relationship=first.relationship)
        except Refusal as refusal:
            if len(rows) == 1:
                first.refusal = refusal
            for half in (rows[: len(rows) // 2], rows[len(rows) // 2 :]) if len(rows) > 1 else ():
                self._append(placer, half, members)
        else:
            members.update(pids)

    def _arrange(self, placer: Placer, parent: str, rows: list[Placement], before: dict[str, int]) -> None:
        placer.settle([parent])
        order = shelves.read(self._edit, parent).order
        present = set(order)
        rows = sorted((row for row in rows if row.child in present), key=lambda row: row.position or 0)
        named = {row.child for row in rows}
        rest, wanted, places = iter([pid for pid in order if pid not in named]), list[str](), []
        for row in rows:
            wanted += islice(rest, max((row.position or 0) - 1 - len(wanted), 0))
            wanted.append(row.child)
            places.append(len(wanted))
        if wanted == order[: len(wanted)] and all(
            row.changed or before[row.child] == at for row, at in zip(rows, places, strict=True)
        ):
            return
        try:
            placer.place(parent, wanted[places[0] - 1 :], position=places[0])
        except Refusal as refusal:
            for row in rows:
                row.refusal = None if row.changed else refusal
        else:
            for row, place in zip(rows, places, strict=True):
                row.changed |= before.get(row.child) != place
