def test_lists_changes_oldest_first_and_outlives_what_they_name(api, store):
    store.link("a hasPart b")
    store.create("c")
    api.delete("/api/objects/t:b?note=Withdrawn")
    first, _, last = api.read_all("/api/changes", limit=1)
    assert (first["id"], first["created"], len(first["added"])) == (1, ["t:a", "t:b"], 2)
    assert (last["purged"], len(last["removed"]), last["note"]) == (["t:b"], 2, "Withdrawn")
    assert last["summary"].startswith("Purged “B”")
    assert [change["id"] for change in api.read_all("/api/changes", pid="t:b", limit=1)] == [1, 3]
    assert [change["id"] for change in api.read_all("/api/changes", after=2)] == [3]


def test_object_that_is_only_pointed_at_has_the_change_too(api, store):
    store.create("a", "b")
    change = store.link("a hasModel b")
    assert api.read("/api/changes", pid="t:b", after=1)["results"][0]["id"] == change


def test_large_change_is_cut_and_paged(api, store):
    store.link(*(f"a hasPart n{number}" for number in range(450)))
    [change] = api.read("/api/changes")["results"]
    assert change["truncated"]
    assert len(change["added"]) + len(change["created"]) == 1000
    added = api.read_all("/api/changes/1", "added", limit=333)
    assert len(added) == len({tuple(statement.values()) for statement in added}) == 900
