"""The shapes that indexes and SQL's own aggregates serve give the same answers as Oxigraph."""

from collections import Counter
from datetime import UTC, datetime

import pytest

from benchmarks.harness.lookups import STEADY, add_needles
from relationships.resource_index import engine
from relationships.writes.edit import editing
from rucore.formats.namespaces import DC
from rucore.formats.records import DcValue, Record, with_minimal_dc
from rucore.formats.triples import Literal, Triple
from tests.relationships.resource_index.asking import DECLARED, terms
from tests.relationships.resource_index.oxigraph import Oxigraph
from tests.stores import TESTER

# Two texts that differ only past the part that is indexed.
LONG, LONGER = "é" * 3_000, "é" * 3_000 + "!"
WHERE = [
    f'?s ?p "{LONG}"',
    f'?s model:label ?o FILTER (?o IN ("{LONGER}", "Needle 1", "none"))',
    f'VALUES ?o {{ "{LONG}" "{LONG}"@fr "Title 2" }} ?s dc:title ?o',
    f'?s dc:title ?o FILTER (STR(?o) = "{LONG}")',
    f'?s dc:title ?o FILTER (?o != "{LONG}")',
    "?s model:label ?o . ?p dc:title ?o",
    # So many rows are expected here that SQLite would use a Bloom filter.
    "t:old model:label ?o . ?s dc:title ?o { SELECT DISTINCT ?p { ?x ?p ?y . ?a model:ownerId ?b } }",
    '?s ?p ?o FILTER (?o = "true" || ?o = "application/marc" || ?o = "stated")',
    '?s ?p "false"',
    "?s ?p <info:fedora/*/MARC>",
    "?s model:state ?o FILTER (?o != model:Active)",
    '?s model:createdDate ?o OPTIONAL { ?s model:ownerId ?p FILTER (?p = "tailor") } FILTER (!BOUND(?p))',
    "?s view:lastModifiedDate ?o FILTER (YEAR(?o) <= 2019)",
    "?s model:createdDate ?o FILTER (2019 < YEAR(?o) && !(YEAR(?o) > 2020))",
    "?s model:createdDate ?d BIND (MONTH(?d) AS ?p) BIND (DAY(?d) AS ?o) FILTER (HOURS(?d) = 23 && MINUTES(?d) = 59)",
    "SELECT (MIN(?d) AS ?s) (MAX(?d) AS ?o) (COUNT(*) AS ?p) { ?x view:lastModifiedDate ?d }",
    "SELECT (MAX(?d) AS ?o) { t:none model:createdDate ?d }",
    """SELECT ?s (MAX(?l) AS ?o) (MIN(YEAR(?d)) AS ?p) {
        ?x model:state ?s ; model:label ?l ; model:createdDate ?d
    } GROUP BY ?s""",
    "?s (rel:isPartOf*/rel:isMemberOf)+ t:d",
    "t:a (rel:isPartOf+|rel:isMemberOf?)+ ?o",
    "t:a (rel:isPartOf/rel:isMemberOf*)* ?o",
    "?s (rel:isPartOf+/^rel:isMemberOf?)+ ?o",
    "t:a ((rel:isPartOf+/rel:isMemberOf?)+/rel:isPartOf)+ ?o",
]


@pytest.mark.parametrize("stated", [False, True], ids=["derived only", "also stated"])
def test_answers_agree(store, stated):
    add_needles()
    with editing(TESTER, "ingest") as edit:
        for name, text, language, made in (
            ("old", LONG, "", datetime(2019, 12, 31, 23, 59, 59, 999_000, tzinfo=UTC)),
            ("new", LONGER, "fr", datetime(2020, 1, 1, tzinfo=UTC)),
        ):
            record = Record(f"t:{name}", made, made, text, dc=(DcValue("title", LONG, language),))
            edit.load(with_minimal_dc(record), [])
    store.state("a isPartOf b", "b isPartOf c", "c isMemberOf d", "d isPartOf b", "e isMemberOf c", "b isMemberOf f")
    if stated:
        store.state(Triple("t:a/DC", f"{DC}title", Literal("stated")), Triple("t:a", f"{DC}title", Literal(LONG)))
    peer = Oxigraph(terms("SELECT * { ?s ?p ?o }"))
    queries = [f"{DECLARED} SELECT ?s ?p ?o {{ {where} }}" for where in WHERE]
    for query in queries + [
        query.about("") for query in STEADY if "path" not in query.name and "ten" not in query.name
    ]:
        expected = peer.rows(query, engine.prepare(query).variables)
        assert Counter(terms(query)) == Counter(expected) != Counter(), query[-200:]


def test_nested_counts_are_only_run_for_the_rows_within_the_limit(store, ri, monkeypatch):
    store.state(*(f"p{number:02} isPartOf book" for number in range(60)))
    monkeypatch.setenv("RUCORE_MAX_QUERY_HELD_ROWS", "30")
    columns = "$s count(select $o from <#ri> where $s <fedora-rels-ext:isPartOf> $o)"
    assert ri.itql(columns, "$s <fedora-model:label> $l order by $s offset 1", limit="2") == ["p01 1", "p02 1"]
