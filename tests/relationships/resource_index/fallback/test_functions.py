"""Functions, operators and aggregates give what Oxigraph gives."""

import math

import pytest

from relationships.resource_index.datatypes import xsd
from tests.relationships.resource_index.asking import DECLARED, rows, terms
from tests.relationships.resource_index.oxigraph import Oxigraph

NOON = '"2020-02-29T12:30:05.5-05:00"^^xsd:dateTime'
OPERANDS = f"""
    "" "Élan vital" "chat"@fr " 12 " "-0.5" "true" "2020-02-30T00:00:00Z" "2020-03-01T00:00:00Z" t:a <urn:x:y> UNDEF
    7 0 -2.5 1.5e2 "INF"^^xsd:double true "x"^^t:type {NOON} "2020-02-29"^^xsd:date
    "2020-03-02T01:00:00Z"^^xsd:dateTime
"""
OF_ONE = """
    LANG(?v) | DATATYPE(?v) | isIRI(?v) | isBLANK(?v) | isLITERAL(?v) | isNUMERIC(?v) | BOUND(?v)
    STRLEN(?v) | UCASE(?v) | LCASE(?v) | ENCODE_FOR_URI(?v) | MD5(?v) | SHA1(?v) | SHA256(?v) | SHA512(?v)
    SUBSTR(?v, 2) | SUBSTR(?v, 2, 3) | STRBEFORE(?v, "a") | STRAFTER(?v, "a") | STRAFTER(?v, "") | CONCAT(?v, ?v)
    CONCAT(?v, "!") | CONTAINS(?v, "a") | STRSTARTS(?v, "ch"@fr) | STRENDS(?v, "al") | STRENDS(?v, "longer than any")
    REPLACE(?v, "(a)(.)", "$2-$1") | REPLACE(?v, "A", "", "i") | REGEX(?v, "^élan", "i") | REGEX(?v, "\\\\w \\\\w")
    REGEX(?v, "c h", "x") | REGEX(?v, "^-?[0-9]+\\\\.5$") | REGEX(?v, ".", "q") | REGEX("chat", ?v)
    REGEX(?v, "a", "z") | REGEX(?v, "^$") | REGEX(?v, "^(?:c|É).{2,3}") | STRLEN(LCASE(?v))
    STRLANG(?v, "de") | STRDT(?v, t:other) | LANGMATCHES(LANG(?v), "FR") | COALESCE(?v, "none")
    ABS(?v) | CEIL(?v) | FLOOR(?v) | ROUND(?v) | -?v | ?v + 1 | ?v * 2.5 - 1e0 | 1 / ?v | ?v / 4 | ?v -1
    YEAR(?v) | MONTH(?v) | DAY(?v) | HOURS(?v) + 0 * SECONDS(?v) | SECONDS(?v) | TIMEZONE(?v)
    xsd:dateTime(?v) | xsd:date(?v) | xsd:boolean(?v) | xsd:integer(?v) | xsd:decimal(?v) | xsd:double(?v)
    ?v = 7.0 | ?v != "true" | ?v < 1 | ?v > "D" | ?v IN (7, t:a) | ?v NOT IN (0, "") | sameTerm(?v, 7) | ?v = true
    ?v < "2020-02-29T17:30:06Z"^^xsd:dateTime | ?v > "2020-01-01"^^xsd:date | IF(?v > 1, "many", ?v)
"""


def _meanings(found):
    def meaning(term):
        number = xsd.number_of(term)
        return term if number is None else (term.datatype, "NaN" if math.isnan(number) else f"{float(number):.9g}")

    return sorted((tuple(map(meaning, row)) for row in found), key=repr)


def _both(query, variables):
    return _meanings(terms(query)), _meanings(Oxigraph([]).rows(DECLARED + query, variables))


