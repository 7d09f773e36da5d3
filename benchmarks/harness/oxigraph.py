"""Timing a query against Oxigraph in memory, from the query's text to the bytes of its SPARQL JSON answer."""

import json
import os
import time
from collections import Counter
from functools import partial
from unittest.mock import patch

import pyoxigraph

from benchmarks.harness.bench import Bench
from benchmarks.harness.site_queries import answer, in_turn
from benchmarks.harness.timing import Case, Result, duration, medians
from relationships.resource_index import engine
from rucore import limits
from rucore.formats.ntriples import write_ntriples

_SECONDS_FOR_A_QUERY = 2
# A quicker answer has no target of its own: most of its time is the round trip, which Oxigraph does not make.
_HELD_FROM_SECONDS = 0.002


def against(peer: pyoxigraph.Store, name: str, texts: list[str]) -> Result:
    start = time.perf_counter()
    rows = _check(name, answer(texts[0]), _theirs(peer, texts[0]))
    rounds = min(max(round(_SECONDS_FOR_A_QUERY / (time.perf_counter() - start)), 5), 200)
    cases = [Case(in_turn(ask, texts)) for ask in (answer, partial(_theirs, peer))]
    ours, theirs = medians(*cases, rounds=rounds, warm_up=min(rounds // 4, 10))
    return Result(
        f"{name} (rows: {rows:,}), against Oxigraph",
        ours / theirs,
        3 if ours > _HELD_FROM_SECONDS else None,
        detail=f"{duration(ours)} against {duration(theirs)}",
    )


def copy_of_graph(bench: Bench) -> pyoxigraph.Store:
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
