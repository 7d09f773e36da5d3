"""One triple pattern as a query, and patterns as a template."""

import pytest

from rucore.formats.namespaces import MODEL, REL, XSD
from rucore.formats.triples import Triple
from tests.relationships.resource_index.risearch import EX, says

B_IN_A = f"<info:fedora/t:b> <{REL}isPartOf> <info:fedora/t:a> ."
PARTS = "select $x $label from <#ri> where $x <fedora-rels-ext:isPartOf> $y and $x <fedora-model:label> $label"


@pytest.fixture(autouse=True)
def parts(store):
    store.state("b isPartOf a", "c isPartOf a2")


@pytest.mark.parametrize(
    "query",
    [
        "* * <info:fedora/t:a>",
        "?x ?x <fedora:t:a>",
        "<fedora:t:b> <fedora-rels-ext:isPartOf> anything",
        "(<fedora:t:b>,\r\n<fedora-rels-ext:isPartOf>,\t<fedora:t:a>)",
    ],
)
def test_a_pattern_finds_its_triples(ri, query):
    assert ri.triples("spo", query) == [B_IN_A]
    assert ri.text("spo", query, type="triples", format="count") == "1"


def test_a_whole_triple_that_is_absent_finds_nothing(ri):
    assert ri.triples("spo", "<fedora:t:c> <fedora-rels-ext:isPartOf> <fedora:t:a>") == []


def test_three_wildcards_find_everything(ri):
    everything = ri.triples("spo", "* * *")
    assert {B_IN_A, f'<info:fedora/t:c> <{MODEL}label> "C" .'} < set(everything)
    assert ri.text("spo", "* * *", type="triples", format="count") == str(len(everything))
    assert len(ri.triples("spo", "* * *", limit="3")) == 3


@pytest.mark.parametrize(
    ("written", "stored"),
    [
        (r'"a, (b) \"c\""', ('a, (b) "c"',)),
        ("'single'", ("single",)),
        ('"été"@fr', ("été", "", "fr")),
        (f'"12"^^{XSD}int', ("12", f"{XSD}int")),
        (f'"12"^^<{XSD}int>', ("12", f"{XSD}int")),
        ('"12"^^xml-schema:int', ("12", f"{XSD}int")),
    ],
)
def test_literals(ri, store, written, stored):
    store.state(says("b", "note", *stored), says("c", "note", "12"), says("c", "note", "été"))
    assert [line.split()[0] for line in ri.triples("spo", f"* * {written}")] == ["<info:fedora/t:b>"]


def test_a_uri_may_hold_commas_and_parentheses(ri, store):
    store.state(Triple("t:b", f"{EX}see", "<http://example.org/Mill_(1,2)>"))
    assert len(ri.triples("spo", "* * <http://example.org/Mill_(1,2)>")) == 1


@pytest.mark.parametrize(
    ("query", "refusal"),
    [
        ("<fedora:t:b> *", "Line 1, column 15: The object is missing."),
        ('* * "open', 'Line 1, column 5: ""open" is not a term.'),
        ("* <dc:title *", 'Line 1, column 3: "<dc:title" is not a term.'),
        ("* 'p' *", "Line 1, column 3: A predicate cannot be a literal."),
        ("* * * * * *", "An SPO query is one pattern"),
    ],
)
def test_faults(ri, query, refusal):
    assert ri.refusal("spo", query, type="triples").startswith(refusal)


def test_a_template_makes_triples_of_each_row(ri):
    template = "$x <urn:name> ?label\n<urn:all> <urn:kind> 'parts'@en"
    made = [
        '<info:fedora/t:b> <urn:name> "B" .',
        '<info:fedora/t:c> <urn:name> "C" .',
        '<urn:all> <urn:kind> "parts"@en .',
    ]
    assert ri.triples("itql", PARTS, template=template) == [*made, made[-1]]
    assert ri.triples("itql", PARTS, template=template, distinct="on") == made
    assert ri.text("itql", PARTS, type="triples", template=template, format="count", limit="3") == "3"


def test_a_template_skips_what_cannot_be_a_triple(ri):
    query = "SELECT ?x ?label ?none { ?x <fedora-model:label> ?label OPTIONAL { ?x <urn:none> ?none } }"
    assert ri.triples("sparql", query, template="$label <urn:p> $x  $x $label $x  $x <urn:p> $none") == []


def test_each_row_gets_its_own_blank_node(ri):
    lines = ri.triples("itql", PARTS, template="_n <urn:about> $x  _n <urn:name> $label")
    subjects = [line.split()[0] for line in lines]
    assert [subjects.count(subject) for subject in subjects] == [2] * 4
    assert all(subject.startswith("_:") for subject in subjects)


def test_a_faulty_template_is_named(ri):
    assert 'names "y"' in ri.refusal("itql", PARTS, type="triples", template="$x <urn:p> $y")
    assert ri.refusal("itql", PARTS, type="triples", template="$x <urn:p>").startswith("The template has a fault.")
