"""Placing, moving, removing and ordering children."""

import pytest

from relationships.models import Change
from tests import libraries
from tests.libraries import HAS_MODEL, ISL, KR, REL, children, link, page, put, said, stock, value
from tests.relationships.api.answers import refused
from tests.relationships.health.damage import findings


@pytest.fixture
def books(store):
    stock(store, "book", "A", ["a1", "a2", "a3"])
    stock(store, "book", "B", ["b1", "b2"])
    store.create("loose")


def as_page(book, number, label=None):
    return {
        ("isPageOf", book),
        ("isMemberOf", book),
        ("isSequenceNumber", str(number)),
        ("isPageNumber", label or str(number)),
    }


def test_a_page_moves_whole_and_both_books_still_run_from_one(api, store, books):
    answer = put(api, "B", ["a2"], from_="A").json()
    assert (children(api, "A"), children(api, "B")) == (["a1", "a3"], ["b1", "b2", "a2"])
    assert (said(store, "a2"), said(store, "a3")) == (as_page("B", 3), as_page("A", 2))
    assert {s["subject"][-2:] for s in answer["added"] + answer["removed"]} == {"a2", "a3"}
    assert Change.objects.get(pk=answer["change"]).summary == "Moved “A2” from “A” to “B”."


def test_the_history_says_what_was_done(api, store, books):
    told = [
        put(api, "B", ["a1", "a2"], from_="A", position=2),
        put(api, "B", ["b2"], from_="B", position=1),
        put(api, "B", None, "/order", sort="-title"),
        put(api, "B", ["a1", "b1"], "/remove"),
    ]
    assert [Change.objects.get(pk=answer.json()["change"]).summary for answer in told] == [
        "Moved 2 pages from “A” to “B”, at position 2.",
        "Moved “B2” to position 1 of “B”.",
        "Sorted the 4 pages of “B” by title, in reverse.",
        "Took 2 pages out of “B”.",
    ]


def test_a_page_number_follows_only_where_it_was_the_sequence_number(api, store):
    store.create("book")
    store.state(*page("cover", "book", 1, "iv"), *page("first", "book", 2))
    put(api, "book", ["first", "cover"], "/order")
    assert (said(store, "cover"), said(store, "first")) == (as_page("book", 2, "iv"), as_page("book", 1))
    put(api, "book", ["cover", "first"], "/remove")
    assert (said(store, "cover"), said(store, "first")) == ({("isPageNumber", "iv")}, set())


@pytest.mark.parametrize("style", libraries.STYLES)
def test_appending_changes_no_sibling_and_reads_none_but_the_last(api, store, style, django_assert_max_num_queries):
    libraries.teach(store)
    names = [f"p{number}" for number in range(40, 0, -1)]
    stock(store, style, "parent", names)
    store.create("new")
    with django_assert_max_num_queries(45):
        answer = put(api, "parent", ["new"]).json()
    assert children(api, "parent") == [*names, "new"]
    assert ({s["subject"][14:] for s in answer["added"]} <= {"new", "parent"}, answer["removed"]) == (True, [])
    assert set(store.triples()) == set(libraries.STYLES[style]("parent", [*names, "new"]))


def test_numbers_with_gaps_change_only_where_they_must(api, store):
    store.create("book", "new", "newer")
    store.state(*(t for name, number in (("a", 10), ("b", 11), ("c", 30)) for t in page(name, "book", number)))
    put(api, "book", ["new"], position=2)
    put(api, "book", ["a"], "/remove")
    assert [dict(said(store, name))["isSequenceNumber"] for name in ("new", "b", "c")] == ["11", "12", "30"]


@pytest.mark.parametrize("relationship", [None, "isPartOf", "isMemberOf", "isConstituentOf"])
def test_ordering_an_exhibition_never_touches_the_book_that_lent_a_page(api, store, books, relationship):
    store.create("show")
    before = [said(store, name) for name in ("a1", "a2", "a3")]
    put(api, "show", ["loose", "a3"], relationship=relationship)
    assert put(api, "show", ["a3", "loose"], "/order").status_code == 200
    assert (children(api, "show"), children(api, "A")) == (["a3", "loose"], ["a1", "a2", "a3"])
    assert all(was <= said(store, name) for was, name in zip(before, ("a1", "a2", "a3"), strict=True))
    put(api, "show", ["a3"], "/remove")
    assert said(store, "a3") == before[2]


