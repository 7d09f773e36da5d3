import pytest

from rucore.formats.namespaces import XSD
from rucore.formats.triples import Literal, Triple
from tests.relationships.api.answers import refused

OTHER = "http://example.org/ns#other"


@pytest.mark.parametrize("named", [("t:a", "hasPart", "t:b"), ("t:b", "isPartOf", "t:a"), ("t:b", "isPartOf")])
@pytest.mark.parametrize("held", [["a hasPart b"], ["b isPartOf a"], ["a hasPart b", "b isPartOf a"]])
def test_removes_whichever_halves_are_stored_from_either_end(api, store, named, held):
    store.create("a", "b")
    store.state(*held, "a hasDerivation b")
    assert len(api.write("delete", *named).json()["removed"]) == len(held)
    assert store.stated() == ["a hasDerivation b"]


def test_repeating_it_is_no_error_and_no_change(api, store):
    store.link("a hasPart b")
    api.write("delete", "t:a", "hasPart", "t:b")
    assert api.write("delete", "t:a", "hasPart", "t:b").json()["changed"] is False
    assert api.write("delete", "t:a", "hasPart").json()["change"] is None
    assert store.changes() == 2


def test_several_matches_need_all(api, store):
    store.link("a hasPart b")
    store.state("c isPartOf a")
    refused(api.write("delete", "t:a", "hasPart"), 409, "several-links")
    assert len(api.write("delete", "t:a", "hasPart", all=True).json()["removed"]) == 3
    assert store.stated() == []


def test_unregistered_predicate_and_missing_object(api, store):
    store.state(f"a {OTHER} b", "a hasPart gone")
    assert api.write("delete", "t:a", OTHER, "t:b").json()["changed"]
    assert api.write("delete", "t:a", "hasPart", "t:gone").json()["changed"]
    assert store.stated() == []


def test_literal_must_match_in_datatype_and_language(api, store):
    values = [Literal("1"), Literal("1", f"{XSD}int"), Literal("1", "", "en")]
    store.state(*(Triple("t:a", OTHER, value) for value in values))
    api.write("delete", "t:a", OTHER, literal="1", datatype="xsd:int")
    assert [triple.object for triple in store.triples()] == [values[0], values[2]]
    api.write("delete", "t:a", OTHER, literal="1")
    assert [triple.object for triple in store.triples()] == [values[2]]


def test_datastream_says_which_statements_are_meant(api, store):
    store.link("a hasDerivation b", "a/X hasDerivation b", "a/Y hasDerivation b")
    refused(api.write("delete", "t:a", "hasDerivation", datastream="RELS-INT"), 409, "several-links")
    api.write("delete", "t:a", "hasDerivation", datastream="X")
    api.write("delete", "t:a", "hasDerivation", datastream="RELS-INT")
    assert store.stated() == ["a hasDerivation b", "b isDerivationOf a"]


def test_deleting_a_link_never_purges(api, store):
    store.link("video hasAnalytic clip")
    api.write("delete", "t:video", "hasAnalytic", "t:clip")
    assert api.read("/api/objects/t:clip")["hosts"] == []


def test_slips_are_refused(api, store):
    store.link("a hasPart b")
    refused(api.write("delete", "t:typo", "hasPart", "t:b"), 404, "unknown-object")
    refused(api.write("delete", "t:a", "hasPrat", "t:b"), 400, "unknown-term")
    refused(api.write("delete", "t:a", "rel:hasPrat", "t:b"), 400, "unknown-term")
    refused(api.write("delete", "t:a", "hasPart", relatd="t:c"), 400, "invalid")
    refused(api.send("post", "/api/relationship/delete", pid="t:a", relationship="hasPart", related=""), 400, "invalid")
    assert len(store.stated()) == 2
