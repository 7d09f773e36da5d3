"""What a query plainly means is answered or refused. Expected values are from XPath's own examples and rules."""

from datetime import UTC, datetime

import pytest

from relationships.writes.edit import editing
from rucore.errors import Refusal
from rucore.formats.namespaces import XSD
from rucore.formats.records import Record
from tests.relationships.resource_index.asking import rows
from tests.relationships.resource_index.risearch import says
from tests.stores import TESTER

SEEN = "<http://example.org/terms#seen>"


@pytest.fixture
def mill(store):
    made = datetime(2020, 1, 1, 0, 0, 5, 120_000, tzinfo=UTC)
    with editing(TESTER, "ingest") as edit:
        seen = says("mill", "seen", "2020-01-01T00:00:05.1200Z", f"{XSD}dateTime")
        edit.load(Record("t:mill", made, made, "Old mill"), [seen])
    store.create("new")


@pytest.mark.parametrize(
    "time", ["00:00:05.12Z", "00:00:05.120Z", "00:00:05.120000+00:00", "00:00:05.120", "01:00:05.12+01:00"]
)
@pytest.mark.parametrize("predicate", ["model:createdDate", "view:lastModifiedDate", SEEN])
def test_a_time_matches_however_it_is_written(mill, time, predicate):
    wanted, other = (f'"2020-01-01T{clock}"^^xsd:dateTime' for clock in (time, "00:00:05.121Z"))
    for where in (
        f"?s {predicate} {wanted}",
        f"VALUES ?t {{ {wanted} {other} }} ?s {predicate} ?t",
        f"?s model:label 'Old mill' ; {predicate} ?t VALUES ?t {{ {wanted} {other} }}",
        f"?s {predicate} ?t FILTER sameTerm(?t, {wanted})",
        f"?s {predicate} ?t FILTER (?t IN ({wanted}, {other}))",
    ):
        assert rows(f"SELECT ?s {{ {where} }}") == ["mill"], where
    assert rows(f"SELECT ?s {{ ?s {predicate} {other} }}") == []


def test_a_time_matches_in_every_language(mill, ri):
    time = "'2020-01-01T00:00:05.120Z'^^<xml-schema:dateTime>"
    assert ri.itql("$s", f"$s <fedora-model:createdDate> {time}") == ["mill"]
    assert ri.itql("$s", f"$s <fedora-model:createdDate> $t and $t <mulgara:is> {time}") == ["mill"]
    assert ri.rows("rdql", f"SELECT ?s WHERE (?s <fedora-model:createdDate> {time})") == ["mill"]
    assert len(ri.triples("spo", f"* * {time}")) == 3


@pytest.mark.parametrize(
    ("test", "expected"),
    [
        ('?d < NOW() - "P7D"^^xsd:dayTimeDuration', ["mill"]),
        ('?d > NOW() - xsd:duration("PT1H")', ["new"]),
        ('?d + "P1Y"^^xsd:yearMonthDuration < NOW()', ["mill"]),
        ('NOW() - ?d < "P1D"^^xsd:dayTimeDuration', ["new"]),
    ],
)
def test_a_filter_can_count_back_from_now(mill, test, expected):
    assert rows(f"SELECT ?s {{ ?s model:createdDate ?d FILTER ({test}) }}") == expected


def test_now_is_not_kept_with_the_plan(store):
    query = "SELECT ?s { ?s model:createdDate ?d FILTER (?d <= NOW() + 'PT0.005S'^^xsd:duration) }"
    assert rows(query) == []
    store.create("a")
    assert rows(query) == ["a"]


