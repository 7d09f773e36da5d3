import pytest

from relationships.models import Change

URI = "https://example.org/relations#hasTranscript"


@pytest.mark.parametrize(
    "naming",
    [
        {"prefix": "Has", "term": "Transcript"},
        {"prefix": " has ", "term": "transcript"},
        {"prefix": None, "term": "has transcript"},
        {"name": "hasTranscript"},
        {"name": "local:hasTranscript"},
        {"uri": URI},
        {"prefix": "Has", "term": "Transcript", "name": "hasTranscript", "uri": URI},
    ],
)
def test_a_term_may_be_named_in_any_of_its_ways(registrar, naming):
    made = registrar.create(**naming)
    assert (made["name"], made["uri"], made["warnings"]) == ("hasTranscript", URI, [])


def test_a_uri_finds_its_ontology(registrar, api):
    assert api.send("post", "/api/terms", uri=URI).json()["ontology"] == "local"


@pytest.mark.parametrize(
    ("fields", "code", "said"),
    [
        ({}, "invalid", "needs a term"),
        ({"term": "9lives"}, "invalid", "starts with a letter"),
        ({"term": "a/b"}, "invalid", "cannot name a relationship"),
        ({"term": "x" * 201}, "invalid", "at most 200"),
        ({"term": "x", "name": "y"}, "invalid", "says otherwise"),
        ({"uri": "https://elsewhere.example/x"}, "invalid", "does not begin with"),
        ({"term": "x", "ontology": "nope"}, "invalid", "no ontology “nope”"),
        ({"term": "x", "inverse": "nope"}, "unknown-term", "“nope”"),
        ({"term": "x", "definition": "a\x0bb"}, "invalid", "U+000B"),
        ({"term": "x", "stored": False}, "invalid", "must be stored"),
        ({"term": "x", "inverse": "x", "hierarchical": True}, "invalid", "its own inverse"),
        ({"term": "x", "folow_get": True}, "invalid", "Did you mean follow_get?"),
        ({"term": "state", "ontology": "model"}, "reserved-predicate", "Fedora keeps"),
    ],
)
def test_a_bad_term_is_refused_with_the_cause_and_leaves_nothing(registrar, api, fields, code, said):
    before = api.read("/api/terms")
    problem = registrar.create(400, **fields)
    assert problem["code"] == code
    assert said in problem["detail"]
    assert api.read("/api/terms") == before


def test_a_term_cannot_be_made_twice(registrar):
    registrar.create(name="hasTranscript")
    assert registrar.create(409, prefix="Has", term="Transcript")["code"] == "exists"


def test_two_ontologies_cannot_spell_one_uri(registrar):
    registrar.create(name="old_name")
    registrar.ontology("old", "https://example.org/relations#old_")
    assert registrar.create(409, ontology="old", name="name")["code"] == "exists"


def test_naming_an_inverse_pairs_both(registrar, store):
    registrar.pair("hasTranscript", "isTranscriptOf")
    assert registrar.read("hasTranscript")["inverse"] == "isTranscriptOf"
    store.link("a hasTranscript b")
    assert store.stated() == ["a hasTranscript b", "b isTranscriptOf a"]


def test_a_term_that_names_itself_is_symmetric(registrar, store):
    assert registrar.create(name="pairsWith", inverse="pairsWith")["inverse"] == "pairsWith"
    store.link("a pairsWith b")
    assert store.stated() == ["a pairsWith b", "b pairsWith a"]


def test_a_later_namesake_is_warned_of_and_called_by_its_alias(registrar):
    made = registrar.create(name="haspart")
    assert made["name"] == "local:haspart"
    assert made["warnings"] == ["haspart already means rel:hasPart, so this term is called local:haspart."]
    assert registrar.read("haspart")["ontology"] == "rel"
    assert registrar.read("local:Has Part")["ontology"] == "local"


def test_namesakes_are_found_in_any_alphabet(registrar):
    registrar.create(name="überarbeitet")
    assert registrar.create(name="Überarbeitet", ontology="rucore")["warnings"]


def test_a_dry_run_answers_the_same_and_saves_nothing(registrar, api, store):
    changes = store.changes()
    tried = registrar.create(200, name="hasTranscript", dry_run=True)
    assert (tried["uri"], tried["change"]) == (URI, None)
    assert (api.get("/api/terms/hasTranscript").status_code, store.changes()) == (404, changes)


def test_a_form_body_works_like_json(registrar, api):
    made = api.post("/api/terms", {"ontology": "local", "name": "hasTranscript", "follow_get": "true"}).json()
    assert (made["follow_get"], made["stored"], made["index_independent"]) == (True, True, True)


def test_the_history_says_who_made_it_and_why(registrar):
    change = Change.objects.get(pk=registrar.create(name="hasTranscript", note="For oral histories")["change"])
    assert (change.actor, change.note) == ("app", "For oral histories")
    assert change.summary == "Created the term local:hasTranscript."
