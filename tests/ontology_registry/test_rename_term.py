import pytest

from ontology_registry import registry, renames
from relationships.writes import derived
from rucore.database import sql
from rucore.formats.namespaces import ISLANDORA
from rucore.formats.triples import Literal, Triple
from tests.ontology_registry.conftest import LOCAL


def test_a_preview_counts_the_statements_and_changes_nothing(registrar, store):
    store.link("a hasPart b", "a hasPart c")
    before = store.stated()
    tried = registrar.change("hasPart", term="Piece", dry_run=True)
    assert (tried["name"], tried["rewritten"], tried["change"]) == ("hasPiece", 2, None)
    assert store.stated() == before
    assert registrar.read("isPartOf")["inverse"] == "hasPart"


def test_statements_are_rewritten_in_place(registrar, store):
    registrar.pair("hasTranscript", "isTranscriptOf")
    store.link("a hasTranscript c", "a hasMember d", "a hasTranscript b", "a/OBJ hasTranscript b/OCR")
    before = store.stated()
    assert registrar.change("hasTranscript", name="hasText")["rewritten"] == 3
    assert store.stated() == [line.replace("hasTranscript", "hasText") for line in before]
    assert registrar.read("isTranscriptOf")["inverse"] == "hasText"


def test_all_that_was_read_may_be_sent_back_with_a_new_term(registrar):
    renamed = registrar.change("hasEquivalent", **registrar.read("hasEquivalent") | {"term": "Twin"})
    assert (renamed["name"], renamed["inverse"]) == ("hasTwin", "hasTwin")


def test_moving_to_another_ontology_rewrites_and_warns_of_fedoras_clients(registrar, store):
    store.state("a hasPart b")
    assert "Fedora's own clients" in registrar.change("hasPart", ontology="local")["warnings"][0]
    assert [triple.predicate for triple in store.triples()] == [LOCAL + "hasPart"]


def test_another_terms_name_is_refused(registrar, store):
    store.state("a hasPart b")
    assert registrar.change("hasPart", 409, term="Member")["code"] == "exists"
    assert store.stated() == ["a hasPart b"]


def test_a_uri_that_statements_already_use_is_warned_of_and_nothing_is_doubled(registrar, store):
    registrar.create(name="hasPgae")
    store.state("a hasPgae b", "a hasPgae c", f"a {LOCAL}hasPage b")
    for dry_run in (True, False):
        [warning] = registrar.change("hasPgae", name="hasPage", dry_run=dry_run)["warnings"]
        assert "already used by 1 statement" in warning
    assert sorted(store.stated()) == ["a hasPage b", "a hasPage c"]


def test_a_uri_that_rels_ext_cannot_state_is_refused_by_the_preview_too(registrar, store):
    registrar.ontology("dc", "http://purl.org/dc/elements/1.1/")
    store.state("a hasPart b")
    for dry_run in (True, False):
        assert registrar.change("hasPart", 400, name="dc:relation", dry_run=dry_run)["code"] == "reserved-predicate"
    assert store.stated() == ["a hasPart b"]


def test_an_old_term_renamed_does_not_take_a_bare_name_from_a_newer_one(registrar):
    registrar.create(name="hasPiece")
    assert registrar.change("hasPart", term="Piece")["name"] == "rel:hasPiece"
    assert registrar.read("hasPiece")["ontology"] == "local"


def test_a_bare_name_that_passes_to_a_namesake_is_warned_of(registrar):
    registrar.create(name="hasAnalytic")
    assert registrar.change("hasAnalytic", term="Clip")["warnings"] == [
        "hasAnalytic will mean local:hasAnalytic from now on, also in scripts and sheets."
    ]


def test_an_old_uri_can_be_followed_through_later_renames(registrar):
    start = registrar.create(name="one")["change"]
    middle = registrar.change("one", name="two")["change"]
    registrar.change("two", name="four", dry_run=True)
    registrar.change("two", name="three")
    assert renames.since(start) == {LOCAL + "one": LOCAL + "three", LOCAL + "two": LOCAL + "three"}
    assert renames.since(middle) == {LOCAL + "two": LOCAL + "three"}


def test_changes_from_before_a_rename_are_undone_under_the_new_name(registrar, api, store):
    store.create("a", "b")
    added = store.link("a hasPart b")
    store.link("a hasPart c")
    deleted = api.write("delete", "t:a", "hasPart", "t:c").json()["change"]
    registrar.change("hasPart", term="Piece")
    for change in (added, deleted):
        assert api.send("post", f"/api/changes/{change}/undo").json()["conflicts"] == []
    assert store.stated() == ["a hasPiece c", "c isPartOf a"]


@pytest.mark.parametrize(
    ("which", "fields"),
    [
        ("hasMember", {"name": "hasFellow"}),
        ("isMemberOf", {"name": "isFellowOf"}),
        ("isPartOf", {"name": "isPieceOf", "hierarchical": False}),
        ("isAnalytic", {"name": "isClipOf"}),
    ],
)
def test_places_and_search_are_after_a_rename_as_a_rebuild_makes_them(registrar, store, which, fields):
    def tables():
        queries = ("parent, child, order_key, member, dependent FROM place", "pid, words FROM search_text")
        return [sorted(sql.rows(f"SELECT {query}")) for query in queries]

    store.link("a hasMember b", "a hasMember c", "a hasPart d", "d hasAnalytic e")
    store.state(Triple("t:c", f"{ISLANDORA}isSequenceNumber", Literal("1")))
    registrar.change(which, **fields)
    renamed = tables()
    derived.rebuild(registry.current())
    assert renamed == tables()