def test_a_page_shown_in_a_second_book_keeps_its_first(api, store, books):
    answer = put(api, "B", ["a2"], position=1).json()
    assert (children(api, "A"), children(api, "B")) == (["a1", "a2", "a3"], ["a2", "b1", "b2"])
    assert said(store, "a2") == as_page("A", 2) | {("isMemberOf", "B"), ("isSequenceNumberOft_B", "1")}
    assert "stays in t:A" in answer["warnings"][0]


def test_a_compound_s_numbers_go_with_its_children_and_with_its_purge(api, store):
    stock(store, "compound", "c1", ["x", "y"])
    stock(store, "compound", "c2", ["z"])
    put(api, "c2", ["x"], from_="c1")
    api.delete("/api/objects/t:c1")
    assert (said(store, "x"), said(store, "y")) == ({("isConstituentOf", "c2"), ("isSequenceNumberOft_c2", "2")}, set())


def test_purging_a_link_of_a_chain_keeps_the_order(api, store):
    libraries.teach(store)
    stock(store, "chain", "box", ["z", "y", "x"])
    api.delete("/api/objects/t:y")
    assert (children(api, "box"), ("follows", "z") in said(store, "x")) == (["z", "x"], True)


def test_an_empty_parent_takes_the_style_that_the_child_comes_from_or_else_membership(api, store, books):
    store.create("C", "shelf")
    put(api, "C", ["a3"], from_="A")
    put(api, "shelf", ["loose"])
    assert said(store, "a3") == as_page("C", 1)
    assert (said(store, "loose"), said(store, "shelf")) == (
        {("isMemberOfCollection", "shelf")},
        {("hasCollectionMember", "loose")},
    )


def test_a_collection_that_states_nothing_is_not_made_to(api, store):
    store.state("x isMemberOfCollection all", "y isMemberOfCollection all")
    store.create("all", "new")
    put(api, "all", ["new"])
    assert (said(store, "new"), said(store, "all")) == ({("isMemberOfCollection", "all")}, set())
    store.flag("hasCollectionMember", stored=False)
    assert "nowhere to keep" in refused(put(api, "all", None, "/order", sort="title"), 400, "invalid")["detail"]


def test_a_parent_with_several_kinds_of_child_keeps_one_order_and_each_kind_s_predicate(api, store):
    libraries.teach(store)
    store.create("p1", "p2", "item")
    store.state(link("vol", f"{KR}hasPage", "p1"), link("vol", f"{KR}hasItem", "item"))
    store.state(*(link(name, HAS_MODEL, "model:page") for name in ("p1", "p2")))
    put(api, "vol", ["p2"], position=2)
    assert [line for line in store.stated() if line.startswith("vol")] == [
        "vol hasPage p1",
        "vol hasPage p2",
        "vol hasItem item",
    ]


def test_leaving_the_parent_that_gives_access_warns_and_is_a_finding(api, store):
    store.link("book isMemberOfCollection open", "other isMemberOfCollection closed")
    store.state(link("book", f"{ISL}inheritXacmlFrom", "open"))
    assert findings("access") == []
    for dry_run in (True, False):
        [warning] = put(api, "closed", ["book"], from_="open", dry_run=dry_run).json()["warnings"]
        assert "“BOOK” still inherits its access policy from “OPEN”" in warning
    assert [(found["pid"], found["related"]) for found in findings("access")] == [("t:book", "t:open")]


def test_the_second_of_two_who_reorder_from_one_list_is_told(api, store, books):
    version = api.read("/api/objects/t:A/children")["version"]
    api.send("patch", "/api/objects/t:a1", label="Retitled")
    assert put(api, "A", ["a3", "a2", "a1"], "/order", version=version).status_code == 200
    for names, route in ((["a2", "a1", "a3"], "/order"), (["loose"], ""), (["a1"], "/remove")):
        refused(put(api, "A", names, route, version=version), 409, "stale")
    assert children(api, "A") == ["a3", "a2", "a1"]


