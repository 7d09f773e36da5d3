"""The parts of SPARQL that generated queries do not reach."""

import pytest

from relationships.resource_index import engine
from relationships.resource_index.parser.parsing import QueryError
from rucore.formats.namespaces import ISLANDORA, XSD
from rucore.formats.triples import Literal, Triple
from tests.relationships.resource_index.asking import PREFIXES, rows, terms


@pytest.fixture
def book(store):
    store.state("one isPartOf book", "two isPartOf book", "book isMemberOf shelf")
    return store


@pytest.mark.parametrize(
    ("query", "expected"),
    [
        ("SELECT ?s { ?s rel:isPartOf t:book FILTER (false) }", []),
        ("SELECT ?s { ?s rel:isPartOf t:book VALUES ?s {} }", []),
        ("SELECT ?s { ?s rel:isPartOf t:book } VALUES ?s { t:two }", ["two"]),
        ("SELECT * { ?z rel:isMemberOf ?a . [] rel:isPartOf ?z }", ["book shelf"] * 2),
        ("SELECT ?s { ?s rel:isPartOf [ rel:isMemberOf t:shelf ] }", ["one", "two"]),
        ("SELECT ?s { t:book !(^rel:isMemberOf|^rel:hasPart) ?s }", ["one", "two"]),
        ("SELECT ?o { t:one !(model:state|model:hasModel|view:disseminates)/rel:isMemberOf ?o }", ["shelf"]),
        ("SELECT ?o { t:nowhere rel:isPartOf* ?o }", ["nowhere"]),
        ("SELECT ?s FROM <#ri> FROM NAMED <urn:x:y> { ?s rel:isMemberOf ?o }", ["book"]),
        ("SELECT * { GRAPH ?g { ?s ?p ?o } }", []),
        ("SELECT ?l { ?s rel:isMemberOf ?o OPTIONAL { { ?x model:label ?l FILTER (?x = ?s) } } }", ["-"]),
        ("SELECT ?l { ?s rel:isMemberOf ?o OPTIONAL { ?x model:label ?l FILTER (?x = ?s) } }", ["BOOK"]),
        (
            "SELECT ?s { ?s model:label ?l FILTER EXISTS { ?x model:label ?m FILTER (STRLEN(?m) < STRLEN(?l)) } }",
            ["book"],
        ),
        ("SELECT ?l { { SELECT ?s { ?s rel:isPartOf ?b } ORDER BY DESC(?s) LIMIT 1 } ?s model:label ?l }", ["TWO"]),
        ("SELECT * { VALUES (?a ?b ?c) { (-1.50 +01 1E0) } FILTER (?a NOT IN ()) }", ["-1.50 +01 1E0"]),
        (r"SELECT (REPLACE('ab', '(a)', '\\$$1\\\\') AS ?v) {}", ["$a\\b"]),
        ("SELECT ?s { ?s rel:isMemberOf ?o } LIMIT 99999999999999999999999", ["book"]),
        ("\ufeff# comment\r\nselect $s where { $s rel:isMemberOf ?o . # another\n }", ["book"]),
        ('SELECT ("a\tb\\u00e9f00d\\\\u0041\\ud83d\\ude00\\u0022" AS ?v) {}', ['a\tbéf00d\\u0041😀"']),
        ("PREFIX a: <urn:x:> PREFIX b: <urn:x:> SELECT (a:\\-1 AS ?a) (b:2 AS ?b) {}", ["urn:x:-1 urn:x:2"]),
        ("BASE <http://example.org/a/b> SELECT (<../c> AS ?c) {}", ["http://example.org/c"]),
        (
            "CONSTRUCT { ?b rel:hasPart ?s . 1 a ?s . ?none a ?s } { ?s rel:isPartOf ?b } ORDER BY ?s LIMIT 1",
            ["book hasPart one"],
        ),
        ("CONSTRUCT { ?b a t:Book } { ?s rel:isPartOf ?b }", ["book type Book"]),
        ("CONSTRUCT WHERE { ?s rel:isMemberOf <info:fedora/t:shelf> }", ["book isMemberOf shelf"]),
    ],
)
def test_a_query_has_its_standard_meaning(book, query, expected):
    assert sorted(rows(query)) == expected


def test_each_solution_has_its_own_blank_nodes(book):
    found = terms("CONSTRUCT { _:n t:about ?s ; t:in ?b } { ?s rel:isPartOf ?b }")
    assert (len(found), len({subject for subject, _, _ in found})) == (4, 2)


def test_describe_gives_all_that_is_said_of_each_resource(book):
    expected = terms("CONSTRUCT { ?s ?p ?o } { VALUES ?s { t:one t:book } ?s ?p ?o }")
    assert set(terms("DESCRIBE t:one ?b ?unbound { ?s rel:isPartOf ?b }")) == set(expected) != set()


