"""The queries that Fedora sites run, against Oxigraph in memory, on 1,000,000 triples.

Each side is timed in this process, from the query's text to the bytes of its SPARQL JSON answer. A query that names
an object names another in each round, as a site's pages do.
"""

import statistics
import time
from collections.abc import Iterator
from functools import partial

from benchmarks.harness.bench import Bench
from benchmarks.harness.oxigraph import against, copy_of_graph
from benchmarks.harness.site_queries import OBJECTS, QUERIES, add_islandora_statements, answer
from benchmarks.harness.timing import Case, Result, duration, medians
from rucore.database import sql


def run(bench: Bench) -> Iterator[Result]:
    bench.copy_of_library(OBJECTS)
    add_islandora_statements()
    peer = copy_of_graph(bench)
    yield Result("size of the graph", len(peer), at_least=bench.scaled(1_000_000), unit="triples")
    ratios, firsts = [], []
    for query in QUERIES:
        texts = query.texts()
        firsts.append(Case(partial(answer, texts[0])).seconds(time.perf_counter))
        result = against(peer, query.name, texts)
        ratios.append(result.value)
        yield result
    yield Result("geometric mean, against Oxigraph", statistics.geometric_mean(ratios), at_most=1)
    close = [ratio for ratio in ratios if ratio > 1 / 10]
    name = f"the same, without the {len(ratios) - len(close)} queries that Oxigraph takes ten times as long over"
    yield Result(name, statistics.geometric_mean(close))
    if bench.database_url:
        [trip] = medians(Case(partial(sql.rows, "SELECT 1")), rounds=200, warm_up=2)
        yield Result("a bare round trip, which Oxigraph does not make", trip * 1000, unit="ms")
    detail = f"parsing and compiling included; the longest took {duration(max(firsts))}"
    yield Result("median first run of a shape", statistics.median(firsts) * 1000, unit="ms", detail=detail)
