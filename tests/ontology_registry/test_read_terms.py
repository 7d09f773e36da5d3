from urllib.parse import quote

import pytest

HAS_PART = "info:fedora/fedora-system:def/relations-external#hasPart"


def test_a_term_has_its_names_inverse_and_flags(api):
    term = api.read("/api/terms/isAnalytic")
    assert term.pop("definition").startswith("This object is an annotation")
    assert term == {
        "absent_ok": False,
        "id": 2,
        "name": "isAnalytic",
        "uri": "info:rucore/relations#isAnalytic",
        "ontology": "rucore",
        "prefix": "Is",
        "term": "Analytic",
        "label": "",
        "inverse": "hasAnalytic",
        "follow_get": True,
        "follow_delete": False,
        "index_independent": False,
        "stored": True,
        "membership": False,
        "hierarchical": True,
        "subject_models": [],
        "object_models": [],
        "at_least": None,
        "at_most": None,
    }


@pytest.mark.parametrize("name", ["hasPart", "Has Part", "HASPART", "rel:hasPart", HAS_PART, f"<{HAS_PART}>"])
def test_any_spelling_finds_the_term(api, name):
    assert api.read(f"/api/terms/{quote(name, safe='')}")["uri"] == HAS_PART


def test_an_unknown_term_is_not_found_and_the_nearest_is_named(api):
    response = api.get("/api/terms/hasPrat")
    assert (response.status_code, response.json()["code"]) == (404, "not-found")
    assert "Did you mean hasPart?" in response.json()["detail"]


@pytest.mark.parametrize("path", ["/api/terms/%00", "/api/ontologies/%00", "/api/ontologies/nope"])
def test_a_name_that_cannot_be_is_not_found(api, path):
    assert api.get(path).status_code == 404


@pytest.mark.parametrize("path", ["/api/terms", "/api/ontologies"])
def test_pages_add_up_to_the_whole_list(api, path):
    assert len(api.read(path, limit=2)["results"]) == 2
    assert api.read_all(path, limit=2) == api.read(path)["results"]


def test_the_list_can_be_kept_to_one_ontology(api):
    assert [term["ontology"] for term in api.read_all("/api/terms", ontology="model", limit=3)] == ["model"] * 4


def test_a_reading_key_cannot_change_the_registry(make_api, store):
    reader = make_api("get")
    assert reader.get("/api/terms").status_code == 200
    for method, path in [
        ("post", "/api/terms"),
        ("patch", "/api/terms/hasPart"),
        ("delete", "/api/terms/hasPart"),
        ("post", "/api/ontologies"),
        ("patch", "/api/ontologies/rel"),
        ("delete", "/api/ontologies/rel"),
    ]:
        assert reader.send(method, path).status_code == 403
    assert store.changes() == 0
