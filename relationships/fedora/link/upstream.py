"""The link, as the core reaches it."""

from collections.abc import Iterable

from relationships.fedora.link import on_demand, pids
from relationships.writes.upstream import Upstream


class LinkedFedora(Upstream):
    def mint(self, count: int, namespace: str) -> list[str]:
        return pids.mint(count, namespace)

    def read_absent(self, named: Iterable[object]) -> None:
        on_demand.read_absent(named)
