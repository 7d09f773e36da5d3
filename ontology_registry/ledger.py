"""What the registry needs from the statements and the history, which lie above it."""

from collections.abc import Iterable, Mapping
from contextlib import AbstractContextManager
from typing import Protocol

from django.conf import settings
from django.utils.module_loading import import_string

from rucore.access.actors import Actor


class Entry(Protocol):
    """One change in the making. It holds the store's write lock."""

    change_id: int | None

    def log(self, sentence: str) -> None: ...

    def rewrite(self, predicates: Mapping[str, str]) -> int:
        """Give the statements of each old URI the new one, and return how many there were."""


class Ledger(Protocol):
    def usage(self, predicates: Iterable[str], most: int | None = None) -> dict[str, int]:
        """How many statements use each predicate, counting no further than `most`."""

    def entry(self, actor: Actor, note: str, dry_run: bool) -> AbstractContextManager[Entry]: ...


def ledger() -> Ledger:
    found: Ledger = import_string(settings.REGISTRY_LEDGER)()
    return found
