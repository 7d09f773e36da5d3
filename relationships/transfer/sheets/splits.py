"""Plain rows act on single links, and so can leave a place in two parts. This says where they would."""

from collections.abc import Iterator

from relationships.store import seats, styles
from relationships.store.seats import Seat
from relationships.writes.edit import Edit
from relationships.writes.operations import Operation
from rucore.database import sql
from rucore.formats.triples import Triple

_ADVICE = "A row with the action move or place changes a whole place."


class Splits:
    def __init__(self, edit: Edit) -> None:
        self._edit, self._upward = edit, styles.upward(edit.registry)
        # The first row that touched each child's place.
        self._unchecked: dict[str, int] = {}
        self._watched: dict[str, int] = {}

    def note(self, row: int, operation: Operation) -> None:
        """Take in an operation that changed something."""
        predicate, target = operation.predicate, operation.target
        if operation.action == "add" and styles.PAGE_OF not in (predicate, self._edit.registry.inverse(predicate)):
            return
        child = operation.subject if predicate in self._upward.forward else target
        if isinstance(child, str) and predicate in (*self._upward.forward, *self._upward.backward):
            (self._watched if operation.action == "add" else self._unchecked).setdefault(child, row)
        if len(self._unchecked) >= sql.CHUNK:
            self._keep_those_of_several_parts()

    def _keep_those_of_several_parts(self) -> None:
        for child, own in seats.of(self._edit.registry, self._unchecked).items():
            if any(len(seat.readings) > 1 or seat.numbers or seat.chain for seat in own.values()):
                self._watched.setdefault(child, self._unchecked[child])
        self._unchecked = {}

    def warnings(self) -> Iterator[tuple[int, str]]:
        """Once all rows have acted, since later ones may put the rest of a place right."""
        self._keep_those_of_several_parts()
        for chunk in sql.chunks(self._watched):
            before, after = (seats.of(self._edit.registry, chunk, *source) for source in ([], [self._edit]))
            self._edit.prefetch(part for own in before.values() for seat in own.values() for part in _order_of(seat))
            for child in chunk:
                if fault := self._fault(child, before[child], after[child]):
                    yield self._watched[child], f"This splits a place: {fault}. {_ADVICE}"
            self._edit.flush_if_large()

    def _fault(self, child: str, before: dict[str, Seat], after: dict[str, Seat]) -> str:
        name = self._edit.registry.phrase
        for parent, seat in before.items():
            staying = [uri for uri in seat.readings if parent in after and uri in after[parent].readings]
            if staying and len(staying) < len(seat.readings):
                return f"{child} is still in {parent} by “{name(staying[0])}”"
            if parent not in after and any(map(self._edit.holds, _order_of(seat))):
                return (
                    f"{child} leaves {parent}, but keeps the {'number' if seat.numbers else 'neighbours'} it had there"
                )
        for book, seat in after.items():
            is_new = styles.PAGE_OF in seat.readings and styles.PAGE_OF not in getattr(before.get(book), "readings", ())
            if is_new and (rival := seats.rival_of(after, book)):
                return f"{child} becomes a page of {book}, but is still in {rival}"
        return ""


def _order_of(seat: Seat) -> tuple[Triple, ...]:
    return (*seat.numbers, *seat.chain)
