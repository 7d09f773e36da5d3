"""The order of hits, the words that catalogues really hold, and paging while the store changes."""

import pytest

from tests.libraries import HAS_MODEL, link


def hits(api, text, **more):
    return [row["pid"][2:] for row in api.read_all("/api/search", q=text, **more)]


def test_the_best_hits_come_first_on_every_page(api, store):
    described = {
        "z": ("Trenton", {}),
        "y": ("", {"title": ["TRENTON."]}),
        "x": ("Trenton bridge", {}),
        "w": ("Trenton seen from the river on a winter morning, with the old bridge", {}),
        "v": ("Trentonian", {}),
        "u": ("Mill", {"description": ["Trenton mill, Trenton, near Trenton"]}),
        "t": ("Barn", {"description": ["A barn on the road out of Trenton"]}),
        "s": ("Film", {}),
        "r": ("Shed", {"description": ["From the Trentonian"]}),
    }
    for name, (label, dc) in described.items():
        store.create(name, label=label, dc=dc)
    store.create("clip", label="Trenton")
    store.link("s hasAnalytic clip")
    assert hits(api, "trenton") == hits(api, "trenton", limit=2) == list("yzxwvutsr")
    assert api.read("/api/search", q="trenton", limit=1, count="true")["count"] == 9


def test_the_one_with_just_that_title_is_first_among_many(api, store):
    store.create(*(f"a{number}" for number in range(300)), label="View of Trenton")
    store.create("z", label="Trenton")
    assert hits(api, "Trenton")[0] == "z"
    assert hits(api, "trenton view t:a25")[:2] == ["a25", "a250"]


JAPANESE = "明治時代における東京市の都市計画と交通網の発展に関する歴史的研究及び其の周辺地域への影響についての考察"


@pytest.mark.parametrize(
    ("label", "typed"),
    [
        ("Marina T\ufe20S\ufe21vetaeva", "Tsvetaeva"),
        ("Marina T\u0361Svetaeva", "tsvetaeva"),
        ("Hawai\u02bbi", "Hawaii"),
        ("Hawaii", "Hawai\u02bbi"),
        ("O\u02bcNeil", "O'Neil"),
        ("O'Neil", "O\u2019Neil"),
        ("O'Neil", "neil"),
        ("Gor\u02b9ki\u012d", "Gorkii"),
        ("Qur\u02be\u0101n", "Quran"),
        ("L\u2019histoire", "histoire"),
        ("Col\u00b7lecci\u00f3", "colleccio"),
        ("ประวัติศาสตร์ไทยสมัยอยุธยา", "สมัย"),
        ("ប្រវត្តិសាស្ត្រខ្មែរ", "ខ្មែរ"),
        (JAPANESE, JAPANESE),
        (JAPANESE, "東京"),
        ("東京", "京"),
        ("كِتَـاب", "كتاب"),
    ],
)
def test_catalogues_marks_and_scripts_are_found(api, store, label, typed):
    store.create("wanted", label=label)
    store.create("other", label="都の東 Neal มัสยิด")
    assert hits(api, typed) == ["wanted"]


def test_following_next_while_editing_each_hit_ends_and_meets_each_once(api, store):
    names = [f"p{number}" for number in range(12)]
    store.create(*names, label="Harbor view")
    met, answer = [], api.read("/api/search", q="harbor", limit=5)
    while True:
        for row in answer["results"]:
            met.append(row["pid"][2:])
            api.send("patch", f"/api/objects/{row['pid']}", dc={"description": ["checked " * len(met)]})
        if not answer["next"]:
            break
        answer = api.get(answer["next"]).json()
    assert met == names


def test_filters_and_what_a_hit_says(api, store):
    store.create("map", "photo", label="Harbor")
    store.create("old", label="", dc={"title": ["Harbor"]}, state="Deleted")
    store.link("old isPartOf map", "old isMemberOfCollection all")
    store.state(link("map", HAS_MODEL, "m:map"))
    assert (hits(api, "harbor", model="m:map"), hits(api, "harbor", state="Active")) == (["map"], ["map", "photo"])
    assert api.read("/api/search", q="harbor", state="D")["results"] == [
        {
            "pid": "t:old",
            "label": "",
            "title": "Harbor",
            "state": "Deleted",
            "parents": ["t:all", "t:map"],
            "matched": [],
        }
    ]


@pytest.mark.parametrize("size", [3, 400])
def test_a_word_that_many_annotations_share_costs_no_more_queries(api, store, size, django_assert_max_num_queries):
    store.create(*(f"c{number}" for number in range(size)), label="Flood")
    store.link(*(f"video hasAnalytic c{number}" for number in range(size)))
    with django_assert_max_num_queries(14):
        [hit] = api.read("/api/search", q="flood video")["results"]
    assert (hit["pid"], len(hit["matched"])) == ("t:video", size)