@pytest.mark.parametrize(
    ("parent", "names", "route", "more", "status", "code"),
    [
        ("A", ["loose", "none"], "", {}, 404, "unknown-object"),
        ("none", ["loose"], "", {}, 404, "unknown-object"),
        ("A", ["loose"], "", {"position": 5}, 400, "invalid"),
        ("A", ["a1"], "", {"position": 4, "from_": "A"}, 400, "invalid"),
        ("A", ["loose"], "", {"position": 0}, 400, "invalid"),
        ("A", ["loose", "loose"], "", {}, 400, "invalid"),
        ("A", [], "", {}, 400, "invalid"),
        ("a1", ["A"], "", {}, 409, "loop"),
        ("A", ["A"], "", {}, 400, "self-reference"),
        ("B", ["a1", "loose"], "", {"from_": "A"}, 404, "no-such-link"),
        ("A", ["loose"], "", {"relationship": "hasDerivation"}, 400, "invalid"),
        ("A", ["loose"], "", {"relationship": "hasPages"}, 400, "unknown-term"),
        ("A", ["a1", "a2"], "/order", {}, 400, "invalid"),
        ("A", ["a1", "a2", "a3", "loose"], "/order", {}, 400, "invalid"),
        ("A", None, "/order", {}, 400, "invalid"),
        ("A", ["a1", "none"], "/remove", {}, 404, "unknown-object"),
    ],
)
def test_bad_input_changes_nothing(api, store, books, parent, names, route, more, status, code):
    before = store.stated()
    refused(put(api, parent, names, route, **more), status, code)
    assert store.stated() == before


def test_repeats_and_dry_runs_save_nothing(api, store, books):
    changes = store.changes()
    answers = [put(api, "A", ["a1"]), put(api, "A", ["a2"], position=2), put(api, "A", ["loose"], "/remove")]
    answers.append(put(api, "A", ["a1", "a2", "a3"], "/order"))
    assert [answer.json()["changed"] for answer in answers] == [False] * 4
    dry = put(api, "B", ["a1"], from_="A", dry_run=True).json()
    assert (dry["changed"], dry["change"], store.changes()) == (True, None, changes)
    assert dry["added"] == put(api, "B", ["a1"], from_="A").json()["added"]


def test_a_move_needs_the_right_to_delete_too(make_api, books):
    refused(put(make_api("add"), "B", ["a1"], from_="A"), 403, "forbidden")


def test_a_move_is_not_undone_into_numbers_given_out_since(api, store, books):
    change = put(api, "B", ["a3"], from_="A").json()["change"]
    put(api, "A", ["loose"])
    before = store.stated()
    answer = api.post(f"/api/changes/{change}/undo").json()
    assert (answer["changed"], len(answer["conflicts"]), store.stated()) == (False, 1, before)


def test_a_stray_number_does_not_count_in_a_new_place(api, store):
    store.link("set hasPart x", "set hasPart y")
    store.state(value("stray", f"{ISL}isSequenceNumber", 1))
    put(api, "set", ["stray"])
    assert children(api, "set") == ["x", "y", "stray"]


def test_more_children_than_one_look_up_takes(api, store, monkeypatch):
    monkeypatch.setattr("relationships.writes.edit.STEPS_IN_A_PART", 500)
    names = [f"p{number}" for number in range(1_100)]
    stock(store, "book", "A", names)
    stock(store, "plain", "B", ["b"])
    before = store.stated()
    change = put(api, "B", names[20:], from_="A", position=1).json()["change"]
    assert (children(api, "A"), children(api, "B", limit=1000)) == (names[:20], [*names[20:], "b"])
    assert link("p20", f"{REL}isPartOf", "B") in store.triples()
    assert (api.post(f"/api/changes/{change}/undo").json()["conflicts"], store.stated()) == ([], before)
