"""Listing a parent's children."""

import pytest

from tests import libraries
from tests.libraries import HAS_MODEL, ISL, REL, children, link, put, stock, value
from tests.relationships.api.answers import links_of, refused

PAGES = ["p10", "p2", "p33", "p1"]


@pytest.mark.parametrize("style", libraries.STYLES)
def test_children_come_in_their_own_order_with_positions_on_every_page(api, store, style):
    libraries.teach(store)
    stock(store, style, "parent", PAGES)
    rows = api.read_all("/api/objects/t:parent/children", limit=3)
    assert [(row["pid"][2:], row["position"]) for row in rows] == list(zip(PAGES, [1, 2, 3, 4], strict=True))
    assert children(api, "parent", sort="-order", limit=1) == PAGES[::-1]


@pytest.mark.parametrize(
    ("style", "relationship"),
    [("book", "hasMember"), ("book", "isl:isPageOf"), ("compound", "hasConstituent"), ("chain", "isContainedWithin")],
)
def test_get_lists_them_in_that_order_too(api, store, style, relationship):
    libraries.teach(store)
    stock(store, style, "parent", PAGES)
    assert [end[2:] for _, end, _ in links_of(api, "t:parent", relationship=relationship, limit=3)] == PAGES


def test_get_still_lists_a_link_to_an_absent_child_after_the_others(api, store):
    stock(store, "book", "book", ["b", "a"])
    store.state("book hasMember gone")
    assert [end for _, end, _ in links_of(api, "t:book", relationship="hasMember", limit=1)] == ["t:b", "t:a", "t:gone"]


def test_sorted_by_title_each_keeps_its_position(api, store):
    titles = {"a": "Volume 10", "b": "“volume 2”", "c": "Écluses", "d": ""}
    for name, label in titles.items():
        store.create(name, label=label)
    store.create("e", label="", dc={"title": ["Atlas"]})
    store.link(*(f"set hasPart {name}" for name in "abcde"))
    rows = api.read_all("/api/objects/t:set/children", sort="title", limit=2)
    assert [(row["title"], row["position"]) for row in rows] == [
        ("Atlas", 5),
        ("Écluses", 3),
        ("“volume 2”", 2),
        ("Volume 10", 1),
        ("", 4),
    ]


def test_dates_sort_as_cataloguers_write_them(api, store):
    dates = ["[ca. 1899]", "3 March 1901", "1901-04", "2.5.1901", "12/25/1901", "191u", "undated"]
    for name, date in zip("gfedcba", dates, strict=True):
        store.create(name, dc={"date": [date]})
        store.state(f"{name} isMemberOfCollection all")
    store.create("all")
    assert children(api, "all", sort="date", limit=2) == list("gfedcba")


def test_a_parent_that_keeps_no_order_gives_no_positions_and_sorts_pids_as_people_expect(api, store):
    store.state(*(f"{name} isMemberOfCollection all" for name in PAGES))
    store.create("all")
    rows = api.read("/api/objects/t:all/children")["results"]
    assert [(row["pid"], row["position"]) for row in rows] == [(f"t:p{n}", None) for n in (1, 2, 10, 33)]


def test_equal_numbers_go_by_the_date_of_issue(api, store):
    store.create("paper")
    for name, date in (("a", "1901-03-01"), ("b", "1901-01-01"), ("c", "1901-02-01")):
        store.state(*libraries.newspaper("paper", [name]), value(name, f"{ISL}dateIssued", date))
    assert children(api, "paper") == ["b", "c", "a"]
    put(api, "paper", None, "/order", sort="order")
    assert [dict(libraries.said(store, name))["isSequenceNumber"] for name in "bca"] == ["1", "2", "3"]


def test_filters_and_the_count(api, store):
    store.create("boat", label="Harbor boat")
    store.create("map", label="Harbor map", state="Deleted")
    store.link("all hasCollectionMember boat", "all hasCollectionMember map", "all hasCollectionMember book")
    store.link("book hasPart leaf", "all hasAnalytic clip")
    store.state(link("map", HAS_MODEL, "m:map"), link("boat", f"{REL}hasModel", "m:photo"))
    assert children(api, "all", q="harb") == ["boat", "map"]
    assert children(api, "all", state="deleted") == children(api, "all", model="m:map") == ["map"]
    assert children(api, "all", dependents="true") == ["boat", "map", "book", "clip"]
    answer = api.read("/api/objects/t:all/children", count="true")
    assert answer["count"] == 3
    assert [(row["models"], row["state"], row["has_children"]) for row in answer["results"]] == [
        (["m:photo"], "Active", False),
        (["m:map"], "Deleted", False),
        ([], "Active", True),
    ]
    assert api.read("/api/objects/t:all/children", q="map", count="true")["results"][0]["position"] == 2


def test_a_child_held_by_several_links_counts_once(api, store):
    store.link("a hasPart b", "a hasMember b", "b isMemberOfCollection a")
    assert children(api, "a") == ["b"]


def test_bad_input(api, store):
    store.create("a")
    refused(api.get("/api/objects/t:none/children"), 404, "unknown-object")
    for query in ({"sort": "size"}, {"state": "asleep"}, {"cursor": "x"}, {"model": "no pid"}):
        refused(api.get("/api/objects/t:a/children", query), 400, "invalid")


@pytest.mark.parametrize("size", [3, 300])
def test_the_queries_do_not_grow_with_the_parent(api, store, size, django_assert_max_num_queries):
    stock(store, "book", "book", [f"p{n}" for n in range(size)])
    with django_assert_max_num_queries(11):
        api.read("/api/objects/t:book/children", sort="title")


def test_positions_in_a_large_parent_are_right_in_another_sort_and_after_a_move(api, store, monkeypatch):
    monkeypatch.setattr("relationships.reads.positions.MANY", 10)
    names = [f"p{number * 37 % 100}" for number in range(100)]
    libraries.stock(store, "plain", "book", names)
    for _ in range(2):
        rows = api.read_all("/api/objects/t:book/children", sort="title", limit=30)
        assert {row["pid"]: row["position"] for row in rows} == {f"t:{name}": n for n, name in enumerate(names, 1)}
        libraries.put(api, "book", names[-1:], from_="book", position=1)
        names = [names[-1], *names[:-1]]
