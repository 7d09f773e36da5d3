"""A query cannot write, outlast its time or fill the memory."""

import tracemalloc
from concurrent.futures import ThreadPoolExecutor

import httpx
import pytest
from django.db import DatabaseError, connection

from relationships.resource_index import budget, engine
from relationships.resource_index.budget import Deadline
from relationships.resource_index.compiler.statement import Statement
from relationships.resource_index.execution.session import Session
from rucore.database import sql
from rucore.errors import Refusal
from rucore.limits import MIB
from tests.relationships.resource_index.asking import PREFIXES, rows
from tests.sites import wait_for

# Each of these variables takes a hundred values.
HUNDRED = "{ " + " ".join(map(str, range(100))) + " }"
ENDLESS = " ".join(f"VALUES ?{name} {HUNDRED}" for name in "abcdef")
RUNAWAY = f"VALUES ?v {{ '{'a' * 60}!' 'b' }}"


def in_own_connection(action):
    """Outside the test's transaction, as in a server."""

    def run():
        try:
            return action()
        finally:
            connection.close()

    with ThreadPoolExecutor(1) as pool:
        return pool.submit(run).result()


@pytest.mark.parametrize(
    "query",
    [
        f"SELECT (COUNT(*) AS ?n) {{ {ENDLESS} }}",
        f"SELECT * {{ {ENDLESS} FILTER (?a + ?f < 0) }}",
        f"SELECT * {{ {RUNAWAY} FILTER REGEX(?v, '^(\\\\w|a|aa)+$') }}",
        f"SELECT (REPLACE(?v, '^(a|aa)+$', '') AS ?r) {{ {RUNAWAY} }}",
    ],
    ids=["sql", "fallback", "regex", "replace"],
)
def test_a_query_is_stopped_at_its_time_and_the_next_one_runs(store, monkeypatch, query):
    engine.prepare(query)
    with monkeypatch.context() as patch:
        patch.setenv("RUCORE_MAX_QUERY_SECONDS", "1")
        with pytest.raises(Refusal, match=r"limit of 1 second\..*RUCORE_MAX_QUERY_SECONDS") as caught:
            rows(query)
    assert caught.value.code == "timeout"
    store.create("a")
    assert rows("SELECT ?l { t:a model:label ?l }") == ["A"]


@pytest.mark.parametrize("call", [lambda action: action(), in_own_connection], ids=["in a transaction", "alone"])
def test_the_connection_cannot_write(db, call):
    # The one kind of write that PostgreSQL takes inside a SELECT.
    writing = "SELECT last_change FROM head FOR UPDATE" if sql.is_postgres() else "UPDATE head SET last_change = 7"

    def write():
        reader = Session(Deadline(), fedora=False, inverses=False).reader
        try:
            next(reader.batches(Statement(writing, (), None), ()))
        finally:
            reader.close()

    with pytest.raises(DatabaseError, match=r"read-?only"):
        call(write)


def test_an_answer_closed_early_leaves_the_connection_as_it_was(db):
    def ask():
        with engine.run(engine.prepare(f"SELECT ?a {{ {ENDLESS} }}")) as answer:
            next(answer.rows)
        return connection.in_atomic_block, rows("SELECT (1 AS ?n) {}")

    assert in_own_connection(ask) == (False, ["1"])


