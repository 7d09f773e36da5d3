"""Repairs and verify as the store grows, verify against ingest and on a very deep chain, and the Health pages."""

import math
import statistics
import time
from collections.abc import Iterator
from datetime import UTC, datetime
from functools import partial

from django.urls import reverse

from benchmarks.harness import foxml_files, library
from benchmarks.harness.bench import Bench
from benchmarks.harness.costs import Cost, cost_of, flat_memory
from benchmarks.harness.stores import ACTOR, Store
from benchmarks.harness.timing import Case, Result, compare, duration
from relationships.health.findings import KINDS
from relationships.store.planner import refresh_statistics
from relationships.writes.edit import editing
from rucore.formats.namespaces import REL
from rucore.formats.records import Record
from rucore.formats.triples import Triple

_DEPTH = 10_000


def run(bench: Bench) -> Iterator[Result]:
    start_up = _verify(bench.empty_store(), status=0, rounds=3).seconds
    # First, since PostgreSQL copies a library only while nothing is connected to it.
    yield from _repair(bench, start_up)
    yield from _growth(bench, start_up)
    yield _against_ingest(bench)
    yield from _chain(bench)
    yield from _pages(bench)


def _growth(bench: Bench, start_up: float) -> Iterator[Result]:
    small, large = _verify(bench.library(100_000), rounds=3), _verify(bench.library(1_000_000))
    sizes = f"{bench.size(1_000_000):,} objects against {bench.size(100_000):,}"
    yield _time(f"verify without its start-up, {sizes}", large.seconds - start_up, small.seconds - start_up, 12)
    yield flat_memory(f"memory of verify, {sizes}", large, small)


def _against_ingest(bench: Bench) -> Result:
    folder, store, size = bench.folder(), bench.empty_store(), bench.size(20_000)
    foxml_files.write_library(folder, size)
    ingest = _cost(store, "ingest", folder, status=0)
    return _time(f"verify against the ingest of its {size:,} objects", _verify(store).seconds, ingest.seconds, 1)


def _chain(bench: Bench) -> Iterator[Result]:
    store, made = bench.empty_store(), datetime(2012, 1, 1, tzinfo=UTC)
    with editing(ACTOR, "ingest") as edit:
        for level in range(_DEPTH):
            pid = f"chain:{level}"
            edit.load(Record(pid, made, made), [Triple(pid, f"{REL}isPartOf", f"chain:{level + 1}")])
    refresh_statistics()
    opened = _verify(store, rounds=3).seconds
    with editing(ACTOR, "ingest") as edit:
        pid = f"chain:{_DEPTH}"
        edit.load(Record(pid, made, made), [Triple(pid, f"{REL}isPartOf", "chain:0")])
    closed = _verify(store, rounds=3).seconds
    # As many objects as the chain, whatever the scale.
    shallow = _verify(bench.library(round(_DEPTH / bench.scale)), rounds=3).seconds
    for shape, seconds in (("a chain", opened), ("a loop", closed)):
        yield _time(f"verify, {shape} {_DEPTH:,} deep against a library of as many objects", seconds, shallow, 3)


def _repair(bench: Bench, start_up: float) -> Iterator[Result]:
    # With no unreadable datastream to report, the time is the repair's alone.
    args = ("verify", "--repair", "missing-inverse", "--kind", "unreadable")
    small, large = (_cost(bench.copy_of_library(objects), *args, status=0) for objects in (10_000, 100_000))
    name = f"completing every half pair, {bench.size(100_000):,} objects against {bench.size(10_000):,}"
    yield _time(name, large.seconds - start_up, small.seconds - start_up, None)
    yield flat_memory(f"memory of {name}", large, small)


def _pages(bench: Bench) -> Iterator[Result]:
    large, small = bench.client(bench.library(1_000_000)), bench.client(bench.library(100_000))
    stores = f"store of {bench.size(1_000_000):,} against {bench.size(100_000):,}"
    lists = [Case(partial(client.get, reverse("health-kind", args=["missing-inverse"]))) for client in (large, small)]
    yield compare(f"first page of half pairs, {stores}", *lists, rounds=5, warm_up=1)
    records = [Case(partial(client.get, reverse("health-object", args=[library.LARGE]))) for client in (large, small)]
    yield compare(f"findings on a large collection's record page, {stores}", *records, at_most=3, rounds=10)
    start = time.perf_counter()
    for kind in KINDS:
        large.get(reverse("health-groups", args=[kind]))
    name = f"all counts on the Health page, store of {bench.size(1_000_000):,}"
    yield Result(name, time.perf_counter() - start, unit="seconds")


def _verify(store: Store, *, status: int = 1, rounds: int = 1) -> Cost:
    """Every finding is written out, which is the most that verify can be asked to do."""
    costs = [_cost(store, "verify", "--json", status=status) for _ in range(rounds)]
    return Cost(*map(statistics.median, zip(*costs, strict=True)))


def _cost(store: Store, *args: object, status: int) -> Cost:
    return cost_of(store, store.command(*args), status)


def _time(name: str, measured: float, against: float, at_most: float | None) -> Result:
    # On a busy machine, taking away the start-up can leave less than nothing. That must not pass for a target met.
    ratio = measured / against if min(measured, against) > 0 else math.inf
    return Result(name, ratio, at_most, detail=f"{duration(measured)} against {duration(against)}")
