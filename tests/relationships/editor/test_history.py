from tests.forms import press, words


def test_tells_changes_in_sentences_for_the_store_an_object_or_a_key(manager, api, store):
    store.create("a", "b", "c")
    api.write("add", "t:a", "hasPart", "t:b", note="As bound")
    store.link("a hasModel c")
    sentence = "Added the link “A” has part “B”."
    for address, shown in [("/history/", 3), ("/history/?actor=app&kind=key", 1), ("/objects/t:b/history/", 2)]:
        text = words(manager.get(address))
        assert (f"{sentence} As bound" in text, text.count("Undo change")) == (True, shown)
    assert sentence not in words(manager.get("/history/?pid=t:c"))


def test_change_still_names_what_has_been_purged(manager, api, store):
    store.link("a hasPart b")
    api.delete("/api/objects/t:b")
    assert "A t:a has part B t:b" in words(manager.get("/history/1/"))


def test_edited_description_shows_before_and_after(manager, api, store):
    store.create("a")
    api.send("patch", "/api/objects/t:a", label="Atlas")
    assert "Label A Atlas" in words(manager.get("/history/2/"))


def test_undo_lists_what_it_left_alone(manager, api, store):
    store.link("a hasPart b")
    api.write("delete", "t:a", "hasPart")
    store.link("b hasPart a")
    text = words(press(manager.get("/history/2/"), "Undo this change"))
    assert "Nothing was undone" in text
    assert "The link “A” has part “B” was left alone" in text
