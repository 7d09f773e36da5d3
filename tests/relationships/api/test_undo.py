import pytest

from tests.relationships.api.answers import links_of, refused


def undo(api, change):
    response = api.post(f"/api/changes/{change}/undo")
    assert response.status_code == 200, response.content
    return response.json()


def test_puts_back_the_very_halves_and_places(api, store):
    store.create("b")
    store.state("a hasPart b", "a hasPart c", "d isPartOf a")
    before = store.stated()
    deleted = api.write("delete", "t:a", "hasPart", all=True).json()["change"]
    api.write("add", "t:a", "hasModel", "t:m")
    answer = undo(api, deleted)
    assert (len(answer["added"]), answer["conflicts"]) == (3, [])
    assert store.stated() == [*before[:2], "a hasModel m", before[2]]


def test_undoing_twice_changes_nothing_and_an_undo_can_be_undone(api, store):
    store.create("a", "b")
    added = store.link("a hasPart b")
    undone = undo(api, added)["change"]
    assert (undo(api, added)["changed"], store.stated()) == (False, [])
    undo(api, undone)
    assert store.stated() == ["a hasPart b", "b isPartOf a"]


def test_statement_whose_place_is_taken_goes_last_and_paging_misses_none(api, store):
    store.link("a hasPart b", "a hasPart c")
    deleted = api.write("delete", "t:a", "hasPart", "t:b").json()["change"]
    undo(api, deleted)
    api.write("replace", "t:a", "hasPart", "t:b", new_relationship="hasMember")
    undo(api, deleted)
    listed = [(name, related) for name, related, _ in links_of(api, "t:a", limit=1)]
    assert listed == [("hasMember", "t:b"), ("hasPart", "t:c"), ("hasPart", "t:b")]


def test_brings_a_purge_back_whole(api, store):
    store.create("clip", dc={"description": ["The flood"]})
    store.link("video hasAnalytic clip", "video isMemberOf voices", "other hasModel video/THUMB")
    before = store.stated(), api.read("/api/objects/t:video"), api.read("/api/objects/t:clip")
    undo(api, api.delete("/api/objects/t:video").json()["change"])
    assert (store.stated(), api.read("/api/objects/t:video"), api.read("/api/objects/t:clip")) == before
    assert api.read("/api/search", q="flood")["results"][0]["pid"] == "t:video"


@pytest.mark.parametrize(
    ("later", "why"),
    [
        (lambda api: api.write("add", "t:b", "hasPart", "t:a"), "below itself"),
        (lambda api: api.delete("/api/objects/t:b"), "purged since"),
    ],
)
def test_link_that_cannot_return_is_a_conflict_and_the_rest_is_undone(api, store, later, why):
    store.link("a hasPart b", "a hasPart c")
    deleted = api.write("delete", "t:a", "hasPart", all=True).json()["change"]
    later(api)
    [conflict] = undo(api, deleted)["conflicts"]
    assert why in conflict["detail"]
    assert "a hasPart c" in store.stated()
    assert not {"a hasPart b", "b isPartOf a"} & set(store.stated())


@pytest.mark.parametrize(
    "later",
    [
        lambda api: api.write("add", "t:b", "hasPart", "t:a"),
        lambda api: api.write("replace", "t:a", "hasDerivation", new_relationship="hasMember"),
        lambda api: api.write("delete", "t:a", "hasDerivation"),
    ],
)
def test_replacement_is_undone_whole_or_not_at_all(api, store, later):
    store.link("a hasPart b", "c hasPart d")
    steps = [
        {"action": "replace", "pid": pid, "relationship": "hasPart", "new_relationship": "hasDerivation"}
        for pid in ("t:a", "t:c")
    ]
    replaced = api.send("post", "/api/relationship/batch", operations=steps).json()["change"]
    later(api)
    before = store.stated()
    assert [conflict["pid"] for conflict in undo(api, replaced)["conflicts"]] == ["t:a"]
    assert store.stated() == [*before[:-2], "c hasPart d", "d isPartOf c"]


def test_link_that_is_gone_already_is_listed(api, store):
    store.create("a", "b")
    added = store.link("a hasPart b")
    api.write("replace", "t:a", "hasPart", new_relationship="hasMember")
    answer = undo(api, added)
    assert (answer["changed"], len(answer["conflicts"])) == (False, 1)


def test_never_links_or_removes_a_new_object_that_took_a_purged_pid(api, store):
    store.create("clip")
    store.link("video hasAnalytic clip")
    deleted = api.write("delete", "t:video", "hasAnalytic").json()["change"]
    api.delete("/api/objects/t:clip")
    store.create("clip")
    for change in (deleted, 1):
        answer = undo(api, change)
        assert (answer["changed"], len(answer["conflicts"])) == (False, 1)


def test_old_loop_comes_back_unless_a_flag_may_have_made_it_one(api, store):
    store.state("a isPartOf b", "b isPartOf a", "a isDerivationOf b", "b isDerivationOf a")
    assert undo(api, api.write("delete", "t:a", "isPartOf").json()["change"])["conflicts"] == []
    store.state("c isDerivationOf d", "d isDerivationOf c")
    deleted = api.write("delete", "t:c", "isDerivationOf").json()["change"]
    store.flag("isDerivationOf", hierarchical=True)
    assert "below itself" in undo(api, deleted)["conflicts"][0]["detail"]


def test_link_that_was_completed_since_is_left_whole(api, store):
    store.create("a", "b")
    stated = store.state("a hasPart b")
    store.link("a hasPart b")
    assert len(undo(api, stated)["conflicts"]) == 1
    assert len(store.stated()) == 2


@pytest.mark.parametrize(
    "later",
    [
        lambda api: api.send("patch", "/api/objects/t:a", label="Edited"),
        lambda api: api.write("add", "t:b", "hasModel", "t:a"),
    ],
)
def test_created_object_stays_once_edited_or_linked(api, store, later):
    store.create("a", "b", "c")
    later(api)
    assert "t:a" in [conflict["pid"] for conflict in undo(api, 1)["conflicts"]]
    assert [api.get(f"/api/objects/t:{name}").status_code for name in "ac"] == [200, 404]


def test_description_returns_unless_edited_again(api, store):
    store.create("a")
    first, second = (api.send("patch", "/api/objects/t:a", label=label).json()["change"] for label in ("B", "C"))
    assert len(undo(api, first)["conflicts"]) == 1
    assert undo(api, second)["conflicts"] == undo(api, first)["conflicts"] == []
    assert api.read("/api/objects/t:a")["label"] == "A"


def test_purged_object_never_overwrites_a_new_one_of_its_pid(api, store):
    store.link("a hasPart b")
    purged = api.delete("/api/objects/t:a").json()["change"]
    store.create("a", label="Newcomer")
    assert undo(api, purged)["conflicts"][0]["pid"] == "t:a"
    assert (api.read("/api/objects/t:a")["label"], store.stated()) == ("Newcomer", [])


def test_needs_the_rights_of_the_reverse_steps(make_api, store):
    store.create("a", "b")
    added = store.link("a hasPart b")
    refused(make_api("add,get", "adder").post(f"/api/changes/{added}/undo"), 403, "forbidden")
    deleter = make_api("delete", "deleter")
    refused(deleter.post("/api/changes/1/undo"), 403, "forbidden")
    assert undo(deleter, added)["changed"]


@pytest.mark.parametrize("change", [7, 10**30])
def test_unknown_change(api, change):
    refused(api.post(f"/api/changes/{change}/undo"), 404, "not-found")
