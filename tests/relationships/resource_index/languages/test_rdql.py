"""RDQL on risearch, the query page and the command."""

import pytest
from django.core.management import call_command

from rucore.formats.namespaces import XSD
from tests.relationships.resource_index.risearch import EX, says

PAGES = "SELECT ?p WHERE (?p, <ex:page>, ?n), (?p, <fedora-model:label>, ?l) AND {} USING ex FOR <" + EX + ">"


@pytest.fixture(autouse=True)
def book(store):
    store.state("a isPartOf book", "b isPartOf book", "c isPartOf book")
    store.state(says("a", "page", "2"), says("b", "page", "10"), says("c", "page", "7", f"{XSD}int"))
    store.state(says("a", "note", 'Say "ah"/\né', language="en"), says("b", "seen", "2020-01-02T03:04:05Z"))


@pytest.mark.parametrize(
    ("query", "expected"),
    [
        ("SELECT ?p WHERE (?p, <fedora-rels-ext:isPartOf>, <info:fedora/t:book>)", ["a", "b", "c"]),
        ("select ?p ?l from <#ri> where (?p rel:isPartOf ?b) (?p fedora-model:label ?l) (?p dc:title 'B')", ["b B"]),
        (f"SELECT * WHERE (?p <{EX}page> ?n) (?p <fedora-model:label> 'A') // the first", ["a 2"]),
        (f"SELECT * WHERE /* typed or not */ (?p, x:page, 7) USING x FOR <{EX}>, y FOR <urn:y>", ["c"]),
        (f"SELECT ?p WHERE (?p, <{EX}page>, 10)", ["b"]),
        (f'SELECT ?p WHERE (?p, <{EX}page>, "7"^^xsd:int)', ["c"]),
        (rf'SELECT ?p WHERE (?p, <{EX}note>, "Say \"ah\"/\n\u00e9"@en)', ["a"]),
        (rf"SELECT ?p WHERE (?p, <{EX}note>, ?t) AND ?t =~ /h.\// AND ?t langeq ''@EN", ["a"]),
        (f"SELECT ?p WHERE (?p, <{EX}seen>, ?t) AND ?t > '2020-01-02T04:00:00+02:00'", ["b"]),
        (f"SELECT ?p, ?q WHERE (?p <{EX}page> ?m) (?q <{EX}page> ?n) AND ?m < ?n", ["a b", "a c", "c b"]),
        ("SELECT ?b WHERE (?p, <fedora-rels-ext:isPartOf>, ?b)", ["book"] * 3),
    ],
)
def test_patterns_find_their_rows(ri, query, expected):
    assert sorted(ri.rows("RDQL", query)) == expected


@pytest.mark.parametrize(
    ("constraint", "expected"),
    [
        ("?n >= 7", "bc"),
        ("?n<7", "a"),
        ("?n == 2.0 || ?n == '10'", "ab"),
        ("?n > -1, ?n != 2 && !(?n * 2 + 1 > 20)", "c"),
        ("?n % 2 == 0", "ab"),
        ("?n / 2 - 1 == 4", "b"),
        ("?n eq '7'", "c"),
        ("?l NE 'A'", "bc"),
        ("?l == 'A'", "a"),
        ("?p eq <info:fedora/t:b>", "b"),
        ("?p != <fedora:t:b>", "ac"),
        ("?l =~ /^[ab]$/i", "ab"),
        ("?p ~~ m!fedora/t:c!", "c"),
        ("?l !~ /A/", "bc"),
    ],
)
def test_constraints_keep_the_rows_that_pass(ri, constraint, expected):
    assert sorted(ri.rows("rdql", PAGES.format(constraint))) == list(expected)


@pytest.mark.parametrize(
    ("query", "words"),
    [
        ("SELECT ?x WHERE (?p, ?q, ?r)", "column 8: ?x is in no pattern"),
        ("SELECT ?p WHERE (?p, nope:q, ?r)", "column 22: The prefix"),
        ("SELECT ?p WHERE (?p, ?q)", "Expected a <URI>"),
        ("SELECT ?p WHERE (?p, ?q, ?r", "ends too soon"),
        ("SELECT $p WHERE ($p, $q, $r)", "question mark"),
        ("SELECT ?p WHERE (?p, ?q, ?r) AND ?r =~ /(/", "not a valid regular expression"),
        ("SELECT ?p WHERE (?p, ?q, ?r) AND ?r" + " % 2" * 40, "Too many remainders"),
        ("SELECT ?p WHERE (?p, ?q, ?r) AND " + "!" * 3_000 + "?r", "nested too deeply"),
    ],
    ids=range(8),
)
def test_a_fault_is_named(ri, query, words):
    assert words in ri.refusal("rdql", query)


def test_it_takes_risearch_s_parameters(ri):
    query = "SELECT ?b WHERE (?p, <fedora-rels-ext:isPartOf>, ?b)"
    assert ri.rows("rdql", query, distinct="on") == ["book"]
    assert ri.triples("rdql", query, template="?b <urn:is> 'whole'", limit="1") == [
        '<info:fedora/t:book> <urn:is> "whole" .'
    ]


def test_the_page_and_the_command_take_it(manager, tmp_path, capsys):
    query = PAGES.format("?n > 7")
    assert "1 row" in manager.get("/query/", {"lang": "rdql", "query": query}).text
    assert "This looks like RDQL" in manager.get("/query/", {"lang": "itql", "query": query}).text
    (tmp_path / "last.rdql").write_text(query)
    call_command("query", str(tmp_path / "last.rdql"))
    assert capsys.readouterr().out.split() == ["p", "info:fedora/t:b"]
