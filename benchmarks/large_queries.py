"""The site queries in a store of 1,000,000 objects, against the size at which they are compared with Oxigraph."""

import time
from collections.abc import Iterator

from benchmarks.harness.bench import Bench
from benchmarks.harness.site_queries import OBJECTS, QUERIES, answer, in_turn
from benchmarks.harness.timing import Case, Result, compare
from rucore.errors import Refusal


def run(bench: Bench) -> Iterator[Result]:
    stores = bench.library(1_000_000), bench.library(OBJECTS)
    sizes = f"store of {bench.size(1_000_000):,} against {bench.size(OBJECTS):,}"
    for query in QUERIES:
        if query.objects:
            cases = []
            for store in stores:
                store.use()
                cases.append(Case(in_turn(answer, query.texts()), store))
            yield compare(f"{query.name}, {sizes}", *cases, at_most=3, rounds=50, warm_up=50)
    # The others read more as the store grows, so each is only held to the time that a query is given.
    stores[0].use()
    for query in QUERIES:
        if not query.objects and "embargo" not in query.text:
            start, detail = time.perf_counter(), ""
            try:
                answer(query.texts()[0])
            except Refusal as refusal:
                detail = refusal.code
            seconds = time.perf_counter() - start
            yield Result(
                f"{query.name}, store of {bench.size(1_000_000):,}", seconds, 30, unit="seconds", detail=detail
            )
