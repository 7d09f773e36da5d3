"""Fedora checks the XML as it is written. Each verdict here follows from its RelsValidator and its XML parser."""

import pytest

from rucore.formats import rules
from rucore.formats.namespaces import MODEL, RDF, XSD
from rucore.formats.rels_reader import examine, examine_file
from rucore.formats.triples import Literal, Triple
from tests.rucore.formats.samples import EX, rdf, rels


def refused(document, dsid="RELS-EXT"):
    return any(problem.fedora_refuses for problem in examine(document, "t:a", dsid).problems)


@pytest.mark.parametrize(
    "element",
    [
        '<ex:p xml:base="http://example.org/a/" rdf:resource="../b"/>',
        '<ex:p xml:base="http://example.org/a" rdf:resource="#b"/>',
        f'<m:hasModel xmlns:m="{MODEL}" xml:base="http://example.org/a" rdf:resource=""/>',
        f'<m:hasModel xmlns:m="{MODEL}" rdf:resource=""/>',
        '<dc:title rdf:resource=""/>',
        '<dc:title rdf:parseType="Literal">A</dc:title>',
        f'<ex:p rdf:parseType="Literal" rdf:datatype="{XSD}string">A</ex:p>',
        '<ex:p rdf:resource="b" resource="info:fedora/t:b"/>',
        "<rdf:description>A</rdf:description>",
        '<ex:p rdf:resource="http://[1:2:3]/"/>',
        '<ex:p rdf:resource="http://[::1]x/"/>',
        "<ex:ስም>A</ex:ስም>",
        "<ex:p🙂q>A</ex:p🙂q>",
        f'<ስ:p xmlns:ስ="{EX}">A</ስ:p>',
    ],
)
def test_a_property_that_means_good_rdf_but_is_refused(element):
    assert refused(rels("t:a", element))


@pytest.mark.parametrize(
    "element",
    [
        '<ex:p xml:base="http://example.org/a/" rdf:resource="http://example.org/b"/>',
        '<ex:p rdf:resource="http://[::1]:80/a"/>',
        '<ex:p rdf:resource=""/>',
        '<ex:p rdf:parseType="Literal">A</ex:p>',
        "<ex:název>A</ex:název>",
        "<ex:名前>A</ex:名前>",
    ],
)
def test_its_neighbours_pass(element):
    assert not refused(rels("t:a", element))


def test_a_subject_is_read_as_written():
    assert refused(rdf('<rdf:Description xml:base="http://example.org/" rdf:about="x" about="info:fedora/t:a"/>'))
    assert refused(rels("t:a/ስም", "<ex:p>A</ex:p>"), "RELS-INT")
    assert not refused(rels("t:a/název", "<ex:p>A</ex:p>"), "RELS-INT")


def test_a_file_must_be_in_the_encoding_that_it_declares():
    document = '<?xml version="1.0" encoding="UTF-16"?>' + rels("t:a").split("?>")[-1]
    assert "says that it is UTF-16" in examine_file(document.encode(), "t:a", "RELS-EXT").problems[0].detail
    assert examine_file(document.encode("utf-16"), "t:a", "RELS-EXT").problems == []


@pytest.mark.parametrize("predicate", [f"{RDF}description", f"{EX}ስም"])
def test_no_new_statement_has_such_a_predicate(predicate):
    assert rules.breaches(Triple("t:a", predicate, Literal("A")))
