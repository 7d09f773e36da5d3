"""What the registry needs from the statements and the history, which lie above it."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import AbstractContextManager
from typing import Protocol

from django.conf import settings
from django.utils.module_loading import import_string

from rucore.access.actors import Actor

# Called with (done, total) as statements are rewritten.
Progress = Callable[[int, int], None]


class Entry(Protocol):
    """One change in the making."""

    def log(self, sentences: Sequence[str], headline: str, undoes: int | None) -> None: ...

    def rewrite(self, predicates: Mapping[str, str], *, alone: bool) -> int:
        """Give the statements of each old URI the new one, and return how many there were.

        `alone` means that no term's flags or inverse change too, and that no other statement has a new URI.
        """

    def when_saved(self, step: Callable[[int], None]) -> None:
        """Call `step` with the change's id, under the store's lock and in the transaction that saves it."""


class Ledger(Protocol):
    def usage(self, predicates: Iterable[str], most: int | None = None) -> dict[str, int]:
        """How many statements use each predicate, counting no further than `most`."""

    def used_since(self, change_id: int, predicates: Iterable[str]) -> set[str]:
        """Those of the predicates that have a statement which was first made after this change."""

    def styles(self) -> Sequence[str]:
        """The names of the styles of place."""

    def entry(self, actor: Actor, note: str, dry_run: bool) -> AbstractContextManager[Entry]:
        """An entry that holds the lock throughout."""

    def carry_out(
        self, actor: Actor, note: str, dry_run: bool, work: Callable[[Entry], None], progress: Progress | None
    ) -> None:
        """Call `work` before the lock is taken, and again if what it read has changed by then."""


def ledger() -> Ledger:
    found: Ledger = import_string(settings.REGISTRY_LEDGER)()
    return found
