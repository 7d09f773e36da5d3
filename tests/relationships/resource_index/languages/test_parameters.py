"""risearch's parameters and result formats."""

import json

import pytest
from django.test import Client
from lxml import etree

from tests.relationships.resource_index.risearch import EX, Risearch, says

WHOLES = "SELECT ?y { ?x <fedora-rels-ext:isPartOf> ?y } ORDER BY ?y"
NOTE = f"SELECT ?note ?none {{ ?x <{EX}note> ?note OPTIONAL {{ ?x <urn:none> ?none }} }}"
AWKWARD = "a\\b, \"c\"\n<d> & 'e'\tf"


@pytest.fixture
def parts(store):
    store.state("x isPartOf a", "y isPartOf a", "z isPartOf b")


def test_a_key_with_the_right_is_needed(db):
    assert Client().get("/fedora/risearch", {"lang": "sparql", "query": WHOLES}).status_code == 401
    assert Risearch("get,add").ask("sparql", WHOLES).status_code == 403


def test_with_no_parameters_it_leads_to_the_query_page(ri):
    assert ri.get("/fedora/risearch/").url == "/query/"


def test_parameters_may_be_split_between_the_url_and_a_form(ri, parts):
    response = ri.post(
        "/fedora/risearch?lang=sparql&format=count&format=csv&offset=0", {"query": WHOLES, "format": "tsv"}
    )
    assert response.text == "3"


@pytest.mark.parametrize(
    ("parameters", "rows"),
    [
        ({"limit": "2"}, "aa"),
        ({"limit": "2", "distinct": "on"}, "ab"),
        ({"limit": "", "distinct": "0"}, "ab"),
        ({"limit": "unlimited"}, "aab"),
        ({"limit": "-1", "distinct": "False"}, "aab"),
        ({"limit": "0", "distinct": "off", "flush": "TRUE", "stream": "on"}, "aab"),
    ],
)
def test_limit_comes_after_distinct_and_caps_a_count(ri, parts, parameters, rows):
    assert ri.rows("sparql", WHOLES, **parameters) == list(rows)
    assert ri.text("sparql", WHOLES, format="count", **parameters) == str(len(rows))


def test_the_querys_own_limit_comes_first(ri, parts):
    assert ri.rows("sparql", f"{WHOLES} LIMIT 2", distinct="on", limit="5") == ["a"]


def test_inverses_answers_for_halves_that_are_not_stored(ri, parts, store):
    store.create("b")
    where = "<fedora:t:b> <fedora-rels-ext:hasPart> $x"
    assert ri.itql("$x", where) == []
    assert ri.itql("$x", where, inverses="true") == ["z"]


@pytest.mark.parametrize(
    ("parameters", "media_type"),
    [
        ({}, "application/xml"),
        ({"dt": "on"}, "text/xml"),
        ({"format": "JSON", "dt": "true"}, "text/plain"),
        ({"format": "Count / J-son"}, "application/json"),
        ({"type": "triples"}, "application/x-turtle"),
        ({"type": "triples", "format": "n3"}, "text/rdf+n3"),
        ({"type": "triples", "format": "rdf", "dt": "on"}, "text/xml"),
    ],
)
def test_media_types(ri, parameters, media_type):
    response = ri.ask("sparql", "SELECT * { ?s ?p ?o }", **parameters)
    assert response["Content-Type"] == f"{media_type};charset=UTF-8"


@pytest.mark.parametrize(
    ("format", "body"),
    [
        ("CSV", '"note","none"\n"a\\\\b, ""c"" <d> & \'e\'\tf",null\n'),
        ("TSV", "note\tnone\na\\\\b, \"c\" <d> & 'e' f\tnull\n"),
        ("Simple", 'note : "a\\\\b, \\"c\\"\n<d> & \'e\'\tf"@en\nnone : null\n\n'),
    ],
)
def test_text_formats_keep_fedoras_escaping(ri, store, format, body):
    store.state(says("a", "note", AWKWARD, language="en"))
    assert ri.text("sparql", NOTE, format=format) == body


def test_json_and_xml_are_always_well_formed(ri, store):
    store.state(says("a", "note", f"{AWKWARD}\r"))
    assert json.loads(ri.text("sparql", NOTE, format="json"))["results"] == [
        {"note": AWKWARD.replace("\n", " ") + "\r", "none": "null"}
    ]
    assert ri.rows("sparql", NOTE) == [f"{AWKWARD}\r -"]
    bindings = etree.fromstring(ri.text("sparql", NOTE, format="Sparql_W3C").encode()).findall(".//{*}binding")
    assert [(binding.get("name"), binding[0].text) for binding in bindings] == [("note", f"{AWKWARD}\r")]
    assert ri.rows("sparql", "SELECT ?1 { ?x <fedora-model:label> ?1 }") == ["A"]


@pytest.mark.parametrize(
    ("parameters", "refusal"),
    [
        ({"lang": ""}, "Parameter 'lang' must be specified"),
        ({"query": ""}, "Parameter 'query' must be specified"),
        ({"query": " \n"}, "The query is empty"),
        ({"query": "ASK {}\0"}, "Line 1, column 7: A query cannot hold this character"),
        ({"type": "Tuples"}, "Unrecognized response type: Tuples"),
        ({"lang": "spo"}, "Unrecognized query language: spo. SPO needs type=triples"),
        ({"lang": "itql", "type": "triples"}, "Unrecognized query language: itql. iTQL needs type=tuples"),
        ({"format": ""}, "Unrecognized format: "),
        ({"format": "Turtle"}, "Unsupported output format: Turtle. For tuples, use one of: Sparql, "),
        ({"limit": "many"}, 'limit must be a whole number of at most 10 digits, not "many"'),
        ({"query": "http://127.0.0.1/query.txt"}, "This service never fetches a query from a URL"),
        ({"type": "triples", "template": "http://127.0.0.1/t.txt"}, "This service never fetches a template from a URL"),
        ({"query": "#" * 100_001}, "This is over the limit of 100,000 characters"),
    ],
)
def test_refusals(ri, parameters, refusal):
    assert ri.refusal(**{"lang": "sparql", "query": WHOLES} | parameters).startswith(refusal)
