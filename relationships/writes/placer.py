"""Putting children in, taking them out and ordering them, whole, any number of times within one edit."""

from collections.abc import Iterable, Sequence

from relationships.reads.sentences import named
from relationships.store import seats, styles
from relationships.store.seats import CHAINED, NUMBERED, Seat
from relationships.store.styles import STYLES, Style
from relationships.writes import links, patterns, shelves
from relationships.writes.edit import Edit
from relationships.writes.patterns import Chooser, Pattern
from relationships.writes.shelves import Shelf, no_order, role_of
from rucore.database import sql
from rucore.errors import Refusal, unknown_object
from rucore.formats.triples import Triple

_WARNED_BY_NAME = 10


class Placer:
    """Links are written at once, and the order by `settle`, which must be called before the edit ends.

    A call that refuses leaves the edit as it was, unless it has more children than one look-up takes.
    """

    def __init__(self, edit: Edit) -> None:
        self.edit = edit
        self._shelves: dict[str, Shelf] = {}
        self._choosers: dict[str, Chooser] = {}
        self._vacated: dict[tuple[str, str], int] = {}
        self._inheriting = 0

    def seats_of(self, pids: Iterable[str]) -> dict[str, dict[str, Seat]]:
        return seats.of(self.edit.registry, pids, self.edit)

    def place(
        self,
        parent: str,
        pids: Sequence[str],
        *,
        origin: str | None = None,
        position: int | None = None,
        relationship: str = "",
        own_links: bool = False,
    ) -> list[str]:
        """Put children in a parent, in this order. Returns those that were not there already.

        They leave `origin`, which may be the parent itself. With `own_links` each keeps its kind of link.
        """
        reading = patterns.upward_reading(self.edit.registry, relationship) if relationship else ""
        links.require_object(self.edit, parent)
        shelf = self._shelf(parent, complete=position is not None or origin == parent)
        if position is not None:
            last = len(set(shelf.order).difference(pids)) + 1
            if not 1 <= position <= last:
                raise Refusal("invalid", f"There is no position {position:,} in {parent}. Give one from 1 to {last:,}.")
        placed: list[str] = []
        for chunk in sql.chunks(pids):
            placed += self._place(parent, chunk, origin, position is not None, reading, own_links)
            if len(pids) > sql.CHUNK:
                self.edit.progress(len(placed), len(pids))
                self.edit.flush_if_large()
        shelf = self._shelves[parent]
        if position is not None or origin == parent:
            moving = _among(pids, shelf.order)
            rest = _without(shelf.order, moving)
            at = len(rest) if position is None else position - 1
            if (order := rest[:at] + moving + rest[at:]) != shelf.order:
                shelf.order, shelf.changed = order, True
                shelf.moved.update(moving)
                placed = list(pids)
        return placed

    def _place(
        self, parent: str, pids: list[str], origin: str | None, exact: bool, reading: str, own_links: bool
    ) -> list[str]:
        edit = self.edit
        edit.prefetch(pids=pids)
        for pid in pids:
            links.require_object(edit, pid)
        found = self.seats_of(pids)
        if origin and (stranger := next((pid for pid in pids if origin not in found[pid]), None)):
            raise Refusal(
                "no-such-link", f"{stranger} is not in {origin}, so it cannot be moved from there.", pid=stranger
            )
        leaving = {pid: found[pid][origin] for pid in pids if origin and origin != parent}
        # A child that is half in the parent already, as after a move made link by link, is put there afresh.
        halfway = [seat for pid, old in leaving.items() if (seat := found[pid].get(parent)) and _is_halfway(old, seat)]
        halfway += [
            seat
            for pid in pids
            if origin == parent and reading and reading not in (seat := found[pid][parent]).readings
        ]
        going = [*leaving.values(), *halfway]
        if self._prepare_to_lose(going):
            found = self.seats_of(pids)
            leaving = {pid: found[pid][seat.parent] for pid, seat in leaving.items()}
            going = [found[seat.child][seat.parent] for seat in going]
        for seat in going:
            del found[seat.child][seat.parent]
        shelf, chooser = self._shelf(parent), self._choosers[parent]
        coming = {}
        for pid in pids:
            if parent not in found[pid]:
                came = leaving.get(pid)
                pattern = patterns.after(came) if came and own_links else chooser.choose(pid, came, reading)
                coming[pid] = self._as_guest(pattern, shelf, pid, found[pid])
        keeping = self._keeping(shelf, list(coming.values()), exact=exact or origin == parent)
        with edit.all_or_none():
            self._take_out(going)
            self._link(parent, coming, found)
        self._note_departures(going)
        self._note_arrivals(shelf, keeping, coming, leaving, exact=exact)
        self._warn_of_access(list(leaving.values()))
        return [pid for pid in pids if pid in coming or pid in leaving]

    def _as_guest(self, pattern: Pattern, shelf: Shelf, pid: str, others: dict[str, Seat]) -> Pattern:
        """A plain number, a chain and isPageOf belong to one place, so a second place must do without them."""
        home = next((seat for seat in others.values() if seat.home), None)
        keeping = shelf.keeping or pattern.keeping
        if not home or (pattern.foreign and styles.PAGE_OF not in pattern.readings):
            return pattern
        if keeping and keeping.chain:
            why = f"{pid} is a part of {home.parent}, and can be in only one chain. Move it from there."
            raise no_order(shelf.parent, why)
        if not (home.numbers or home.chain or styles.PAGE_OF in home.readings):
            return pattern
        if keeping and keeping.number == styles.SEQUENCE_NUMBER:
            self.edit.warn(
                f"{pid} stays in {home.parent} and keeps its number there, which is the one that Islandora reads. "
                f"If it should leave {home.parent}, move it."
            )
        return pattern._replace(
            readings=tuple(uri for uri in pattern.readings if uri != styles.PAGE_OF) or (styles.MEMBER_OF,)
        )

    def _keeping(self, shelf: Shelf, coming: list[Pattern], *, exact: bool) -> Style | None:
        """How the parent will keep its order, once these have come."""
        own = [pattern for pattern in coming if not _is_dependent(self.edit, pattern)]
        stated = [pattern.is_stated_by_parent(self.edit.registry) for pattern in own]
        if shelf.keeping:
            if exact and shelf.keeping == STYLES["plain"]:
                self._require_statable(shelf, own)
            return shelf.keeping
        brought = next((pattern.keeping for pattern in own if pattern.keeping), None)
        if not shelf.order and (brought or any(stated) or not exact):
            return brought or (STYLES["plain"] if any(stated) else None)
        # One part alone shows no order, but a second is meant to follow it.
        second = shelf.complete and len(shelf.before) == 1 and not shelf.before[0].member and own
        if not (exact or second or (shelf.complete and brought and brought != STYLES["plain"])):
            return None
        try:
            return brought if brought and brought != STYLES["plain"] else self._first_keeping(shelf, own)
        except Refusal:
            if exact:
                raise
            return None

    def _first_keeping(self, shelf: Shelf, coming: list[Pattern]) -> Style:
        """For a parent whose children have had no order."""
        readings = next(
            iter([*(seat.readings for seat in shelf.before), *(pattern.readings for pattern in coming)]), ()
        )
        keeper = styles.keeper_for(readings) if readings else None
        if keeper and (keeper.label or keeper.chain):
            return keeper
        try:
            self._require_statable(shelf, coming)
        except Refusal:
            if not keeper:
                raise
            return keeper
        return STYLES["plain"]

    def _require_statable(self, shelf: Shelf, coming: list[Pattern]) -> None:
        registry = self.edit.registry
        kinds = {seat.readings for seat in shelf.before if seat.stated_at is None} | {p.readings for p in coming}
        for readings in kinds:
            if not styles.parent_may_state(registry, readings):
                why = f"this site states “{registry.phrase(readings[0])}” only on the child, with no number."
                raise no_order(shelf.parent, f"{why} Lists can still be sorted by title or date.")

    def _link(self, parent: str, coming: dict[str, Pattern], others: dict[str, dict[str, Seat]]) -> None:
        edit = self.edit
        wanted = {pid: pattern.halves(edit.registry, pid, parent) for pid, pattern in coming.items()}
        links.prefetch(edit, [halves[0] for some in wanted.values() for halves in some])
        for pid, some in wanted.items():
            for halves in some:
                links.state(
                    edit,
                    {
                        half: self._vacated.pop((half.subject, half.predicate), None) if half.subject == pid else None
                        for half in halves
                    },
                )
        # A number left over from a place that is gone would count in this one.
        homeless = [pid for pid in coming if not any(seat.home for seat in others[pid].values())]
        for own in self.seats_of(homeless).values():
            if (seat := own[parent]).home:
                self._vacate([*seat.numbers, *seat.labels])

    def _note_arrivals(
        self, shelf: Shelf, keeping: Style | None, coming: dict[str, Pattern], leaving: dict[str, Seat], *, exact: bool
    ) -> None:
        listed = [pid for pid, pattern in coming.items() if not _is_dependent(self.edit, pattern)]
        if keeping and not shelf.keeping:
            shelf.moved.update(shelf.order)
        shelf.keeping = keeping
        shelf.order += listed
        shelf.moved.update(pid for pid in listed if exact or not coming[pid].foreign)
        shelf.changed |= bool(listed)
        chooser = self._choosers[shelf.parent]
        if listed and not chooser.sibling:
            chooser.sibling = coming[listed[0]]
        if keeping and keeping.number:
            pages = [pid for pid in listed if styles.PAGE_OF in coming[pid].readings or keeping.label]
            has_one = {triple.subject for triple in self.edit.stating((pid, styles.PAGE_NUMBER) for pid in pages)}
            followed = {pid for pid, seat in leaving.items() if seat.labels}
            shelf.labelled.update(pid for pid in pages if pid not in has_one and (keeping.label or pid in followed))

    def remove(self, parent: str, pids: Sequence[str]) -> list[str]:
        """Take children out of a parent, which may be absent. Returns those that were in it."""
        removed = []
        for chunk in sql.chunks(pids):
            self.edit.prefetch(pids=chunk)
            found = self.seats_of(chunk)
            if absent := next((pid for pid in chunk if parent not in found[pid] and not self.edit.summary(pid)), None):
                raise unknown_object(absent)
            if self._prepare_to_lose([own[parent] for own in found.values() if parent in own]):
                found = self.seats_of(chunk)
            going = [own[parent] for own in found.values() if parent in own]
            self._take_out(going)
            self._note_departures(going)
            self._warn_of_access(going)
            removed += [seat.child for seat in going]
            if len(pids) > sql.CHUNK:
                self.edit.flush_if_large()
        return removed

    def _prepare_to_lose(self, going: list[Seat]) -> bool:
        """Read all the siblings where their order will need mending. True if that wrote a waiting order down."""
        wrote = False
        for parent in dict.fromkeys(
            seat.parent for seat in going if seat.kind in (NUMBERED, CHAINED) or seat.parent in self._shelves
        ):
            shelf = self._shelves.get(parent)
            ordered = shelf is None or (shelf.keeping and shelf.keeping != STYLES["plain"])
            if ordered and not (shelf and shelf.complete):
                wrote |= bool(shelf and shelf.changed)
                self._shelf(parent, complete=True)
        return wrote

    def _take_out(self, going: list[Seat]) -> None:
        for seat in going:
            self._vacate([*seat.links, *seat.numbers, *seat.labels, *seat.chain])

    def _vacate(self, triples: Iterable[Triple]) -> None:
        for triple in triples:
            if (position := self.edit.remove(triple)) is not None:
                self._vacated[triple.subject, role_of(triple.predicate)] = position

    def _note_departures(self, going: list[Seat]) -> None:
        for parent in {seat.parent for seat in going} & self._shelves.keys():
            shelf, gone = self._shelves[parent], [seat.child for seat in going if seat.parent == parent]
            if shelf.keeping and shelf.keeping.chain:
                # Those that were tied only to a child that leaves must be tied again.
                shelf.moved.update(seat.child for seat in shelf.before if seat.kind == CHAINED)
            shelf.order, shelf.changed = _without(shelf.order, gone), True
            shelf.moved.difference_update(gone)

    def _warn_of_access(self, gone: list[Seat]) -> None:
        stated = self.edit.stating((seat.child, styles.INHERITS_ACCESS) for seat in gone)
        for seat in gone:
            if Triple(seat.child, styles.INHERITS_ACCESS, seat.parent) in stated:
                self._inheriting += 1
                labels = {pid: summary.label for pid in seat[:2] if (summary := self.edit.summary(str(pid)))}
                who = named(seat.child, labels) if self._inheriting <= _WARNED_BY_NAME else "Each of some more objects"
                self.edit.warn(
                    f"{who} still inherits its access policy from {named(seat.parent, labels)}, which it has left "
                    "(inheritXacmlFrom). Change the policy in Islandora if other people should see it now."
                )

    def order(self, parent: str, pids: Sequence[str]) -> bool:
        """Put all of a parent's children in this order. False if nothing needs writing."""
        shelf = self._shelf(parent, complete=True)
        if odd := set(pids) ^ set(shelf.order):
            pid = min(odd)
            self.edit.prefetch(pids=[pid])
            links.require_object(self.edit, pid)
            fault = f"{pid} is left out" if pid in shelf.order else f"{pid} is not one of them"
            raise Refusal(
                "invalid", f"An order names all {len(shelf.order):,} children of {parent}, and {fault}.", pid=pid
            )
        clear = shelf.keeping and len({seat.kind for seat in shelf.before}) == 1 and not any(seats.faults(shelf.before))
        if list(pids) == shelf.order and (clear or len(pids) < 2):
            return False
        keeping = self._keeping(shelf, [], exact=True)
        if keeping and keeping.chain and (guest := next((seat for seat in shelf.before if not seat.home), None)):
            raise no_order(parent, f"{guest.child} is not a part of it alone, so cannot be in its chain.")
        shelf.keeping, shelf.order, shelf.from_one, shelf.changed = keeping, list(pids), True, True
        shelf.moved.update(pids)
        return True

    def renumber(self, parent: str) -> None:
        """Write down afresh the order in which those of the children that have one are shown."""
        shelf = self._shelf(parent, complete=True)
        shelf.moved.update(seat.child for seat in shelf.before if seat.numbers or seat.chain)
        if any(seat.numbers for seat in shelf.before) and not (shelf.keeping and shelf.keeping.number):
            shelf.keeping = STYLES["islandora-issue"]
        shelf.order.sort(key=lambda pid: pid not in shelf.moved)
        shelf.from_one = shelf.changed = True

    def hand_over(self, parent: str, child: str, heir: str) -> None:
        """Give a child's seat, at its position, to an object that is not in the parent."""
        self.settle()
        found = self.seats_of([child, heir])
        seat = found[child][parent]
        shelf = self._shelf(parent, complete=True) if seat.kind in (NUMBERED, CHAINED) else Shelf(parent, [seat], False)
        pattern = self._as_guest(patterns.after(seat), shelf, heir, found[heir])
        places = {half.predicate: self.edit.position(half) for half in seat.links if half.subject == parent}
        self._take_out([seat])
        for halves in pattern.halves(self.edit.registry, heir, parent):
            present = [half for half in halves if self.edit.summary(half.pid)] or [
                Triple(heir, seat.readings[0], parent)
            ]
            links.state(
                self.edit, {half: places.get(half.predicate) if half.subject == parent else None for half in present}
            )
        if child in shelf.order:
            shelf.order[shelf.order.index(child)] = heir
        shelf.moved.update(shelf.order if seat.kind == CHAINED else [heir])
        shelf.inherited[heir], shelf.changed = seat.number, True
        if seat.labels and not self.edit.stating([(heir, styles.PAGE_NUMBER)]):
            shelf.labelled.add(heir)
        self.settle()

    def _shelf(self, parent: str, *, complete: bool = False) -> Shelf:
        shelf = self._shelves.get(parent)
        if shelf is None or (complete and not shelf.complete):
            self.settle([parent])
            shelf = self._shelves[parent] = (shelves.read if complete else shelves.read_end)(self.edit, parent)
            self._choosers[parent] = Chooser(self.edit, shelf)
        return shelf

    def settle(self, parents: Iterable[str] | None = None) -> None:
        """Write down the order of these parents, or of all. Do so too before changing their links in other ways."""
        for parent in list(self._shelves if parents is None else parents):
            if shelf := self._shelves.pop(parent, None):
                shelves.write_order(self.edit, shelf, self._vacated)
        if parents is None:
            self._vacated.clear()


def _is_halfway(old: Seat, new: Seat) -> bool:
    return old.home and bool(old.numbers or old.chain) and new.kind != NUMBERED and styles.MEMBER_OF in new.readings


def _is_dependent(edit: Edit, pattern: Pattern) -> bool:
    return all(uri in edit.registry.to_hosts.forward for uri in pattern.readings)


def _among(pids: Sequence[str], others: Iterable[str]) -> list[str]:
    present = set(others)
    return [pid for pid in pids if pid in present]


def _without(pids: list[str], gone: Iterable[str]) -> list[str]:
    going = set(gone)
    return [pid for pid in pids if pid not in going]
