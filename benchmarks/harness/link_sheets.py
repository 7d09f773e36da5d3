"""Sheets of new links, and a store for them."""

from collections.abc import Iterator

from benchmarks.harness import library
from benchmarks.harness.stores import ACTOR
from benchmarks.harness.timing import Case
from relationships.store.planner import refresh_statistics
from relationships.transfer.sheets.applying import apply_sheet
from relationships.transfer.sheets.loading import load_sheet
from relationships.writes.edit import editing
from rucore.database import sql
from rucore.formats.sheets.sheet_writer import sheet_chunks

_PARTS_IN_A_WHOLE = 50
_MOST_SHEETS = 10


def load_without_links(objects: int) -> None:
    for batch in sql.chunks(library.items(objects), 5_000):
        with editing(ACTOR, "ingest") as edit:
            for record, _ in batch:
                edit.load(record._replace(dc=(), datastreams=()), [])
    refresh_statistics()


class Sheets:
    """Sheets whose every row adds a new hasPart pair, with parts spread evenly over the store in use."""

    def __init__(self) -> None:
        numbered = sql.rows("SELECT pid FROM digital_object WHERE pid >= 'lib:1' AND pid < 'lib::'")
        # In the library a whole has a lower number than its parts, so in this order no row makes a loop.
        self._pids = sorted((pid for (pid,) in numbered), key=lambda pid: int(pid.removeprefix("lib:")))
        self._numbers = iter(range(_MOST_SHEETS))
        self._data = b""

    def data(self, rows: int, format: str = "csv") -> bytes:
        return b"".join(sheet_chunks(format, ("pid", "relationship", "related"), self._rows(rows)))

    def case(self, rows: int, format: str = "csv", *, dry_run: bool = False) -> Case:
        def write() -> None:
            self._data = self.data(rows, format)

        def apply() -> None:
            report = apply_sheet(load_sheet(self._data), ACTOR, dry_run=dry_run)
            if report.changed != rows:
                raise RuntimeError(f"{report.sentence(dry_run=dry_run)} {report.problems[:1]}")

        return Case(apply, before=write)

    def _rows(self, rows: int) -> Iterator[tuple[str, str, str]]:
        """Each whole gets as many parts in a short sheet as in a long one, and no two sheets share a whole."""
        wholes = self._pids[next(self._numbers) : len(self._pids) // 5 : _MOST_SHEETS]
        parts = self._pids[len(self._pids) // 5 :]
        for row in range(rows):
            first_of_its_whole = row - row % _PARTS_IN_A_WHOLE
            yield wholes[first_of_its_whole * len(wholes) // rows], "hasPart", parts[row * len(parts) // rows]
