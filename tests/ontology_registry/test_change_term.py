import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from ontology_registry import registry
from ontology_registry.revisions import revising, term_row
from rucore.errors import Refusal
from tests.stores import TESTER


def test_only_the_fields_given_change(registrar):
    before = registrar.read("hasPart")
    registrar.change("hasPart", follow_get=True, definition="Two\r\nlines")
    assert registrar.read("hasPart") == before | {"follow_get": True, "definition": "Two\nlines"}


def test_sending_back_what_was_read_changes_nothing(registrar):
    assert registrar.change("hasPart", **registrar.read("hasPart"))["change"] is None


def test_turning_on_follow_delete_says_what_it_will_mean(registrar, store):
    store.state("b isPartOf a", "c isPartOf a")
    [warning] = registrar.change("hasPart", follow_delete=True, dry_run=True)["warnings"]
    assert "where A “has part” B, purging A will purge B too" in warning
    assert "2 statements" in warning
    assert not registrar.read("hasPart")["follow_delete"]


def test_follow_delete_on_the_upward_half_points_to_the_other(registrar):
    assert "turn FollowDelete on for hasPart instead" in registrar.change("isPartOf", follow_delete=True)["warnings"][1]


@pytest.mark.parametrize(("which", "inverse"), [("hasPage", "isPageOf"), ("isPageOf", "hasPage")])
def test_pairing_says_if_follow_delete_will_reach_more_statements(registrar, store, which, inverse):
    registrar.create(name="hasPage", follow_delete=True)
    registrar.create(name="isPageOf")
    store.link("b isPageOf a")
    [warning] = registrar.change(which, inverse=inverse)["warnings"]
    assert "where B “is page of” A, purging A will purge B" in warning
    assert registrar.change(which, definition="A leaf.")["warnings"] == []


def test_what_was_read_of_one_term_is_not_saved_onto_another(registrar):
    assert "cannot be changed" in registrar.change("hasPart", 400, id=registrar.read("hasMember")["id"])["detail"]


def test_taking_an_inverse_off_frees_both(registrar):
    registrar.change("hasPart", inverse=None)
    assert registrar.read("isPartOf")["inverse"] is None


def test_a_new_inverse_frees_the_old_one(registrar):
    registrar.create(name="isPieceOf")
    registrar.change("hasPart", inverse="isPieceOf")
    assert [registrar.read(name)["inverse"] for name in ("isPieceOf", "isPartOf")] == ["hasPart", None]


@pytest.mark.parametrize(("taken", "said"), [("isMemberOf", "inverse of hasMember"), ("hasEquivalent", "own inverse")])
def test_a_term_is_not_taken_from_its_partner(registrar, taken, said):
    assert said in registrar.change("hasPart", 409, inverse=taken)["detail"]
    assert registrar.read("hasPart")["inverse"] == "isPartOf"


def test_one_half_of_a_pair_must_be_stored(registrar):
    registrar.change("hasPart", stored=False)
    assert "must be stored" in registrar.change("isPartOf", 400, stored=False)["detail"]


def test_an_unstored_half_that_loses_its_inverse_is_stored_again(registrar):
    registrar.change("hasPart", stored=False)
    assert registrar.change("isPartOf", inverse=None)["warnings"] == [
        "hasPart loses its inverse, so it is stored from now on."
    ]
    assert registrar.read("hasPart")["stored"]


def test_both_halves_cannot_be_hierarchical(registrar):
    assert "below the other" in registrar.change("hasPart", 400, hierarchical=True)["detail"]


def test_a_row_read_before_the_lock_does_not_undo_anothers_change(registrar):
    early = term_row("hasPart")
    registrar.change("hasPart", follow_get=True)
    with revising(TESTER) as revision:
        revision.save_term(early, definition="Reworded")
    assert registrar.read("hasPart")["follow_get"]


def test_a_row_read_before_the_lock_does_not_bring_a_deleted_term_back(registrar):
    early = term_row("hasSubset")
    registrar.delete("hasSubset")
    with pytest.raises(Refusal, match="just been deleted"), revising(TESTER) as revision:
        revision.save_term(early, definition="Reworded")


NAMES = st.sampled_from(["hasPart", "isPartOf", "hasEquivalent", "hasSubset", "isSubsetOf"])


@settings(max_examples=15)
@given(st.lists(st.tuples(NAMES, st.none() | NAMES, st.booleans()), min_size=3, max_size=6))
def test_inverses_stay_mutual_and_stored_whatever_is_tried(api, steps):
    for name, inverse, stored in steps:
        assert api.send("patch", f"/api/terms/{name}", inverse=inverse, stored=stored).status_code in (200, 400, 409)
        terms = registry.current().by_uri
        for term in terms.values():
            assert term.inverse is None or terms[term.inverse].inverse == term.uri
            assert term.stored or terms[term.inverse].stored


@pytest.mark.parametrize("which", ["local:cites", "cites"])
def test_a_term_whose_inverse_is_its_namesake_is_sent_back_unchanged(registrar, which):
    registrar.create(name="cites", ontology="rel")
    registrar.create(name="cites", inverse="rel:cites")
    read = registrar.read(which)
    assert registrar.change(which, **read)["change"] is None
    assert registrar.read(which) == read
    assert read["inverse"] not in (None, read["name"])
