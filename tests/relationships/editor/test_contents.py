"""A parent's contents, and changing them from a selection or a pasted list."""

import pytest

from rucore.access import people
from tests import libraries
from tests.forms import document, press, words
from tests.sites import PASSWORD


def listed(response):
    return [pid.removeprefix("t:") for pid in document(response).xpath("//input[@name='pid']/@value")]


def contents(client, parent, query=""):
    return client.get(f"/objects/t:{parent}/contents/?{query}")


def ticked(names):
    return [f"t:{name}" for name in names]


@pytest.fixture
def shelf(store):
    store.create("a", label="Volume 10", dc={"date": ["1902"]})
    store.create("b", label="", dc={"title": ["Volume 9"], "date": ["1910"]}, state="Inactive")
    store.create("c", label="Index", dc={"date": ["1899"]}, state="Deleted")
    store.link(*(f"{name} isMemberOf shelf" for name in "abc"))


@pytest.mark.parametrize(
    ("query", "expected"),
    [("sort=title", "cba"), ("sort=-date", "bac"), ("q=volume&sort=date", "ab"), ("state=Deleted", "c")],
)
def test_sorts_and_filters(manager, shelf, query, expected):
    assert listed(contents(manager, "shelf", query)) == list(expected)


def test_a_parent_opens_on_its_contents_with_states_marked_and_titles_for_empty_labels(manager, shelf):
    text = words(manager.get("/objects/t:shelf/"))
    for shown in ["Contents (3)", "3 objects", "Volume 9 t:b Inactive", "Index t:c Deleted", "SHELF 3 inside"]:
        assert shown in text
    assert "Deleted" in words(manager.get("/collections/t:shelf/"))


def test_objects_with_no_parent_are_listed(manager, store, shelf):
    store.create("alone", "orphan")
    store.state("orphan isMemberOf gone")
    assert listed(manager.get("/loose/")) == ["alone", "orphan", "shelf"]
    assert "3 objects" in words(manager.get("/loose/"))


def test_a_new_collection_shows_while_it_is_empty(manager, shelf):
    press(manager.get("/objects/new/?parent=t:shelf&kind=collection"), "Create", {"label": "Maps"})
    assert "Maps 0 inside" in words(manager.get("/"))
    assert "Nothing is in this yet" in words(manager.get("/objects/rucore:1/"))


@pytest.mark.parametrize("style", libraries.STYLES)
def test_moves_ticked_children_in_list_order_and_undo_puts_them_back(manager, api, store, style):
    libraries.teach(store)
    libraries.stock(store, style, "old", "abcd")
    libraries.stock(store, style, "new", "xyz")
    before = store.stated()
    given = {"pid": ticked("c"), "kept": "t:b", "target": "t:new", "position": "2"}
    preview = press(contents(manager, "old"), "Move there…", given)
    assert "1 X t:x 2 B t:b 3 C t:c 4 Y t:y 5 Z t:z" in words(preview)
    assert store.stated() == before
    done = press(preview, "Move 2 objects")
    assert (listed(done), libraries.children(api, "old")) == (list("xbcyz"), ["a", "d"])
    press(done, "Undo")
    assert store.stated() == before


def test_a_position_is_asked_again_if_the_book_has_changed(manager, api, store):
    libraries.stock(store, "plain", "book", "abc")
    preview = press(contents(manager, "book"), "Move there…", {"pid": ticked("c"), "position": "1"})
    store.link("book hasPart late")
    again = press(preview, "Move 1 object")
    assert (again.status_code, libraries.children(api, "book")) == (409, [*"abc", "late"])
    assert listed(press(again, "Move 1 object")) == [*"cab", "late"]


def test_all_that_match_means_every_page_of_the_filter(manager, api, store):
    store.link(*(f"{kind}{number} isMemberOf a" for kind in ("map", "plan") for number in range(130)))
    preview = press(contents(manager, "a", "q=map"), "Take out…", {"all": "1"})
    press(preview, "Take out 130 objects")
    assert sorted(libraries.children(api, "a")) == sorted(f"plan{number}" for number in range(130))


@pytest.mark.parametrize(
    ("button", "given", "told"),
    [
        ("Add there…", {"target": "t:a"}, "Tick at least one"),
        ("Add there…", {"pid": ["t:inner"]}, "Say where"),
        ("Add there…", {"pid": ["t:inner"], "target": "t:leaf"}, "below itself"),
        ("Move there…", {"pid": ["t:inner"], "position": "first"}, "not a position"),
        ("Relate the two", {"pid": ["t:inner"]}, "You ticked 1"),
    ],
)
def test_a_bad_selection_is_explained_on_the_list_that_it_came_from(manager, store, button, given, told):
    store.link("inner isMemberOf a", "leaf isMemberOf inner")
    before, answer = store.stated(), press(contents(manager, "a"), button, given)
    assert told in words(answer)
    assert (listed(answer), store.stated()) == (["inner"], before)


