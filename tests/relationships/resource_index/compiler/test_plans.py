"""What sites run is one SQL query, made once."""

from contextlib import closing

import pytest
from django.db import connection

from benchmarks.harness.lookups import GROWING, STEADY, add_needles
from benchmarks.harness.site_queries import QUERIES
from relationships.resource_index import engine
from relationships.resource_index.budget import Deadline
from relationships.resource_index.execution.session import Session
from tests.relationships.resource_index.asking import PREFIXES, rows

PARTS = "SELECT ?s { ?s rel:isPartOf <info:fedora/t:%s> } ORDER BY ?s"


@pytest.mark.parametrize("query", QUERIES + STEADY + GROWING, ids=lambda query: query.name)
def test_a_site_query_is_one_statement(db, query):
    select = engine.prepare(query.about("info:fedora/t:a")).shape.query.select
    with closing((session := Session(Deadline(), fedora=True, inverses=False)).reader):
        assert session.statement(select, {}, {})


@pytest.mark.sqlite_only
def test_a_query_about_one_object_takes_no_more_steps_in_a_larger_store(store):
    more = [
        'SELECT * { ?s dc:identifier "t:a" }',
        "SELECT * { <info:fedora/t:a> rel:isPartOf ?b OPTIONAL { ?b rel:isMemberOf ?c } OPTIONAL { ?c dc:title ?l } }",
    ]
    texts = [query.about("info:fedora/t:b") for query in QUERIES if query.objects] + more
    texts += [query.about("") for query in STEADY if "ten newest" not in query.name]

    def steps(text):
        plan, taken = engine.prepare(text, prefixes=PREFIXES), []
        statement = Session(Deadline(), fedora=False, inverses=True).statement(plan.shape.query.select, {}, {})
        slots = {f"slot{number}": pid for number, pid in enumerate(plan.pids)}
        connection.connection.execute(statement.sql, slots).fetchall()
        connection.connection.set_progress_handler(lambda: taken.append(1), 1)
        connection.connection.execute(statement.sql, slots).fetchall()
        connection.connection.set_progress_handler(None, 0)
        return len(taken)

    store.state("a isPartOf b", "b isMemberOf c", "d isMemberOfCollection b", "c isMemberOfCollection e")
    add_needles()
    before = [steps(text) for text in texts]
    links = ("isPartOf", "isMemberOf", "isMemberOfCollection", "hasModel")
    store.state(*(f"x{number} {link} y{number}" for number in range(300) for link in links))
    assert [text for text, small in zip(texts, before, strict=True) if steps(text) > small + 100] == []


def test_queries_that_differ_in_their_objects_share_a_plan(store):
    store.state("a isPartOf x", "b isPartOf y")
    assert engine.prepare(PARTS % "x", prefixes=PREFIXES).shape is engine.prepare(PARTS % "y", prefixes=PREFIXES).shape
    assert (rows(PARTS % "x"), rows(PARTS % "y")) == (["a"], ["b"])


@pytest.mark.parametrize(
    ("query", "expected"),
    [
        ("SELECT ('<info:fedora/t:a>' AS ?v) { } # <info:fedora/t:b>", "<info:fedora/t:a>"),
        ("PREFIX p: <info:fedora/t:a> SELECT (p:b AS ?v) {}", "ab"),
        ("SELECT (DATATYPE('x'^^<info:fedora/t:a>) AS ?v) {}", "a"),
        ("SELECT (<info:fedora/t:a> = t:a AS ?v) (<info:fedora/t:a> = <info:fedora/t:b> AS ?w) {}", "true false"),
        ("SELECT (UCASE(STR(<info:fedora/t:a>)) AS ?v) (<rucore-slot:0> AS ?w) {}", "INFO:FEDORA/T:A rucore-slot:0"),
        ("SELECT (1 AS ?v) { OPTIONAL { <info:fedora/t:a> model:label 1 } }", "1"),
        ("SELECT (1 AS ?v) {}", "1"),
        ("SELECT (UCASE(STR(<info:fedora/t:a>)) AS ?v) {}", "INFO:FEDORA/T:A"),
    ],
)
def test_an_object_s_uri_keeps_its_meaning_wherever_it_stands(db, query, expected):
    assert rows(query) == [expected]


@pytest.mark.parametrize(
    ("tail", "narrowing", "expected"),
    [
        ("", {"distinct": True}, ["x", "y"]),
        ("", {"limit": 2}, ["x", "x"]),
        ("LIMIT 2", {"distinct": True, "limit": 5}, ["x"]),
        ("OFFSET 1", {"limit": 1}, ["x"]),
    ],
)
def test_a_plan_is_narrowed_after_its_own_limit(store, tail, narrowing, expected):
    store.state("a isPartOf x", "b isPartOf x", "c isPartOf y")
    plan = engine.prepare(f"SELECT ?o {{ ?s rel:isPartOf ?o }} ORDER BY ?o {tail}", prefixes=PREFIXES)
    assert [row[0][-1] for row in engine.run(plan.narrowed(**narrowing)).rows] == expected
    assert (engine.count(plan.narrowed(**narrowing)), engine.count(plan)) == (len(expected), 2 if tail else 3)
