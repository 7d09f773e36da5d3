import pytest

from rucore.formats.namespaces import DC, RDF, REL, XSD
from rucore.formats.rels_reader import examine
from rucore.formats.triples import Literal, Triple
from tests.rucore.formats.samples import EX, link, rdf, rels


def read(document, dsid="RELS-EXT"):
    return examine(document, "t:a", dsid)


def test_statements_come_in_document_order_and_once():
    reading = read(rels("t:a", "hasPart t:c", "hasPart t:b", "hasPart t:c", "hasPart t:b/TN"))

    assert reading.triples == [Triple("t:a", f"{REL}hasPart", target) for target in ("t:c", "t:b", "t:b/TN")]
    assert reading.problems == []


@pytest.mark.parametrize(
    ("element", "value"),
    [
        ("<ex:p>  two\n lines </ex:p>", Literal("  two\n lines ")),
        ("<ex:p/>", Literal("")),
        ("<ex:p>a<!-- aside -->b<![CDATA[<c>]]>&amp;&#13;</ex:p>", Literal("ab<c>&\r")),
        ("<ex:p>info:fedora/t:b</ex:p>", Literal("info:fedora/t:b")),
        ('<ex:p xml:lang="pt-BR">olá</ex:p>', Literal("olá", "", "pt-BR")),
        (f'<ex:p rdf:datatype="{XSD}int">007</ex:p>', Literal("007", f"{XSD}int")),
        ('<ex:p rdf:resource="https://example.org/a?b=1&amp;c"/>', "<https://example.org/a?b=1&c>"),
        ('<ex:p rdf:resource="t:b"/>', "<t:b>"),
        ('<ex:p rdf:resource="info:fedora/t:b">\n</ex:p>', "t:b"),
    ],
)
def test_a_value_is_kept_exactly(element, value):
    assert read(rels("t:a", element)) == ([Triple("t:a", f"{EX}p", value)], [], None)


def test_a_language_is_inherited_unless_the_literal_has_a_datatype():
    document = rels("t:a", "<ex:p>un</ex:p>", '<ex:p xml:lang="">1</ex:p>', f'<ex:p rdf:datatype="{XSD}int">2</ex:p>')

    reading = read(document.replace("<rdf:RDF ", '<rdf:RDF xml:lang="fr" '))

    assert [t.object for t in reading.triples] == [Literal("un", "", "fr"), Literal("1"), Literal("2", f"{XSD}int")]


@pytest.mark.parametrize(
    ("element", "predicate", "value", "code"),
    [
        (link("hasPart", "t:a"), f"{REL}hasPart", "t:a", "self-reference"),
        ('<ex:p xml:base="http://e.org/a/" rdf:resource="../b"/>', f"{EX}p", "<http://e.org/b>", "invalid"),
        ("<dc:title>A</dc:title>", f"{DC}title", Literal("A"), "reserved-predicate"),
        (f'<ex:p rdf:datatype="{XSD}boolean">true</ex:p>', f"{EX}p", Literal("true", f"{XSD}boolean"), "invalid"),
        (f'<ex:p rdf:datatype="{XSD}int"> 1 </ex:p>', f"{EX}p", Literal(" 1 ", f"{XSD}int"), "invalid"),
        ('<p xmlns="http://example.org/a b#">1</p>', "http://example.org/a b#p", Literal("1"), "invalid"),
        ('<p xmlns="urn:{a}#">1</p>', "urn:{a}#p", Literal("1"), "invalid"),
        ('<ex:p rdf:resource="info:fedora/t: b"/>', f"{EX}p", "<info:fedora/t: b>", "invalid"),
        ('<ex:p><rdf:Description rdf:about="info:fedora/t:b"/></ex:p>', f"{EX}p", "t:b", "invalid"),
    ],
)
def test_plain_rdf_that_breaks_a_rule_is_kept_and_its_line_named(element, predicate, value, code):
    reading = read(rels("t:a", element))

    assert reading.triples == [Triple("t:a", predicate, value)]
    assert [(problem.line, problem.code) for problem in reading.problems] == [(3, code)]


def test_a_typed_node_and_its_attributes_are_statements():
    reading = read(rdf('<ex:Book rdf:about="info:fedora/t:a" ex:pages="3"/>'))

    assert reading.triples == [Triple("t:a", f"{RDF}type", f"<{EX}Book>"), Triple("t:a", f"{EX}pages", Literal("3"))]
    assert len(reading.problems) == 2


@pytest.mark.parametrize(
    ("document", "dsid", "cause"),
    [
        (rels("t:b", "hasPart t:c"), "RELS-EXT", "can only be about info:fedora/t:a"),
        (rels("t:a/TN", "hasPart t:c"), "RELS-EXT", "can only be about"),
        (rels("t:a", "hasPart t:c"), "RELS-INT", "a datastream ID"),
        (rels("t:a", "hasPart t:c", '<ex:p rdf:nodeID="n"/>'), "RELS-EXT", "blank node"),
        (rels("t:a", "hasPart t:c", "<ex:p><ex:q>1</ex:q></ex:p>"), "RELS-EXT", "cannot be nested"),
        (rels("t:a", "hasPart t:c", "<plain>1</plain>"), "RELS-EXT", "no namespace"),
        (rels("t:a", "hasPart t:c")[:-20], "RELS-EXT", "not well-formed"),
        ("", "RELS-EXT", "empty"),
    ],
)
def test_what_cannot_be_held_gives_no_statements_at_all(document, dsid, cause):
    reading = read(document, dsid)

    assert reading.triples == []
    assert cause in reading.fatal.detail


def test_a_literal_over_the_limit_makes_the_document_unreadable(monkeypatch):
    monkeypatch.setenv("RUCORE_MAX_LITERAL_BYTES", "300")

    assert read(rels("t:a", f"<ex:p>{'x' * 300}</ex:p>")).fatal is None
    assert "RUCORE_MAX_LITERAL_BYTES" in read(rels("t:a", f"<ex:p>{'x' * 301}</ex:p>")).fatal.detail