@pytest.mark.parametrize(
    "pasted",
    ["t:x\nt:y", "\ufeff t:x \r\n\r\ninfo:fedora/t:y\r\nt:x", '"t:x", "t:y"', "t:x\tA title\nt:y\tAnother", "X\nY"],
)
def test_a_pasted_list_is_read_as_people_paste_it(manager, store, pasted):
    libraries.stock(store, "plain", "book", "ab")
    store.create("x", "y")
    preview = press(manager.get("/objects/t:book/contents/add/"), "Preview", {"objects": pasted, "position": "2"})
    assert listed(press(preview, "Add 2 objects")) == list("axyb")


def test_a_list_with_strangers_names_each_and_keeps_what_was_typed(manager, store):
    store.create("book", "x")
    answer = press(manager.get("/objects/t:book/contents/add/"), "Preview", {"objects": "t:x\nt:gone\nzebra"})
    assert "no object t:gone" in words(answer)
    assert "Nothing matches" in words(answer)
    assert (document(answer).xpath("//textarea/text()"), store.stated()) == (["t:x\nt:gone\nzebra"], [])


def test_a_new_page_is_made_like_the_others(manager, store):
    libraries.teach(store)
    libraries.stock(store, "book", "book", "ab")
    store.state(*(libraries.link(name, libraries.HAS_MODEL, "pageCModel") for name in "ab"))
    press(manager.get("/objects/new/?parent=t:book"), "Create", {"label": "Plate", "pid": "t:new", "position": "2"})
    assert listed(contents(manager, "book")) == ["a", "new", "b"]
    assert {("isPageOf", "book"), ("isSequenceNumber", "2"), ("hasModel", "pageCModel")} <= libraries.said(store, "new")


def test_pickers_for_a_collection_offer_collections_first(manager, store):
    store.create("map", label="Harbour")
    store.create("maps", label="Charts of the harbour")
    store.link("map isMemberOf maps")
    for flag, expected in [("", ["t:map", "t:maps"]), ("&parents", ["t:maps", "t:map"])]:
        assert document(manager.get(f"/search/suggest/?name=a&a=harbour{flag}")).xpath("//@data-pick") == expected


def test_a_hit_shows_its_parent_type_and_matching_words(manager, store):
    store.create("map", label="Harbour", dc={"description": ["Soundings off the Lighthouse"], "type": ["Map"]})
    store.link("map isMemberOf charts")
    answer = manager.get("/search/?q=harb+lighth")
    assert "1 result for “harb lighth”" in words(answer)
    assert "Harbour t:map Description: Soundings off the Lighthouse CHARTS Map" in words(answer)
    assert document(answer).xpath("//mark/text()") == ["Harbour", "Lighthouse"]


def test_an_order_is_offered_only_where_the_site_can_keep_one(manager, store):
    store.create("shelf")
    store.state("a isMemberOfCollection shelf", "b isMemberOfCollection shelf")
    assert "Make this their order" in words(contents(manager, "shelf", "sort=date"))
    store.flag("hasCollectionMember", stored=False)
    assert "order" not in words(contents(manager, "shelf", "sort=date"))


def test_a_limited_manager_is_offered_changes_only_within_reach(client, store):
    store.link("a isMemberOf mine", "b isMemberOf theirs")
    person = people.create_person("ann", "manager", PASSWORD, ["t:mine"])
    client.force_login(person, "django.contrib.auth.backends.ModelBackend")
    for offer in ("Add objects", "Move there", "Purge…", "Edit description"):
        assert (offer in words(contents(client, "mine")), offer in words(contents(client, "theirs"))) == (True, False)
    refused = press(contents(client, "mine"), "Move there…", {"pid": ["t:a"], "target": "t:theirs"})
    assert "“THEIRS” (t:theirs) is outside the collections that ann may change" in words(refused)


def test_a_merge_is_previewed_either_way_round_and_asked_again_if_stale(manager, store):
    store.link("keep isMemberOf shelf", "twin isMemberOf other", "twin hasPart page")
    preview = manager.get("/objects/t:keep/merge/?duplicate=twin")
    assert "Stays KEEP t:keep Is purged TWIN t:twin" in words(preview)
    store.link("twin hasPart late")
    again = press(preview, "Merge and purge the duplicate")
    assert again.status_code == 409
    assert listed(press(again, "Merge and purge the duplicate")) == ["page", "late"]
    assert manager.get("/objects/t:keep/merge/?duplicate=t:keep").status_code == 422
