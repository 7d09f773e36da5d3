from tests.forms import press, words


def test_names_all_that_point_at_it_and_looking_changes_nothing(manager, store):
    store.create("a")
    store.state("x hasModel a", "y isPartOf a", "z http://example.org/ns#cites a")
    text = words(manager.get("/objects/t:a/purge/"))
    assert all(f"{name.upper()} t:{name}" in text for name in "xyz")
    assert store.changes() == 2


def test_shows_what_is_kept_and_missing(manager, store):
    store.link("a hasAnalytic clip", "b hasAnalytic clip")
    store.state("a hasAnalytic gone")
    text = words(manager.get("/objects/t:a/purge/"))
    assert "1 shared object will be kept CLIP t:clip Also held by B" in text
    assert "1 already missing" in text
    press(manager.get("/objects/t:a/purge/?shared"), "Purge 2 objects")
    assert store.stated() == []


def test_asks_again_if_the_store_changed_and_can_be_undone(manager, store):
    store.link("a hasAnalytic clip")
    preview = manager.get("/objects/t:a/purge/")
    store.link("a hasAnalytic late")
    before, again = store.stated(), press(preview, "Purge 2 objects")
    assert (again.status_code, store.stated()) == (409, before)
    done = press(again, "Purge 3 objects")
    assert store.stated() == []
    press(done, "Undo")
    assert store.stated() == before


def test_a_purged_object_s_address_says_who_purged_it_and_offers_undo(manager, api, store):
    store.link("a hasPart b")
    api.delete("/api/objects/t:b")
    gone = manager.get("/objects/t:b/")
    assert (gone.status_code, "Purged by app" in words(gone)) == (404, True)
    assert "Is part of A" in words(press(gone, "Undo that change"))
