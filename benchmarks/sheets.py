"""Applying a sheet, from its bytes to the commit, as the sheet and the store grow; and exporting one."""

import statistics
import time
from collections.abc import Iterator

from benchmarks.harness import library
from benchmarks.harness.bench import Bench
from benchmarks.harness.link_sheets import Sheets, load_without_links
from benchmarks.harness.timing import Case, Result, compare, duration, medians
from ontology_registry import registry
from relationships.reads.pairs import PairFilter
from relationships.transfer.export.sheet import export_sheet


def run(bench: Bench) -> Iterator[Result]:
    many, few = bench.scaled(100_000, 500), bench.scaled(10_000, 50)
    sizes = f"{many:,} rows against {few:,}"

    bench.empty_store()
    load_without_links(max(many * 2, library.SMALLEST))
    sheets = Sheets()
    yield _growth(f"CSV sheet, {sizes}", sheets.case(many), sheets.case(few))
    dry_runs = [sheets.case(rows, "xlsx", dry_run=True) for rows in (many, few)]
    yield compare(f"dry run of an XLSX sheet, {sizes}", *dry_runs, at_most=12, rounds=1, warm_up=0)

    bench.copy_of_library(1_000_000)
    sheets = Sheets()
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
