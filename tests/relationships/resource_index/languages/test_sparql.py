"""SPARQL as Fedora reads it."""

import pytest

from ontology_registry import revisions
from ontology_registry.models import Ontology
from rucore.formats.namespaces import REL, XSD
from tests.relationships.resource_index.risearch import EX, says
from tests.stores import TESTER


@pytest.fixture
def parts(store):
    store.create("a")
    store.state("b isPartOf a", "c isPartOf b")


@pytest.mark.parametrize(
    "query",
    [
        "SELECT ?x FROM <#ri> WHERE { ?x <fedora-rels-ext:isPartOf> <fedora:t:a> }",
        "select $x from <rmi://elsewhere/fedora#other> { $x <fedora-rels-ext:isPartOf> <info:fedora/t:a> . }",
        "SELECT ?x { GRAPH <#ri> { ?x <fedora-rels-ext:isPartOf> <fedora:t:a> } }",
        "PREFIX r: <fedora-rels-ext:> SELECT ?x { ?x r:isPartOf <fedora:t:a> }",
        f"prefix r:<{REL}> SELECT ?x {{ ?x <r:isPartOf> <fedora:t:a> }}",
        f"PREFIX r: <{REL}> PREFIX s: <{REL}> SELECT ?x {{ ?x r:isPartOf <fedora:t:a> ; s:isPartOf ?y }}",
        f"PREFIX fedora: <{REL}> SELECT ?x {{ ?x fedora:isPartOf <fedora:t:a> }}",
        "SELECT\xa0?x\u2003{ ?x\xa0<fedora-rels-ext:isPartOf> <fedora:t:a> }",
        "# it's <fedora: \"\nSELECT ?x { ?x <fedora-rels-ext:isPartOf> <fedora:t:a> } # :)",
        "SELECT ?x { ?x <fedora-model:label> ?label LET (?same := (?label = 'B')) FILTER(?same) }",
        "SELECT ?x { ?x <fedora-model:label> ?l FILTER(?l<'C'&&?l>'A') }",
        "SELECT ?x { ?x <fedora-model:label> ?l FILTER(regex(xsd:string(?x), '^info:fedora/t:b')) }",
    ],
)
def test_ways_of_naming_things(ri, parts, query):
    assert ri.rows("sparql", query) == ["b"]


@pytest.mark.parametrize("datatype", ["xml-schema:int", "<xml-schema:int>", "xsd:int", "<xsd:int>"])
def test_ways_of_naming_a_datatype(ri, store, datatype):
    store.state(says("a", "pages", "12", f"{XSD}int"), says("b", "pages", "12"))
    assert ri.rows("sparql", f'SELECT ?x {{ ?x <{EX}pages> "12"^^{datatype}. }}') == ["a"]


def test_an_undeclared_prefix_makes_a_uri_of_its_own(ri, parts, store):
    assert ri.rows("sparql", "SELECT ?x { ?x fedora-model:label ?label }") == []
    assert ri.rows("sparql", "SELECT ?x { ?x dc:title ?title }") == []
    store.state(says("a", "urn:note", "found"))
    assert ri.rows("sparql", "SELECT ?note { ?x urn:note ?note }") == ["found"]


def test_an_ontologys_alias_serves_as_a_sites_own(ri, store):
    store.state(says("a", "note", "found"))
    assert ri.itql("$note", "$x <local:note> $note") == []
    with revisions.revising(TESTER) as revision:
        revision.save_ontology(Ontology(), alias="local", namespace=EX)
    assert ri.itql("$note", "$x <local:note> $note") == ["found"]
    assert ri.rows("sparql", "SELECT ?note { ?x <local:note> ?note }") == ["found"]
    assert ri.rows("sparql", "PREFIX local: <urn:> SELECT ?note { ?x <local:note> ?note }") == []


@pytest.mark.parametrize("quotes", ['"', "'", '"""', "'''"])
def test_an_alias_inside_a_literal_stays_text(ri, store, quotes):
    store.state(says("a", "note", "<dc:title> ^^rdf:x #"))
    assert ri.rows("sparql", f"SELECT ?x {{ ?x ?p {quotes}<dc:title> ^^rdf:x #{quotes} ; <dc:title> ?t }}") == ["a"]


@pytest.mark.parametrize(
    ("lang", "query", "descending"),
    [
        ("sparql", f"SELECT ?n {{ ?x <fedora-model:label> ?l OPTIONAL {{ ?x <{EX}n> ?n }} }} ORDER BY ", "DESC(?n)"),
        ("itql", f"select $n from <#ri> where $x <{EX}n> $n or $x <fedora-model:label> 'NONE' order by ", "$n desc"),
    ],
)
def test_numbers_sort_by_value_then_text_then_unbound(ri, store, lang, query, descending):
    ordered = ["-3", "2", "2.5", "10", "1e3", "10 b", "2a", "Z", "a"]
    store.create("none")
    store.state(*(says(f"x{len(ordered) - place}", "n", text) for place, text in enumerate(ordered)))
    assert ri.rows(lang, f"{query}?n") == [*ordered, "-"]
    assert ri.rows(lang, query + descending) == ["-", *reversed(ordered)]


def test_ask_gives_one_row(ri, parts):
    assert ri.text("sparql", "ASK { <fedora:t:a> <fedora-rels-ext:isPartOf> ?y }", format="csv") == '"k0"\nfalse\n'
    assert ri.text("sparql", "ASK { ?x <fedora-rels-ext:isPartOf> ?y }", format="count") == "1"


def test_a_graph_as_tuples_has_three_columns(ri, parts):
    query = "CONSTRUCT { ?y <urn:has> ?x } { ?x <fedora-rels-ext:isPartOf> ?y ; <fedora-model:label> 'B' }"
    assert ri.text("sparql", query, format="tsv").splitlines() == [
        "subject\tpredicate\tobject",
        "info:fedora/t:a\turn:has\tinfo:fedora/t:b",
    ]


def test_a_table_as_triples_is_its_first_three_columns(ri, parts):
    query = "SELECT ?x ?p ?y ?l { ?x ?p ?y ; <fedora-model:label> ?l . ?y <fedora-model:label> 'A' }"
    assert ri.triples("sparql", query) == [f"<info:fedora/t:b> <{REL}isPartOf> <info:fedora/t:a> ."]
    assert "three columns" in ri.refusal("sparql", "SELECT ?x { ?x ?p ?y }", type="triples")


def test_a_fault_is_placed_in_the_text_as_sent(ri):
    query = "SELECT ?x {\n ?x <dc:title> ?t ; <fedora-model:label> ?l } ORDER ?x"
    assert ri.refusal("sparql", query).startswith("Line 2, column 47: ")


def test_nothing_can_be_changed(ri, parts, store):
    before = store.stated()
    assert ri.refusal("sparql", "DELETE WHERE { ?s ?p ?o }")
    assert store.stated() == before
