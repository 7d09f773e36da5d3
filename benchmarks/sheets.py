"""Applying a sheet, from its bytes to the commit, as the sheet and the store grow; and exporting one."""

import statistics
import time
from collections.abc import Iterator

from benchmarks.harness import library
from benchmarks.harness.bench import Bench
from benchmarks.harness.stores import ACTOR
from benchmarks.harness.timing import Case, Result, compare, duration, medians
from ontology_registry import registry
from relationships.reads.pairs import PairFilter
from relationships.store.planner import refresh_statistics
from relationships.transfer.export.sheet import export_sheet
from relationships.transfer.sheets.applying import apply_sheet
from relationships.transfer.sheets.loading import load_sheet
from relationships.writes.edit import editing
from rucore.database import sql
from rucore.formats.sheets.sheet_writer import sheet_chunks

_PARTS_IN_A_WHOLE = 50
_MOST_SHEETS = 10


def run(bench: Bench) -> Iterator[Result]:
    many, few = bench.scaled(100_000, 500), bench.scaled(10_000, 50)
    sizes = f"{many:,} rows against {few:,}"

    bench.empty_store()
    _load_without_links(max(many * 2, library.SMALLEST))
    sheets = _Sheets()
    yield _growth(f"CSV sheet, {sizes}", sheets.case(many), sheets.case(few))
    dry_runs = [sheets.case(rows, "xlsx", dry_run=True) for rows in (many, few)]
    yield compare(f"dry run of an XLSX sheet, {sizes}", *dry_runs, at_most=12, rounds=1, warm_up=0)

    bench.copy_of_library(1_000_000)
    sheets = _Sheets()
    yield _growth(f"CSV sheet, {sizes}, store of {bench.size(1_000_000):,}", sheets.case(many), sheets.case(few))

    bench.library(10_000)
    links = b"".join(export_sheet(registry.current(), "csv", PairFilter(""))).count(b"\n") - 1
    for format in ("csv", "xlsx"):
        start = time.perf_counter()
        size = sum(map(len, export_sheet(registry.current(), format, PairFilter(""))))
        speed = links / (time.perf_counter() - start)
        yield Result(f"export as {format.upper()}", speed, unit="links a second", detail=f"{size:,} bytes")


def _growth(name: str, long: Case, short: Case) -> Result:
    """The short sheet runs more often, since it is cheap and its time varies more."""
    slow, *quick = medians(long, short, short, short, rounds=2, warm_up=0)
    typical = statistics.median(quick)
    return Result(name, slow / typical, at_most=12, detail=f"{duration(slow)} against {duration(typical)}")


def _load_without_links(objects: int) -> None:
    with editing(ACTOR, "ingest") as edit:
        for batch in sql.chunks(library.items(objects), 5_000):
            for record, _ in batch:
                edit.load(record._replace(dc=(), datastreams=()), [])
            edit.flush()
    refresh_statistics()


class _Sheets:
    """Sheets whose every row adds a new hasPart pair, with parts spread evenly over the store in use."""

    def __init__(self) -> None:
        numbered = sql.rows("SELECT pid FROM digital_object WHERE pid >= 'lib:1' AND pid < 'lib::'")
        # In the library a whole has a lower number than its parts, so in this order no row makes a loop.
        self._pids = sorted((pid for (pid,) in numbered), key=lambda pid: int(pid.removeprefix("lib:")))
        self._numbers = iter(range(_MOST_SHEETS))
        self._data = b""

    def case(self, rows: int, format: str = "csv", *, dry_run: bool = False) -> Case:
        def write() -> None:
            self._data = b"".join(sheet_chunks(format, ("pid", "relationship", "related"), self._rows(rows)))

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