@pytest.mark.parametrize(
    ("expression", "expected"),
    [
        ('"2000-10-30T11:12:00"^^xsd:dateTime + "P1Y2M"^^xsd:yearMonthDuration', "2001-12-30T11:12:00"),
        ('"2000-10-30T11:12:00"^^xsd:dateTime - "P3DT1H15M"^^xsd:dayTimeDuration', "2000-10-27T09:57:00"),
        ('"2000-10-31-05:00"^^xsd:date - "P1Y1M"^^xsd:yearMonthDuration', "1999-09-30-05:00"),
        ('"P2DT2H30M0S"^^xsd:dayTimeDuration + "2004-10-30Z"^^xsd:date', "2004-11-01Z"),
        ('"2000-10-30T06:12:00-05:00"^^xsd:dateTime - "1999-11-28T09:00:00Z"^^xsd:dateTime', "P337DT2H12M"),
        ('"1999-11-28"^^xsd:date - "2000-10-30"^^xsd:date', "-P337D"),
        ('"P2Y11M"^^xsd:yearMonthDuration * 2.3', "P6Y9M"),
        ('"P1DT2H30M10.5S"^^xsd:dayTimeDuration / 1.5', "PT17H40M7S"),
        ('"P3Y4M"^^xsd:yearMonthDuration / "-P1Y4M"^^xsd:yearMonthDuration', "-2.5"),
        ('"P2DT12H"^^xsd:dayTimeDuration - "P1DT10H30M"^^xsd:dayTimeDuration', "P1DT1H30M"),
        ('"PT24H"^^xsd:dayTimeDuration = "P1D"^^xsd:duration', "true"),
        ('xsd:string("0"^^xsd:boolean)', "false"),
        ("xsd:string(1.50)", "1.5"),
        ("xsd:string(1.0e0)", "1"),
        ("xsd:string(1e6)", "1.0E6"),
        ("xsd:string(-1.25e-7)", "-1.25E-7"),
        ('xsd:string("+007"^^xsd:int)', "7"),
        ('xsd:string("2020-01-31T24:00:00+00:00"^^xsd:dateTime)', "2020-02-01T00:00:00Z"),
        ('xsd:string("PT90M"^^xsd:duration)', "PT1H30M"),
        ('STR("+007"^^xsd:int)', "+007"),
        ("fn:starts-with(t:a, 'info:') && fn:ends-with('tattoo', 'too') && fn:contains('Mill'@en, 'il')", "true"),
        ("fn:not(fn:matches('abracadabra', '^BRA', 'i'))", "true"),
        ("fn:concat(fn:upper-case('a'), fn:lower-case('B'), 1, fn:string-length('né'))", "Ab12"),
        ("fn:substring('metadata', 4, 3)", "ada"),
        (r"fn:normalize-space(' The \t wealthy\n curled ')", "The wealthy curled"),
        ("fn:translate('--aaa--', 'abca-', 'ABC')", "AAA"),
        ("fn:string-join('a', 'b', 'c', ', ')", "a, b, c"),
        ("fn:encode-for-uri('100% organic')", "100%25%20organic"),
        ("fn:iri-to-uri('http://x/~bébé %20#a')", "http://x/~b%C3%A9b%C3%A9%20%20#a"),
        ("fn:escape-html-uri('a b<é')", "a b<%C3%A9"),
        ("fn:round(2.5) + fn:abs(-1) + fn:floor(1.5) + fn:ceiling(1.5)", "7"),
        ("<http://www.w3.org/2005/xpath-functions/#boolean>('')", "false"),
    ],
)
def test_an_expression_has_xpath_s_value(db, expression, expected):
    assert rows(f"PREFIX fn: <http://www.w3.org/2005/xpath-functions#> SELECT ({expression} AS ?v) {{}}") == [expected]


def test_a_stored_value_is_cast_as_a_constant_is(mill):
    assert rows(f"SELECT (xsd:string(?t) AS ?v) {{ ?s {SEEN} ?t }}") == ["2020-01-01T00:00:05.12Z"]


def test_fedora_s_sparql_knows_fn_and_mulgara_s_is(mill, ri):
    assert ri.rows("sparql", "SELECT ?s { ?s <fedora-model:label> ?l FILTER fn:starts-with(?l, 'Old') }") == ["mill"]
    assert ri.rows("sparql", "SELECT ?s { ?s <fedora-model:label> ?l . ?l <mulgara:is> 'NEW' }") == ["new"]


@pytest.mark.parametrize(
    "test",
    [
        "?d > NOW() - 7",
        "?d - 7 > NOW()",
        "?d + 'P7D' > NOW()",
        "?d + '7 days'^^xsd:duration > NOW()",
        "?d < NOW() + NOW()",
        "?d > '2020-01-01'",
        "?d > '2020-01-01'^^xsd:date",
        "?d > '2020-01-01'^^xsd:dateTime",
    ],
)
def test_a_test_of_times_that_could_never_pass_is_refused(db, test):
    with pytest.raises(Refusal, match=r"\^\^xsd:da"):
        rows(f"SELECT ?s {{ ?s model:createdDate ?d FILTER ({test}) }}")


@pytest.mark.parametrize(
    ("language", "query"),
    [
        ("sparql", "SELECT ?s FROM <#ri-fullText> { ?s <dc:title> 'mill' }"),
        ("sparql", "SELECT ?s FROM NAMED <rmi://localhost/fedora#ri-fullText> { ?s <dc:title> 'mill' }"),
        ("sparql", "SELECT ?s { GRAPH <#ri-fullText> { ?s <dc:title> 'mill' } }"),
        ("itql", "select $s from <#ri-fullText> where $s <dc:title> 'mill'"),
        ("itql", "select $s from <#ri> where $s <dc:title> 'mill' in <#ri-fullText>"),
        ("rdql", "SELECT ?s FROM <#ri-fullText> WHERE (?s <dc:title> 'mill')"),
    ],
)
def test_the_full_text_graph_is_refused(ri, language, query):
    assert "no full-text graph" in ri.refusal(language, query)


def test_the_full_text_graph_is_refused_by_the_standard_route(api):
    for asked in ({"query": "ASK FROM <#ri-fullText> {}"}, {"query": "ASK {}", "default-graph-uri": "#ri-fullText"}):
        assert "no full-text graph" in api.get("/api/sparql", asked).json()["detail"]


def test_mulgara_s_other_predicates_are_refused(ri):
    assert "no meaning here" in ri.refusal("itql", "select $s from <#ri> where $s <mulgara:prefix> 'info:'")
    assert "no meaning here" in ri.refusal("sparql", "SELECT * { ?s ?p ?d . ?d <mulgara:after> '2020-01-01' }")
