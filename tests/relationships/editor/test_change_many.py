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
    preview = press(listed, "Preview", {"pair": chosen, "action": "replace", "term": "hasConstituent"})
    assert store.stated() == before
    done = press(preview, "Replace 30 pairs")
    on_book = [statement.split()[1] for statement in store.stated() if statement.startswith("book has")]
    assert (on_book, store.changes()) == (["hasConstituent"] * 30 + ["hasPart"] * 20, 2)
    press(done, "Undo")
    assert store.stated() == before


def test_all_means_every_page_of_the_filter_and_asks_again_if_that_changed(manager, store):
    parts(store, 120)
    listed = manager.get("/collections/t:shelf/?relationship=hasPart")
    preview = press(listed, "Preview", {"all": "1", "action": "delete"})
    store.link("book hasPart late")
    again = press(preview, "Delete 120 pairs")
    assert (again.status_code, store.changes()) == (409, 2)
    press(again, "Delete 121 pairs")
    assert store.stated() == ["book isMemberOf shelf", "shelf hasMember book"]


def test_moved_members_leave_and_shared_ones_stay_with_nothing_doubled(manager, store, api):
    store.link(*(f"m{number} isMemberOfCollection a" for number in range(5)), "m0 isMemberOf b", "m1 isMemberOf c")
    for action, members, button in [("move", "012", "Move 3 pairs"), ("share", "34", "Share 2 pairs")]:
        listed = manager.get("/collections/t:a/?relationship=isMemberOfCollection")
        chosen = ticks(listed, {f"t:m{number}" for number in members})
        press(press(listed, "Preview", {"pair": chosen, "action": action, "target": "t:b"}), button)
    homes = [api.read(f"/api/objects/t:m{number}")["collections"] for number in range(5)]
    assert homes == [["t:b"], ["t:b", "t:c"], ["t:b"], ["t:a", "t:b"], ["t:a", "t:b"]]
    assert len([statement for statement in store.stated() if statement.startswith("b has")]) == 5


def test_pair_that_cannot_move_is_named_and_stays(manager, store):
    store.link("inner isMemberOf a", "other isMemberOf a", "target isMemberOf inner")
    listed = manager.get("/collections/t:a/")
    preview = press(listed, "Preview", {"all": "1", "action": "move", "target": "t:target"})
    assert "below itself" in words(preview)
    press(preview, "Move 1 pair")
    assert {"inner isMemberOf a", "other isMemberOf target"} <= set(store.stated())


def test_other_collection_can_be_named_in_words(manager, store):
    store.link("m isMemberOf a")
    store.create("b", label="Town photographs")
    preview = press(manager.get("/collections/t:a/"), "Preview", {"all": "1", "action": "share", "target": "town"})
    press(preview, "Share 1 pair")
    assert "m isMemberOf b" in store.stated()


def test_nothing_ticked_is_explained(manager, store):
    parts(store, 1)
    assert "Tick at least one pair" in words(press(manager.get("/collections/t:shelf/"), "Preview"))
