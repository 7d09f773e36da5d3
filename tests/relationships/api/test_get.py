import pytest

from rucore.formats.triples import Literal, Triple
from tests.relationships.api.answers import links_of, refused

GET = "/api/relationship/get"
OTHER = "http://example.org/ns#other"


def test_describes_what_follow_get_reaches(api, store):
    store.link("video hasAnalytic clip", "video hasPart reel")
    answer = api.read(GET, pid="t:video")
    assert (answer["pid"], answer["label"], answer["next"]) == ("t:video", "VIDEO", None)
    assert answer["relationships"][0] == {
        "relationship": "hasAnalytic",
        "predicate": "info:rucore/relations#hasAnalytic",
        "subject": "t:video",
        "datastream": "RELS-EXT",
        "related": "t:clip",
        "related_label": "CLIP",
        "literal": None,
        "datatype": None,
        "language": None,
        "held": "both",
        "incoming": False,
        "missing": False,
        "object": {
            "pid": "t:clip",
            "label": "CLIP",
            "state": "Active",
            "dc": {"title": ["CLIP"], "identifier": ["t:clip"]},
        },
    }
    assert answer["relationships"][1]["object"] is None
    assert api.read(GET, pid="t:video", depth=0)["relationships"][0]["object"] is None


def test_depth_expands_each_object_once(api, store):
    store.link("video hasAnalytic clip", "clip hasAnalytic remark")
    clip = api.read(GET, pid="t:video", depth=5)["relationships"][0]["object"]
    back, onward = (row["object"] for row in clip["relationships"])
    assert (back["pid"], "relationships" in back) == ("t:video", False)
    assert [row["related"] for row in onward["relationships"]] == ["t:clip"]
    assert "RUCORE_MAX_GET_DEPTH" in refused(api.get(GET, {"pid": "t:video", "depth": 6}), 400, "limit")["detail"]


def test_says_when_it_stops_expanding(api, store, monkeypatch):
    monkeypatch.setenv("RUCORE_MAX_GET_OBJECTS", "2")
    store.link(*(f"video hasAnalytic clip{number}" for number in range(3)))
    answer = api.read(GET, pid="t:video")
    assert answer["truncated"]
    assert [bool(row["object"]) for row in answer["relationships"]] == [True, True, False]


def test_flipping_follow_get_holds_at_once(api, store):
    store.link("a hasPart b")
    store.flag("hasPart", follow_get=True)
    assert api.read(GET, pid="t:a")["relationships"][0]["object"]["pid"] == "t:b"


def test_own_statements_come_first_then_those_that_others_hold(api, store):
    store.state("z isPartOf a", "a hasPart y", "a hasPart gone", "y hasDerivation a", "a isDerivationOf y")
    assert links_of(api, "t:a") == [
        ("hasPart", "t:y", "here"),
        ("hasPart", "t:gone", "here"),
        ("isDerivationOf", "t:y", "both"),
        ("hasPart", "t:z", "there"),
    ]
    assert [row["missing"] for row in api.read(GET, pid="t:a")["relationships"]] == [False, True, False, False]
    assert [related for _, related, _ in links_of(api, "t:a", relationship="Has Part")] == ["t:y", "t:gone", "t:z"]


def test_term_with_no_inverse_shows_as_incoming(api, store):
    store.link("a hasModel b")
    [row] = api.read(GET, pid="t:b")["relationships"]
    assert (row["relationship"], row["subject"], row["related"]) == ("hasModel", "t:b", "t:a")
    assert (row["held"], row["incoming"]) == ("there", True)
    assert store.stated() == ["a hasModel b"]


def test_unknown_predicates_show_and_literals_are_never_taken_for_pids(api, store):
    store.create("book")
    store.state(f"page {OTHER} book", Triple("t:page", OTHER, Literal("t:book")))
    rows = api.read(GET, pid="t:page")["relationships"]
    assert [(row["relationship"], row["related"], row["literal"]) for row in rows] == [
        (OTHER, "t:book", None),
        (OTHER, None, "t:book"),
    ]
    assert links_of(api, "t:book") == [(OTHER, "t:page", "there")]


@pytest.mark.parametrize(
    ("asked", "related"),
    [
        ({"pid": "t:a"}, ["t:b", "t:c", "t:d"]),
        ({"pid": "t:a", "datastream": "RELS-EXT"}, ["t:b"]),
        ({"pid": "t:a", "datastream": "RELS-INT"}, ["t:c", "t:d"]),
        ({"pid": "t:a", "datastream": "Y"}, ["t:d"]),
        ({"pid": "t:a/X"}, ["t:c"]),
    ],
)
def test_datastream_narrows_the_answer(api, store, asked, related):
    store.state("a hasPart b", "a/X hasPart c", "d isPartOf a/Y")
    assert [row["related"] for row in api.read(GET, **asked)["relationships"]] == related


@pytest.mark.parametrize(
    ("query", "status", "code"),
    [
        ({"pid": "t:gone"}, 404, "unknown-object"),
        ({"pid": ["t:a", "t:b"]}, 400, "invalid"),
        ({"limit": 1001}, 400, "limit"),
        ({"limit": 0}, 400, "invalid"),
        ({"depth": -1}, 400, "invalid"),
        ({"cursor": "nonsense"}, 400, "invalid"),
        ({"relationship": "nonsense"}, 400, "unknown-term"),
        ({"relationshp": "hasPart"}, 400, "invalid"),
    ],
)
def test_bad_input(api, store, query, status, code):
    store.create("a")
    refused(api.get(GET, {"pid": "t:a"} | query), status, code)
