"""The queries that Fedora sites run, against Oxigraph in memory, on 1,000,000 triples.

Each side is timed in this process, from the query's text to the bytes of its SPARQL JSON answer. A query that names
an object names another in each round, as a site's pages do.
"""

import json
import os
import statistics
import time
from collections import Counter
from collections.abc import Iterator
from functools import partial
from unittest.mock import patch

import pyoxigraph

from benchmarks.harness.bench import Bench
from benchmarks.harness.site_queries import OBJECTS, QUERIES, add_islandora_statements, answer, in_turn
from benchmarks.harness.timing import Case, Result, compare, duration, medians
from relationships.resource_index import engine
from rucore import limits
from rucore.database import sql
from rucore.formats.ntriples import write_ntriples

_SECONDS_FOR_A_QUERY = 2


def run(bench: Bench) -> Iterator[Result]:
    bench.copy_of_library(OBJECTS)
    add_islandora_statements()
    peer = _peer(bench)
    yield Result("size of the graph", len(peer), at_least=bench.scaled(1_000_000), unit="triples")
    ratios, firsts = [], []
    for query in QUERIES:
        texts = query.texts()
        firsts.append(Case(partial(answer, texts[0])).seconds(time.perf_counter))
        start = time.perf_counter()
        rows = _check(query.name, answer(texts[0]), _theirs(peer, texts[0]))
        rounds = min(max(round(_SECONDS_FOR_A_QUERY / (time.perf_counter() - start)), 5), 200)
        cases = [Case(in_turn(ask, texts)) for ask in (answer, partial(_theirs, peer))]
        result = compare(
            f"{query.name} (rows: {rows:,}), against Oxigraph",
            *cases,
            at_most=3,
            rounds=rounds,
            warm_up=min(rounds // 4, 10),
        )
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


def _peer(bench: Bench) -> pyoxigraph.Store:
    path, store = bench.folder() / "graph.nt", pyoxigraph.Store()
    with patch.dict(os.environ, {limits.QUERY_SECONDS.setting: "3600"}), path.open("w", encoding="utf-8") as file:
        file.writelines(write_ntriples(engine.run(engine.prepare("SELECT * { ?s ?p ?o }")).triples))
    store.bulk_load(path=path)
    return store


def _theirs(peer: pyoxigraph.Store, text: str) -> bytes:
    found = peer.query(text)
    assert isinstance(found, pyoxigraph.QuerySolutions)
    return found.serialize(format=pyoxigraph.QueryResultsFormat.JSON) or b""


def _check(name: str, *answers: bytes) -> int:
    """The number of rows, which must be the same on both sides. Oxigraph widens datatypes, so values are compared."""
    ours, theirs = (
        Counter(
            frozenset((variable, term["value"]) for variable, term in row.items())
            for row in json.loads(text)["results"]["bindings"]
        )
        for text in answers
    )
    if ours != theirs or not ours:
        raise RuntimeError(f"The answers for “{name}” are empty or differ: {ours.total()} and {theirs.total()} rows.")
    return ours.total()
