import pytest

from tests.ontology_registry.conftest import LOCAL


def test_a_new_ontology_is_listed(registrar, api):
    registrar.ontology("maps", " https://example.org/maps/ ", title="Maps")
    row = {"alias": "maps", "namespace": "https://example.org/maps/", "title": "Maps"}
    assert api.read("/api/ontologies")["results"][-1] == api.read("/api/ontologies/maps") == row


@pytest.mark.parametrize(
    ("alias", "namespace", "status"),
    [
        ("two words", "https://example.org/a#", 400),
        ("http", "https://example.org/a#", 400),
        ("a" * 41, "https://example.org/a#", 400),
        ("maps", "example.org/a#", 400),
        ("maps", "https://example.org/a b#", 400),
        ("maps", f"https://example.org/{'a' * 500}#", 400),
        ("LOCAL", "https://example.org/a#", 409),
        ("maps", LOCAL, 409),
    ],
)
def test_a_bad_or_taken_alias_or_namespace_is_refused(registrar, api, alias, namespace, status):
    registrar.ontology(alias, namespace, status)
    assert len(api.read("/api/ontologies")["results"]) == 4


def test_a_namespace_with_no_separator_is_warned_of(registrar):
    assert "https://example.org/mapshasPart" in registrar.ontology("maps", "https://example.org/maps")["warnings"][0]


def test_a_new_alias_renames_no_statement(registrar, store):
    store.link("a hasAnalytic b")
    assert registrar.change_ontology("rucore", alias="ru")["rewritten"] == 0
    assert registrar.read("ru:hasAnalytic")["ontology"] == "ru"


def test_a_new_namespace_is_previewed_and_then_rewrites_every_term(registrar, store):
    registrar.pair("hasTranscript", "isTranscriptOf")
    store.link("a hasTranscript b")
    assert registrar.change_ontology("local", namespace="urn:x:", dry_run=True)["rewritten"] == 2
    assert store.triples()[0].predicate == LOCAL + "hasTranscript"
    assert registrar.change_ontology("local", namespace="urn:x:")["rewritten"] == 2
    assert [triple.predicate for triple in store.triples()] == ["urn:x:hasTranscript", "urn:x:isTranscriptOf"]


def test_no_statement_moves_twice_when_one_namespace_begins_with_the_other(registrar, store):
    for name in ("page", "old_page", "old_old_page"):
        registrar.create(name=name)
    store.state("a page b", "a old_page c", "a old_old_page d")
    before = store.stated()
    for namespace in (LOCAL + "old_", LOCAL):
        assert registrar.change_ontology("local", namespace=namespace)["rewritten"] == 3
        assert store.stated() == before


def test_a_reserved_namespace_is_refused(registrar):
    registrar.create(name="hasTranscript")
    view = "info:fedora/fedora-system:def/view#"
    assert registrar.change_ontology("local", 400, namespace=view)["code"] == "reserved-predicate"


def test_an_ontology_is_deleted_with_its_terms_unless_one_is_in_use(registrar, api, store):
    registrar.pair("hasTranscript", "isTranscriptOf")
    store.link("a hasAnalytic b")
    assert api.delete("/api/ontologies/rucore").json()["count"] == 2
    assert api.delete("/api/ontologies/local").status_code == 204
    assert {term["ontology"] for term in api.read_all("/api/terms")} == {"rel", "model", "rucore"}
