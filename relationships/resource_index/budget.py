"""What a query may use: its time, its memory, and only for as long as someone waits for it."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from sys import getsizeof
from time import monotonic

from rucore import limits
from rucore.errors import Refusal
from rucore.formats.ntriples import Term

SECONDS_BETWEEN_LOOKS = 0.25
# What Python needs for a row's dictionary and its place in a list, and for a literal beside its text.
_ROW_BYTES, _LITERAL_BYTES = 200, 160
_has_gone: ContextVar[Callable[[], bool] | None] = ContextVar("has_gone", default=None)


@contextmanager
def until(has_gone: Callable[[], bool]) -> Iterator[None]:
    """A query that is begun inside also stops once this is true."""
    before = _has_gone.set(has_gone)
    try:
        yield
    finally:
        _has_gone.reset(before)


class Deadline:
    def __init__(self) -> None:
        now, self._seconds = monotonic(), limits.QUERY_SECONDS.value
        self._end = now + self._seconds
        self.has_gone = _has_gone.get()
        self._next_look = now + SECONDS_BETWEEN_LOOKS if self.has_gone else self._end
        self._is_abandoned = False
        # In all of the query's holdings.
        self.held_bytes = 0

    def passed(self) -> bool:
        now = monotonic()
        if now < self._next_look:
            return False
        self._is_abandoned = self._is_abandoned or bool(self.has_gone and self.has_gone())
        if self._is_abandoned or now >= self._end:
            return True
        self._next_look = min(now + SECONDS_BETWEEN_LOOKS, self._end)
        return False

    def check(self) -> None:
        if monotonic() >= self._next_look and self.passed():
            raise self.refusal()

    def seconds_left(self) -> float:
        left = self._end - monotonic()
        if left <= 0 or self.passed():
            raise self.refusal()
        return left

    def refusal(self) -> Refusal:
        if self._is_abandoned:
            return Refusal("timeout", "The query was stopped, because its client had closed the connection.")
        return Refusal(
            "timeout",
            f"The query was stopped at the limit of {self._seconds:,} second{'s' * (self._seconds != 1)}. "
            f"Narrow it, or have an admin raise {limits.QUERY_SECONDS.setting}.",
        )


class Holding:
    """Counts what one step of a query keeps in memory. Leaving its `with` gives the room back."""

    def __init__(self, deadline: Deadline) -> None:
        self._deadline, self._bytes = deadline, 0
        self._rows_left, self._most_bytes = limits.QUERY_HELD_ROWS.value, limits.QUERY_HELD_BYTES.value

    def add_row(self, terms: Iterable[Term | None]) -> None:
        self._rows_left -= 1
        if self._rows_left < 0:
            raise limits.QUERY_HELD_ROWS.refusal()
        self.add_bytes(size_of(terms))

    def add_bytes(self, size: int) -> None:
        self._bytes += size
        self._deadline.held_bytes += size
        if self._deadline.held_bytes > self._most_bytes:
            raise limits.QUERY_HELD_BYTES.refusal()

    def __enter__(self) -> "Holding":
        return self

    def __exit__(self, *_: object) -> None:
        self._deadline.held_bytes -= self._bytes


def size_of(row: Iterable[Term | None]) -> int:
    size = _ROW_BYTES
    for term in row:
        if term is not None:
            size += getsizeof(term) if isinstance(term, str) else _LITERAL_BYTES + getsizeof(term.text)
    return size
