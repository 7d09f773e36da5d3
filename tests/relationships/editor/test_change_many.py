import json

from tests.forms import document, press, words


def ticks(response, pids):
    return [value for value in document(response).xpath("//input[@name='pair']/@value") if pids & {*json.loads(value)}]


def parts(store, number):
    store.link("book isMemberOf shelf", *(f"book hasPart p{part}" for part in range(number)))


def test_replaces_thirty_of_fifty_with_one_preview_and_one_undoable_change(manager, store):
    parts(store, 50)
    before, listed = store.stated(), manager.get("/collections/t:shelf/?relationship=hasPart")
    chosen = ticks(listed, {f"t:p{part}" for part in range(30)})
    preview = press(listed, "Replace…", {"pair": chosen, "term": "hasConstituent"})
    assert store.stated() == before
    done = press(preview, "Replace 30 pairs")
    on_book = [statement.split()[1] for statement in store.stated() if statement.startswith("book has")]
    assert (on_book, store.changes()) == (["hasConstituent"] * 30 + ["hasPart"] * 20, 2)
    press(done, "Undo")
    assert store.stated() == before


def test_all_means_every_page_of_the_filter_and_asks_again_if_that_changed(manager, store):
    parts(store, 120)
    listed = manager.get("/collections/t:shelf/?relationship=hasPart")
    preview = press(listed, "Delete the links…", {"all": "1"})
    store.link("book hasPart late")
    again = press(preview, "Delete 120 pairs")
    assert (again.status_code, store.changes()) == (409, 2)
    press(again, "Delete 121 pairs")
    assert store.stated() == ["book isMemberOf shelf", "shelf hasMember book"]


def test_nothing_ticked_is_explained(manager, store):
    parts(store, 1)
    assert "Tick at least one pair" in words(press(manager.get("/collections/t:shelf/"), "Delete the links…"))
