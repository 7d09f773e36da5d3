"""Searches that the first objects do not satisfy."""

import pytest

from relationships.reads import search
from rucore.objects import text_index


@pytest.fixture
def recordings(store):
    """Twelve recordings with an annotation each. Both words are common, and meet only in the last two."""
    for number in range(12):
        store.create(f"film{number}", label="River" if number % 2 or number == 10 else "Plain")
        store.create(f"clip{number}", label="Bridge" if number % 2 == 0 or number == 11 else "Plain")
        store.link(f"film{number} hasAnalytic clip{number}")


def test_a_search_that_has_compared_enough_goes_on_at_the_next_page(api, recordings, monkeypatch):
    monkeypatch.setenv("RUCORE_MAX_SEARCH_OBJECTS", "2")
    monkeypatch.setattr(search, "_JUDGED_AT_ONCE", 2)
    first = api.read("/api/search", q="river bridge")
    assert (first["results"], bool(first["next"])) == ([], True)
    assert [hit["pid"] for hit in api.read_all("/api/search", q="river bridge")] == ["t:film10", "t:film11"]


def test_the_page_offers_to_go_on(manager, recordings, monkeypatch):
    monkeypatch.setenv("RUCORE_MAX_SEARCH_OBJECTS", "2")
    monkeypatch.setattr(search, "_JUDGED_AT_ONCE", 2)
    page = manager.get("/search/", {"q": "river bridge"}).text
    assert "goes on looking" in page
    assert 'rel="next"' in page


@pytest.mark.parametrize("beginnings", [False, True])
@pytest.mark.parametrize("common", [[], ["t"], ["t", "riv", "river"]])
def test_which_words_are_taken_for_common_never_changes_what_matches(recordings, monkeypatch, beginnings, common):
    monkeypatch.setattr(text_index, "_NEARBY", 1)

    def matches(word, limit):
        found = text_index.matches(["t", word], beginnings=beginnings, after=0, limit=limit, common=common)
        return [pid for _, pid in found]

    rivers = [f"t:film{number}" for number in (1, 3, 5, 7, 9, 10, 11)]
    assert matches("river", 100) == rivers
    assert matches("river", 1) == rivers[:1]
    assert matches("riv", 100) == rivers * beginnings
