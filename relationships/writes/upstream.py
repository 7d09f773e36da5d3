"""All that the core asks of a repository behind the store. The link to Fedora fills it in at start-up."""

from collections.abc import Iterable

from relationships.store import styles
from relationships.store.statements import predicate_id
from rucore.database import sql
from rucore.objects import minting


def spoken_for(pids: list[str]) -> set[str]:
    """Those that an object has, or that a statement or the history names. A new object would inherit their past."""
    tests = [
        "digital_object o WHERE o.pid = w.column1",
        "change_entry e WHERE e.pid = w.column1",
        "statement s WHERE s.object = w.column1",
        "statement s WHERE s.object > w.column1 || '/' AND s.object < w.column1 || '0'",
        "statement s WHERE s.predicate_id = w.column2",
    ]
    named = " OR ".join(f"(SELECT 1 FROM {test} LIMIT 1) IS NOT NULL" for test in tests)
    found: set[str] = set()
    for chunk in sql.chunks((pid, predicate_id(styles.number_in(pid))) for pid in pids):
        rows = sql.rows(f"SELECT w.column1 FROM (VALUES {sql.row_marks(chunk)}) w WHERE {named}", sql.flat(chunk))
        found.update(pid for (pid,) in rows)
    return found


class Upstream:
    """A store that stands alone."""

    def mint(self, count: int, namespace: str) -> list[str]:
        return minting.mint(count, namespace, spoken_for)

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