@pytest.mark.parametrize(
    "query",
    [
        "SELECT ?s {" + " ?s rel:isMemberOf ?o ." * 100 + "}",
        "SELECT DISTINCT ?s {" + " UNION ".join(["{ ?s rel:isMemberOf ?o }"] * 510) + "}",
        "SELECT ?s { ?s rel:isMemberOf ?o FILTER (?o IN (t:shelf" + "".join(f", t:{n}" for n in range(150)) + ")) }",
        "SELECT ?s " + "{ ?s rel:isMemberOf ?o ; model:label ?l FILTER EXISTS " * 8 + "{}" + "}" * 8,
        "SELECT ?s " + "{ SELECT DISTINCT ?s " * 18 + "{ ?s rel:isMemberOf ?o }" + "}" * 18,
    ],
    ids=["joins", "unions", "list", "exists", "subqueries"],
)
def test_a_query_too_large_for_one_sql_statement_is_answered(book, query):
    assert rows(query) == ["book"]


def test_the_two_orders(store):
    values = [Literal("10"), Literal("2"), Literal("B"), Literal("9", f"{XSD}int"), Literal("10", f"{XSD}int"), "t:x"]
    store.state(*(Triple(f"t:{place}", f"{ISLANDORA}rank", value) for place, value in enumerate(values)))
    store.create("none")
    for key in ("?v", "IF(true, ?v, 0)"):
        query = f"SELECT ?v {{ ?s model:label ?l OPTIONAL {{ ?s isl:rank ?v }} }} ORDER BY %s({key})"
        assert rows(query % "ASC") == ["-", "x", "9", "10", "10", "2", "B"] == rows(query % "DESC")[::-1]
        in_fedora = ["2", "9", "10", "10", "B", "x", "-"]
        assert rows(query % "ASC", fedora=True) == in_fedora == rows(query % "DESC", fedora=True)[::-1]


def test_distinct_keeps_the_order_of_a_variable_that_is_not_selected(book):
    assert rows("SELECT DISTINCT ?o { ?s rel:isPartOf|rel:isMemberOf ?o } ORDER BY ?s") == ["shelf", "book"]


@pytest.mark.parametrize("text", ["'); DROP TABLE statement; --", "\\' OR 1=1", "%s %(a)s :slot0 $1 ? \x01 _%"])
def test_text_stays_text(store, text):
    store.state(Triple("t:a", f"{ISLANDORA}note", Literal(text)), Triple("t:b", f"{ISLANDORA}note", Literal("other")))
    quoted = '"' + text.replace("\\", "\\\\") + '"'
    for test in (f"?v = {quoted}", f"CONTAINS(?v, {quoted})", f'REGEX(?v, {quoted}, "iq")'):
        assert rows(f"SELECT ?s ({quoted} AS ?t) {{ ?s isl:note ?v FILTER ({test}) }}") == [f"a {text}"]
    assert terms("SELECT ?v { VALUES ?v { 'a'^^<urn:it's> <urn:it's> } }") == [
        (Literal("a", "urn:it's"),),
        ("urn:it's",),
    ]


@pytest.mark.parametrize(
    ("query", "place", "words"),
    [
        ("SELECT ?s {\n\t?s ?p ?o .\n\t?s ?p }", (3, 8), "“}”"),
        ("SELECT ?s { ?s ?p '\\u00e9' OPTIONL { } }", (1, 28), "OPTIONL"),
        ("SELECT ?s { ?s ?p ?o", (1, 21), "ends too soon"),
        (" # nothing", (1, 11), "empty"),
        ("SELECT ?s { 'x:' ?p <info:fedora/t:a> .\n ?s x:y ?o }", (2, 5), "prefix “x:”"),
        ("SELECT * { SERVICE <urn:x:y> { ?s ?p ?o } }", (1, 12), "SERVICE"),
        ("PREFIX a: <urn:a>\nDELETE WHERE { ?s ?p ?o }", (2, 1), "read-only"),
        ("SELECT ?s (COUNT(*) AS ?n) { ?s ?p ?o }", (1, 8), "not grouped"),
        ("SELECT * { ?s ?p ?o BIND (1 AS ?o) }", (1, 29), "already has a value"),
        ("SELECT * { ?s ?p ?o FILTER (COUNT(?o) > 1) }", (1, 29), "COUNT belongs"),
        ("SELECT * { ?s ?p ?o FILTER (t:near(?o)) }", (1, 31), "no function"),
        ("SELECT * { VALUES (?a ?b) { (1) } }", (1, 12), "Each row"),
        ("ASK { ?s ?p '\\u0000' }", (1, 14), "not a character"),
        ("ASK { ?s ?p '\\UFFFFFFFF' }", (1, 14), "not a character"),
        ("ASK { ?s ?p '\ud800' }", (1, 14), "cannot hold"),
    ],
    ids=ascii,
)
def test_an_error_points_at_its_place(query, place, words):
    with pytest.raises(QueryError) as caught:
        engine.prepare(query, prefixes=PREFIXES)
    assert (caught.value.line, caught.value.column) == place
    assert words in caught.value.problem
