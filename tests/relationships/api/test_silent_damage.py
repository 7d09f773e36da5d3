"""Ways in which a write could do harm and still report success."""

import pytest

from relationships.writes.edit import editing
from rucore.formats.records import DcValue
from rucore.objects import storage
from tests.libraries import ISL, value
from tests.relationships.api.answers import links_of
from tests.relationships.health.damage import offers, repair, text
from tests.stores import TESTER, triple

DC = "http://purl.org/dc/elements/1.1/"


def undo(api, change):
    return api.post(f"/api/changes/{change}/undo").json()


def take_half(statement):
    with editing(TESTER, "delete") as edit:
        edit.remove(triple(statement))
    return edit.change_id


def test_no_pid_that_a_statement_or_the_history_names_is_minted(api, store):
    store.state("rucore:1 hasAnalytic rucore:2", "rucore:1 hasDerivation rucore:4/OBJ")
    store.state(value("rucore:1", f"{ISL}isSequenceNumberOfrucore_5", 1))
    store.create("rucore:3")
    api.delete("/api/objects/rucore:3")
    assert [api.send("post", "/api/objects", label="New").json()["pid"] for _ in range(2)] == ["rucore:6", "rucore:7"]


def test_a_new_collection_stays_once_members_are_attached_in_their_old_positions(api, store, manager):
    store.flag("hasCollectionMember", stored=False)
    store.state("m isMemberOfCollection lost")
    created = api.send("post", "/api/objects", pid="t:new", label="New").json()["change"]
    repair(manager, offers(manager, "orphan")[0]["Attach elsewhere"], to="t:new")
    assert [conflict["pid"] for conflict in undo(api, created)["conflicts"]] == ["t:new"]
    assert links_of(api, "t:new") == [("hasCollectionMember", "t:m", "there")]


def test_putting_back_one_half_does_not_bring_back_a_link_deleted_since(api, store):
    store.link("a hasPart b")
    first = take_half("a hasPart b")
    api.write("delete", "t:a", "hasPart", "t:b")
    assert (len(undo(api, first)["conflicts"]), store.stated()) == (1, [])


def test_taking_back_one_half_does_not_end_a_link_that_now_rests_on_it(api, store):
    store.create("b")
    store.state("a hasPart b")
    completed = api.write("add", "t:a", "hasPart", "t:b").json()["change"]
    take_half("a hasPart b")
    assert (len(undo(api, completed)["conflicts"]), store.stated()) == (1, ["b isPartOf a"])


def test_undo_writes_no_statement_that_fedora_refuses_since_its_term_moved(api, store):
    api.send("post", "/api/ontologies", alias="local", namespace="http://example.org/local#")
    api.send("post", "/api/terms", ontology="local", term="relation")
    store.link("a relation b")
    deleted = api.write("delete", "t:a", "relation", "t:b").json()["change"]
    assert api.send("patch", "/api/ontologies/local", namespace=DC).status_code == 200
    assert (len(undo(api, deleted)["conflicts"]), store.stated()) == (1, [])


@pytest.mark.parametrize(
    ("titles", "languages"),
    [(["Paris", "Paris", "Lutetia"], ["en", "fr", ""]), (["Paris", "Paris, ville"], ["en", "fr"]), (["Paris"], ["en"])],
)
def test_editing_a_title_keeps_the_languages(api, store, titles, languages):
    store.create("a")
    with editing(TESTER, "ingest") as edit:
        record = edit.record("t:a")
        edit.put(record, record._replace(dc=(DcValue("title", "Paris", "en"), DcValue("title", "Paris", "fr"))))
    api.send("patch", "/api/objects/t:a", dc={"title": titles})
    assert [(v.value, v.language) for v in storage.load_one("t:a").dc] == list(zip(titles, languages, strict=True))


def test_correcting_a_title_out_of_rels_ext_keeps_its_language(store, manager):
    store.state(text("a", f"{DC}title", "A", language="fr"))
    repair(manager, offers(manager, "invalid")[0]["Correct"])
    assert {(v.value, v.language) for v in storage.load_one("t:a").dc if v.element == "title"} == {
        ("A", ""),
        ("A", "fr"),
    }


def test_a_key_that_cannot_read_gets_no_object_from_a_patch(make_api, store):
    store.create("a", dc={"description": ["private"]})
    assert make_api("ingest").send("patch", "/api/objects/t:a").json() == {
        "pid": "t:a",
        "changed": False,
        "change": None,
    }


def test_a_symmetric_link_between_an_object_s_own_datastreams_is_one_link(api, store):
    store.link("a/ONE hasEquivalent a/TWO")
    assert api.write("delete", "t:a", "hasEquivalent", datastream="RELS-INT").status_code == 200
    assert store.stated() == []


def test_every_one_of_many_predicates_is_on_the_record(store, manager):
    store.state(*(value("a", f"http://example.org/ns#field{number}", f"value {number}!") for number in range(130)))
    shown = manager.get("/objects/t:a/record/").text
    assert [number for number in range(130) if f"value {number}!" not in shown] == []
