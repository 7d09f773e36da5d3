import pytest

from ontology_registry.models import Ontology
from rucore.formats.triples import Triple
from tests.forms import press, words
from tests.ontology_registry.ontology_files import MAPS

PAIR = {"term": "Inset", "definition": "A map within this one.", "inverse-term": "Inset Of"}
NEW_ONTOLOGY = {"ontology": "+", "alias": "maps", "namespace": MAPS}


@pytest.fixture
def create(admin):
    return lambda fields: press(admin.get("/registry/terms/new/"), "Create", fields)


def test_one_form_makes_an_ontology_and_a_pair_as_one_change(create, api, store):
    assert "Created the ontology maps" in words(create(NEW_ONTOLOGY | PAIR | {"inverse-hierarchical": "on"}))
    assert store.changes() == 1
    terms = api.read_all("/api/terms", ontology="maps")
    assert [(term["uri"], term["inverse"], term["hierarchical"]) for term in terms] == [
        (MAPS + "hasInset", "isInsetOf", False),
        (MAPS + "isInsetOf", "hasInset", True),
    ]


@pytest.mark.parametrize(("chosen", "inverse"), [("", None), ("=", "hasInset"), ("free", "hasModel")])
def test_the_inverse_may_be_none_itself_or_a_free_term(create, api, chosen, inverse):
    create({"term": "Inset", "inverse": api.read("/api/terms/hasModel")["uri"] if chosen == "free" else chosen})
    assert api.read("/api/terms/hasInset")["inverse"] == inverse


@pytest.mark.parametrize(("unstored", "stated"), [("stored", "b isInsetOf a"), ("inverse-stored", "a hasInset b")])
def test_either_half_may_be_unstored(create, store, unstored, stated):
    create(PAIR | {unstored: None})
    store.link("a hasInset b")
    assert store.stated() == [stated]


@pytest.mark.parametrize(
    ("fields", "said"),
    [
        ({"inverse-term": ""}, "required"),
        ({"inverse-term": "Inset?"}, "cannot name a relationship"),
        ({"inverse-lead": "Has", "inverse-term": "Inset"}, "already a term maps:hasInset"),
        ({"namespace": "maps"}, "is not a namespace"),
        ({"alias": "rel"}, "already an ontology rel"),
        ({"stored": None, "inverse-stored": None}, "must be stored"),
        ({"hierarchical": "on", "inverse-hierarchical": "on"}, "would lie below the other"),
    ],
)
def test_a_mistake_saves_no_part_and_keeps_what_was_typed(create, store, fields, said):
    answer = create(NEW_ONTOLOGY | PAIR | fields)
    assert (answer.status_code, store.changes(), Ontology.objects.count()) == (422, 0, 3)
    assert said in words(answer)
    assert PAIR["definition"] in words(answer)


def test_follow_delete_is_explained_even_if_ticked_after_another_preview(create, api, store):
    namesake = create(PAIR | {"term": "Part"})
    assert "hasPart already means rel:hasPart" in words(namesake)
    cautioned = press(namesake, "Confirm and save", {"follow_delete": "on"})
    assert "purging A will purge B too" in words(cautioned)
    assert store.changes() == 0
    press(cautioned, "Confirm and save")
    assert api.read("/api/terms/rucore:hasPart")["follow_delete"]


def test_a_predicate_in_use_is_registered_as_it_is(admin, store):
    uri = "http://islandora.ca/ontology/relsext#isPageOf"
    store.state(Triple("t:a", uri, "t:b"))
    press(admin.get("/registry/terms/new/", {"uri": uri}), "Create")
    assert store.stated() == ["a isPageOf b"]
    assert Ontology.objects.last().alias == "islandora"
    assert "already registered" in words(admin.get("/registry/terms/new/", {"uri": uri}, follow=True))
