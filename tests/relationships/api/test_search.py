import pytest

from tests.relationships.api.answers import refused


def found(api, text, **more):
    return {hit["pid"]: hit["matched"] for hit in api.read_all("/api/search", q=text, **more)}


@pytest.fixture(params=["hasAnalytic", "hasSupplement"])
def video(store, request):
    store.create("video", label="A ferry pilot remembers")
    store.create("clip", label="Clip", dc={"description": ["The flood of 1955"]})
    store.link(f"video {request.param} clip", "video isMemberOfCollection voices")
    return request.param


def test_dependent_s_words_find_its_host_and_say_so(api, video):
    assert found(api, "flood") == found(api, "ferry flood") == {"t:video": ["t:clip"]}
    assert found(api, "ferry") == {"t:video": []}
    assert found(api, "ferry drought") == {}


def test_dependent_is_found_by_pid_or_when_asked_for(api, video):
    assert next(iter(found(api, "info:fedora/t:clip"))) == "t:clip"
    assert "t:clip" in found(api, "flood", dependents=True)


def test_dependent_stands_alone_once_it_has_no_host(api, video):
    api.write("delete", "t:video", video, "t:clip")
    assert found(api, "flood") == {"t:clip": []}


def test_flipping_the_flag_holds_at_once(api, store):
    store.link("book hasPart page")
    assert found(api, "page") == {"t:page": []}
    store.flag("isPartOf", index_independent=False)
    assert found(api, "page") == {"t:book": ["t:page"]}


def test_dependent_counts_in_its_host_s_collection(api, store, video):
    store.create("elsewhere", label="Another flood")
    assert found(api, "flood", collection="t:voices") == {"t:video": ["t:clip"]}
    assert api.read("/api/collections")["results"] == [{"pid": "t:voices", "label": "VOICES", "members": 2}]
    refused(api.get("/api/search", {"q": "flood", "collection": "t:gone"}), 404, "unknown-object")


@pytest.mark.parametrize(
    "text", ["cafe", "CAFÉ", "cafe\u0301", "caf", "lodz stras", "O'Neil", "東京", "москв", "1,955"]
)
def test_ignores_case_and_accents_and_matches_beginnings(api, store, text):
    store.create("a", label="Café on Łódź Straße, O’Neil, 東京都 Москва 1,955")
    store.create("b", label="Decaf")
    assert list(found(api, text)) == ["t:a"]


@pytest.mark.parametrize("text", ["", " ", '"', "*", "a OR", "NEAR(x y)", "x & !y:*", "' --", "%", "\\", "-x"])
def test_query_syntax_is_only_text(api, store, text):
    store.create("b", label="Plain")
    assert found(api, text) == {}


def test_follows_edits_at_once(api, store):
    store.create("a", label="Before", dc={"date": ["1900"]})
    api.send("patch", "/api/objects/t:a", label="After")
    assert (found(api, "before"), found(api, "after")) == ({}, {"t:a": []})