@pytest.mark.parametrize("line", OF_ONE.strip().splitlines(), ids=lambda line: line.split()[0])
def test_expressions_agree_in_sql_and_in_the_fallback(db, line):
    for expression in line.strip().split(" | "):
        # Oxigraph does not trim text that it casts, as XPath says to.
        operands = OPERANDS.replace('" 12 "', '"12"') if expression.startswith("xsd:") else OPERANDS
        # IF is never compiled, so what is in it is left to the fallback.
        for asked in (expression, f"IF(true, {expression}, 0)"):
            ours, theirs = _both(f"SELECT ?v ?r {{ VALUES ?v {{ {operands} }} BIND ({asked} AS ?r) }}", "vr")
            assert ours == theirs, asked


@pytest.mark.parametrize(
    "total", ["SUM(?n)", "SUM(DISTINCT ?n)", "AVG(?n)", "MIN(?n)", "MAX(?n)", "COUNT(?n)", "COUNT(DISTINCT *)"]
)
def test_aggregates_agree(db, total):
    values = 'VALUES (?k ?n) { ("a" 1) ("a" 1) ("a" 10.5) ("b" 2e0) ("b" 30) (UNDEF 4) }'
    for query in (
        f"SELECT ?k ({total} AS ?r) {{ {values} }} GROUP BY ?k",
        f"SELECT ?k ({total} AS ?r) {{ {values} }} GROUP BY (STRLEN(?k) AS ?l) ?k HAVING ({total} > 1)",
        f"SELECT (1 AS ?k) ({total} AS ?r) {{ {values} FILTER (?n > 99) }}",
    ):
        ours, theirs = _both(query, "kr")
        assert ours == theirs, query


def test_grouping_nothing_gives_no_groups(db):
    assert rows("SELECT ?s (COUNT(*) AS ?n) { ?s rel:hasPart ?o } GROUP BY ?s") == []
    assert rows("SELECT ?s (SAMPLE(?o) AS ?n) { ?s rel:hasPart ?o } GROUP BY ?s") == []


def test_group_concat_joins_with_its_separator(db):
    query = 'SELECT (GROUP_CONCAT(DISTINCT ?v; SEPARATOR="%s") AS ?all) { VALUES ?v { "a" "b" "a" } }'
    assert (rows(query % ", "), rows(query % "")) == (["a, b"], ["ab"])


def test_casts_trim_and_a_time_with_no_zone_is_utc(db):
    test = '"2020-01-01T00:00:00"^^xsd:dateTime = xsd:dateTime(" 2020-01-01T01:00:00+01:00")'
    assert rows(f'SELECT (xsd:integer(" 012 ") AS ?n) ({test} AS ?same) {{}}') == ["12 true"]


@pytest.mark.parametrize("operand", ["?v", "xsd:dateTime(STR(?v))"])
def test_times_are_compared_by_the_moment_and_not_the_day_written(db, operand):
    texts = [
        "2020-01-02T09:59:00+14:00",
        "2019-12-31T24:00:00-14:00",
        "2020-01-02T00:00:00-00:01",
        "2020-02-30T00:00:00Z",
    ]
    values = " ".join(f'"{text}"^^xsd:dateTime' for text in texts)
    query = f'SELECT ?v {{ VALUES ?v {{ {values} }} FILTER ({operand} %s "2020-01-01T%s:00:00Z"^^xsd:dateTime) }}'
    assert (rows(query % ("<", "20")), rows(query % (">=", "14"))) == (texts[:2], texts[:3])


def test_functions_that_make_something_new(db):
    query = (
        "SELECT (BNODE() AS ?b) (UUID() AS ?u) (NOW() AS ?t) (RAND() < 1 AS ?r) (IRI(?v) AS ?i) { VALUES ?v {'a' '#'} }"
    )
    first, second = terms(f"BASE <info:x/y> {query}")
    assert [one == other for one, other in zip(first, second, strict=True)] == [False, False, True, True, False]
    assert (first[0][:2], first[1][:9], first[3], first[4], second[4]) == (
        *("_:", "urn:uuid:", xsd.TRUE),
        *("info:x/a", "info:x/y#"),
    )
