"""A large sheet and its undo: what other users notice, how long the store is held, and the memory it takes."""

import statistics
import sys
import time
from collections.abc import Callable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import closing
from itertools import count
from pathlib import Path

from django.db import transaction

from benchmarks.harness import library
from benchmarks.harness.bench import Bench
from benchmarks.harness.client import Client, Unexpected
from benchmarks.harness.costs import Cost, cost_of, flat_memory
from benchmarks.harness.link_sheets import Sheets, load_without_links
from benchmarks.harness.stores import Store
from benchmarks.harness.timing import Result, duration
from relationships.models import Change
from rucore.database import sql

_ADDS_A_SECOND = 5
_TABLES = ("statement", "change_entry", "place", "family")
# Runs in a process of its own, as a job does, and notes for how long it held the store.
_CHANGE = """
import django, pathlib, sys, time
django.setup()
from benchmarks.harness.stores import ACTOR
from relationships.models import Change
from relationships.transfer.sheets.applying import apply_sheet
from relationships.transfer.sheets.loading import load_sheet
from relationships.writes.edit import Edit
from relationships.writes.undo.choosing import undo_any
take_lock, taken = Edit.take_lock, []
Edit.take_lock = lambda edit: (take_lock(edit), taken.append(time.perf_counter()))[0]
what, noted = sys.argv[1], pathlib.Path(sys.argv[2])
if what == "undo":
    undo_any(ACTOR, Change.objects.filter(action="sheet").latest("id").pk)
else:
    apply_sheet(load_sheet(pathlib.Path(what).read_bytes()), ACTOR)
noted.write_text(str(time.perf_counter() - taken[-1]))
"""


def run(bench: Bench) -> Iterator[Result]:
    store, folder, rows = bench.empty_store(), bench.folder(), bench.scaled(100_000, 500)
    load_without_links(max(rows * 2, library.SMALLEST))
    sheets, changes = Sheets(), _Changes(store, folder)
    small = changes.apply(sheets.data(rows // 10)), changes.undo()
    large, held = [changes.apply(sheets.data(rows))], [changes.held]
    bare = _bare_insert()
    large.append(changes.undo())
    held.append(changes.held)
    for number, name in enumerate((f"a sheet of {rows:,} rows", "its undo")):
        detail = f"{duration(held[number])} of {duration(large[number].seconds)}, against {duration(bare)}"
        yield Result(f"lock held by {name}, against a bare insert of its rows", held[number] / bare, 3, detail=detail)
        yield flat_memory(f"memory of {name}, against a tenth", large[number], small[number])
    data = sheets.data(rows)
    yield from _meanwhile(store, lambda: (changes.apply(data), changes.undo()))


class _Changes:
    def __init__(self, store: Store, folder: Path) -> None:
        self._store, self._sheet, self._noted = store, folder / "sheet.csv", folder / "held"

    def apply(self, data: bytes) -> Cost:
        self._sheet.write_bytes(data)
        return self._run(self._sheet)

    def undo(self) -> Cost:
        return self._run("undo")

    @property
    def held(self) -> float:
        return float(self._noted.read_text())

    def _run(self, what: object) -> Cost:
        return cost_of(self._store, [sys.executable, "-c", _CHANGE, str(what), str(self._noted)])


def _bare_insert() -> float:
    """Takes out the rows that the sheet wrote, which are the store's only links, and times putting them back."""
    sheet = Change.objects.latest("id").pk
    chosen = dict(zip(_TABLES, ("TRUE", f"change_id = {sheet}", "parent <> ''", "TRUE"), strict=True))
    taken = {}
    with transaction.atomic(), transaction.get_connection().cursor() as cursor:
        for table, condition in chosen.items():
            cursor.execute(f"SELECT * FROM {table} WHERE {condition}")
            taken[table] = ", ".join(column[0] for column in cursor.description), cursor.fetchall()
            cursor.execute(f"DELETE FROM {table} WHERE {condition}")
    start = time.perf_counter()
    with transaction.atomic():
        for table, (columns, rows) in taken.items():
            sql.insert(table, columns, rows)
    return time.perf_counter() - start


def _meanwhile(store: Store, work: Callable[[], object]) -> Iterator[Result]:
    """An app adds links at a steady rate, whether or not its last was answered, and a reader reads without pause."""
    key = store.key()
    with store.serving() as url, closing(Client(url, key)) as reader, ThreadPoolExecutor(200) as pool:

        def read() -> float:
            start = time.perf_counter()
            reader.links(library.SPARE, relationship="hasPart")
            taken = time.perf_counter() - start
            time.sleep(0.01)
            return taken

        def add(number: int) -> float | None:
            start, link = time.perf_counter(), (library.member(library.SMALL, number % 100), "hasDescription")
            with closing(Client(url, key)) as app:
                try:
                    app.write("add", *link, library.member(library.LARGE, number // 100))
                except Unexpected:
                    return None
            return time.perf_counter() - start

        def keep_adding() -> None:
            for number in count():
                if working.done():
                    return
                adds.append(pool.submit(add, number))
                time.sleep(1 / _ADDS_A_SECOND)

        idle = statistics.quantiles([read() for _ in range(550)][50:], n=100)[-1]
        adds: list[Future[float | None]] = []
        working, slowest = pool.submit(work), 0.0
        adding = pool.submit(keep_adding)
        while not adding.done():
            slowest = max(slowest, read())
        working.result()
        waits = [add.result() for add in adds]
    detail = f"of {len(waits):,}; the slowest took {duration(max(filter(None, waits)))}"
    yield Result("adds refused during the sheet and its undo", waits.count(None), 0, unit="in all", detail=detail)
    detail = f"{duration(slowest)} against {duration(idle)}"
    yield Result("slowest read meanwhile, against the idle 99th percentile", slowest / idle, 20, detail=detail)
