"""What a store of a given size takes to hold and to build."""

from collections.abc import Iterator

from benchmarks.harness.bench import Bench
from benchmarks.harness.timing import Result
from relationships.models import Statement


def run(bench: Bench) -> Iterator[Result]:
    store, objects = bench.library(1_000_000), bench.size(1_000_000)
    detail = f"{objects:,} objects with {Statement.objects.count():,} statements, history included"
    yield Result("size of the store", store.bytes_used() / objects, unit="bytes an object", detail=detail)
    seconds = bench.build_seconds(store)
    yield Result("time to build it", seconds, unit="s", detail=f"{objects / seconds:,.0f} objects a second")
