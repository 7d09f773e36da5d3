"""A query cannot write, outlast its time or fill the memory."""

from concurrent.futures import ThreadPoolExecutor

import pytest
from django.db import DatabaseError, connection

from relationships.resource_index import engine
from relationships.resource_index.budget import Deadline
from relationships.resource_index.compiler.statement import Statement
from relationships.resource_index.execution.session import Session
from rucore.database import sql
from rucore.errors import Refusal
from tests.relationships.resource_index.asking import rows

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
