import random
from contextlib import suppress

import pytest

from ontology_registry.models import RegistryStep
from ontology_registry.revisions import revising, term_row
from ontology_registry.undoing import undo
from relationships.models import Change
from rucore.errors import Refusal
from tests.forms import press
from tests.ontology_registry.conftest import LOCAL
from tests.stores import TESTER


def undone(change):
    return [conflict.detail for conflict in undo(TESTER, change)[1]]


def last_change():
    return Change.objects.latest("pk").pk


def test_only_the_fields_that_the_change_set_go_back(registrar):
    change = registrar.change("hasPart", follow_delete=True, at_most=3)["change"]
    registrar.change("hasPart", definition="Later.")
    assert undone(change) == []
    term = registrar.read("hasPart")
    assert (term["follow_delete"], term["at_most"], term["definition"]) == (False, None, "Later.")
    assert Change.objects.latest("pk").undoes == change

    assert undone(last_change()) == []
    assert registrar.read("hasPart")["at_most"] == 3


def test_a_field_changed_since_leaves_the_whole_term_alone(registrar, store):
    change = registrar.change("hasPart", follow_delete=True, at_most=3)["change"]
    registrar.change("hasPart", at_most=4)
    changes = store.changes()
    [conflict] = undone(change)
    assert "rel:hasPart has been changed since: Greatest number of links." in conflict
    assert (registrar.read("hasPart")["follow_delete"], store.changes()) == (True, changes)


def test_a_rename_goes_back_with_all_its_statements(registrar, store):
    store.link("a hasPart b", "a hasMember c")
    change = registrar.change("hasPart", name="hasPiece")["change"]
    store.link("a hasPiece d")
    assert undone(change) == []
    assert store.stated()[:3] == ["a hasPart b", "a hasMember c", "a hasPart d"]


def test_a_rename_onto_other_statements_is_not_taken_apart(registrar, store):
    registrar.create(name="cites")
    store.state("a cites b", f"a {LOCAL}quotes c")
    [conflict] = undone(registrar.change("cites", name="quotes")["change"])
    assert "would be taken along" in conflict
    assert store.stated() == ["a quotes b", "a quotes c"]


def test_a_new_term_goes_unless_links_were_made_with_it(registrar, store):
    store.state(f"a {LOCAL}cites b")
    registering, making = (registrar.create(name=name)["change"] for name in ("cites", "quotes"))
    store.link("a quotes b")
    assert undone(registering) == []
    assert "Links by local:quotes have been added since." in undone(making)[0]
    assert store.stated() == [f"a {LOCAL}cites b", "a quotes b"]
    assert "It still has terms." in undone(1)[0]


def test_a_deleted_half_comes_back_paired_unless_its_place_is_taken(registrar):
    registrar.change("hasPart", stored=False)
    before = [registrar.read(name) for name in ("hasPart", "isPartOf")]
    registrar.delete("isPartOf")
    assert undone(last_change()) == []
    assert [registrar.read(name) for name in ("hasPart", "isPartOf")] == before

    registrar.delete("isPartOf")
    deletion = last_change()
    registrar.create(name="isPartOf", ontology="rel")
    assert "There is already a term rel:isPartOf." in undone(deletion)[0]
    assert registrar.read("hasPart")["inverse"] is None


def test_an_undo_keeps_the_rule_that_one_half_is_stored(registrar):
    registrar.change("hasPart", stored=False)
    change = registrar.change("hasPart", stored=True)["change"]
    registrar.change("isPartOf", stored=False)
    assert "must be stored" in undone(change)[0]


def test_a_change_from_before_undo_or_a_limited_actor_is_refused(registrar):
    with pytest.raises(Refusal, match="some collections"):
        undo(TESTER._replace(within=("t:maps",)), 1)
    RegistryStep.objects.all().delete()
    with pytest.raises(Refusal, match="before the registry kept"):
        undone(1)


@pytest.mark.parametrize("seed", range(4))
def test_undoing_any_changes_leaves_sound_pairs_and_all_in_reverse_restores_the_start(api, store, seed):
    chance, names = random.Random(seed), ["hasPart", "isPartOf", "hasSubset", "isSubsetOf", "hasPiece", "hasEquivalent"]
    store.link("a hasPart b")
    start = api.read_all("/api/terms"), store.triples()
    for _ in range(30):
        with suppress(Refusal):
            if chance.random() < 0.25 and store.changes() > 1:
                undone(chance.randint(2, last_change()))
                continue
            with revising(TESTER) as revision:
                term, other = term_row(chance.choice(names)), chance.choice(names)
                fields = [{"stored": False}, {"hierarchical": True}, {"inverse": None}, {"prefix": "", "term": other}]
                if chance.random() < 0.15:
                    revision.delete_term(term)
                else:
                    revision.save_term(term, **chance.choice(fields) if seed % 2 else {"inverse": term_row(other)})
        terms = {term["name"]: term for term in api.read_all("/api/terms")}
        assert all(terms[term["inverse"]]["inverse"] == name for name, term in terms.items() if term["inverse"])
    for change in range(last_change(), 1, -1):
        assert undone(change) == []
    assert (api.read_all("/api/terms"), store.triples()) == start


def test_the_route_and_the_button_after_a_save_undo_a_rename(registrar, api, make_api, admin, store):
    store.link("a hasPart b")
    path = f"/api/changes/{registrar.change('hasPart', name='hasPiece')['change']}/undo"
    assert make_api("add,delete,ingest,purge", "other").send("post", path).status_code == 403
    assert api.send("post", path).json()["conflicts"] == []
    assert "changed since" in api.send("post", path).json()["conflicts"][0]["detail"]

    form = admin.get(f"/registry/terms/{registrar.read('hasPart')['id']}/")
    press(press(press(form, "Save", {"term": "Bit"}), "Confirm and save"), "Undo")
    assert store.stated() == ["a hasPart b", "b isPartOf a"]
    assert api.read("/api/objects/t:a/children")["results"][0]["pid"] == "t:b"