@pytest.mark.parametrize(
    ("query", "words"),
    [
        (f"SELECT * {{ VALUES ?a {HUNDRED} }} ORDER BY (?a + 1)", "RUCORE_MAX_QUERY_HELD_ROWS"),
        (f"SELECT DISTINCT (?a + 1 AS ?b) {{ VALUES ?a {HUNDRED} }}", "RUCORE_MAX_QUERY_HELD_ROWS"),
        (f"SELECT (REPLACE('{'a' * 50}', '(.)', '{'$1' * 50}') AS ?v) {{}}", "RUCORE_MAX_QUERY_TEXT_CHARACTERS"),
        (f"SELECT (CONCAT(?v, ?v) AS ?w) {{ BIND ('{'a' * 600}' AS ?v) }}", "RUCORE_MAX_QUERY_TEXT_CHARACTERS"),
        ("ASK { FILTER REGEX('a', '((a{999}){999}){999}') }", "repeats too much"),
        ("ASK { FILTER " + "(" * 500 + "1" + ")" * 500 + "}", "nested too deeply"),
        ("ASK {}" + " " * 100_000, "RUCORE_MAX_QUERY_CHARACTERS"),
    ],
    ids=["order", "distinct", "replace", "concat", "repeats", "nesting", "length"],
)
def test_a_query_past_a_limit_is_refused_by_name(db, monkeypatch, query, words):
    monkeypatch.setenv("RUCORE_MAX_QUERY_HELD_ROWS", "50")
    monkeypatch.setenv("RUCORE_MAX_QUERY_TEXT_CHARACTERS", "1000")
    with pytest.raises(Refusal, match=words):
        rows(query)


LONG = f"VALUES ?long {{ '{'a' * 5_000}' '{'b' * 5_000}' }} VALUES ?a {HUNDRED} VALUES ?b {{ 1 2 3 4 5 }}"


@pytest.mark.parametrize(
    "query",
    [
        f"SELECT ?a {{ {LONG} }} ORDER BY (?a + 1)",
        f"SELECT DISTINCT (CONCAT(?long, STR(?a), STR(?b)) AS ?c) {{ {LONG} }}",
        f"SELECT (GROUP_CONCAT(?long) AS ?c) {{ {LONG} }} GROUP BY ?a",
        f"SELECT (GROUP_CONCAT(?f) AS ?c) {{ {ENDLESS} }}",
        f"SELECT (SUM(?a) AS ?c) {{ {ENDLESS} }} GROUP BY ?d ?e ?f",
    ],
    ids=["order", "distinct", "groups", "one text", "many groups"],
)
def test_a_query_is_refused_before_it_holds_more_bytes_than_the_limit(db, monkeypatch, query):
    monkeypatch.setenv("RUCORE_MAX_QUERY_HELD_BYTES", str(2 * MIB))
    engine.prepare(query, prefixes=PREFIXES)
    tracemalloc.start()
    try:
        with pytest.raises(Refusal, match="RUCORE_MAX_QUERY_HELD_BYTES"):
            in_own_connection(lambda: rows(query))
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert peak < 12 * MIB


def test_what_need_not_be_held_may_be_larger_than_the_limit(db, monkeypatch):
    monkeypatch.setenv("RUCORE_MAX_QUERY_HELD_BYTES", str(2 * MIB))
    assert in_own_connection(lambda: rows(f"SELECT (SUM(STRLEN(?long)) AS ?n) {{ {LONG} }}")) == ["5000000"]
    assert len(in_own_connection(lambda: rows(f"SELECT ?long {{ {LONG} }}"))) == 1_000


@pytest.mark.parametrize("test", ["?a < 0", "?a + ?f < 0"], ids=["sql", "fallback"])
def test_a_query_stops_when_its_client_has_gone_and_the_next_one_runs(db, test):
    def ask():
        with budget.until(lambda: True), pytest.raises(Refusal, match="closed the connection"):
            rows(f"SELECT (COUNT(*) AS ?n) {{ {ENDLESS} FILTER (!({test})) }}")
        return rows("SELECT (1 AS ?n) {}")

    assert in_own_connection(ask) == ["1"]


def test_the_server_gives_up_a_query_whose_client_hangs_up(site):
    client, query = site.start().client(), f"SELECT (COUNT(*) AS ?n) {{ {ENDLESS} }}"
    with pytest.raises(httpx.ReadTimeout):
        client.post("/api/sparql", data={"query": query}, timeout=1)
    # The request is logged when it ends, which would otherwise be at the limit of 30 seconds.
    wait_for(lambda: "/api/sparql" in site.log, seconds=15)
