"""All that the core asks of a repository behind the store. The link to Fedora fills it in at start-up."""

from collections.abc import Iterable

from rucore.objects import minting


class Upstream:
    """A store that stands alone."""

    def mint(self, count: int, namespace: str) -> list[str]:
        return minting.mint(count, namespace)

    def read_absent(self, named: Iterable[object]) -> None:
        """There is nowhere else to look."""


_upstream = Upstream()


def use(upstream: Upstream) -> None:
    global _upstream
    _upstream = upstream


def mint(count: int = 1, namespace: str = "") -> list[str]:
    return _upstream.mint(count, namespace)


def read_absent(named: Iterable[object]) -> None:
    """Fetch those of the named objects that the store lacks. Call it before `editing`, never inside."""
    _upstream.read_absent(named)
