"""Rules on terms, held by every way of writing a new link."""

import pytest

from tests.libraries import HAS_MODEL, link, put
from tests.relationships.api.answers import refused


@pytest.fixture(autouse=True)
def ruled(store):
    store.state(*(link(name, HAS_MODEL, f"m:{name[:-1]}") for name in ("page1", "page2", "book1", "book2", "map1")))
    store.flag("isPartOf", subject_models=["m:page"], object_models=["m:book"], at_most=1)
    store.link("page1 isPartOf book1")


@pytest.mark.parametrize(
    ("part", "whole", "why"),
    [("map1", "book1", "t:map1 has m:map"), ("page2", "map1", "must point at"), ("page1", "book2", "at most 1 link")],
)
def test_a_breach_is_refused_from_either_end_and_by_placing(api, store, part, whole, why):
    for answer in (
        api.write("add", f"t:{part}", "isPartOf", f"t:{whole}"),
        api.write("add", f"t:{whole}", "hasPart", f"t:{part}"),
        put(api, whole, [part], relationship="isPartOf"),
    ):
        assert why in refused(answer, 409, "rule")["detail"]


def test_a_batch_counts_its_own_steps(api):
    def batch(*steps):
        operations = [
            {"action": a, "pid": "t:page1", "relationship": "isPartOf", "related": f"t:{b}"} for a, b in steps
        ]
        return api.send("post", "/api/relationship/batch", operations=operations)

    assert refused(batch(("delete", "book1"), ("add", "book2"), ("add", "book1")), 409, "rule")["operation"] == 2
    assert batch(("delete", "book1"), ("add", "book2")).status_code == 200


def test_a_move_and_a_new_object_with_its_model_fit(api):
    assert put(api, "book2", ["page1"], from_="book1").status_code == 200
    links = [{"relationship": "isPartOf", "related": "t:book1"}, {"relationship": "hasModel", "related": "m:page"}]
    assert api.send("post", "/api/objects", label="New", relationships=links).status_code == 201


def test_an_undo_that_would_break_a_rule_is_a_conflict(api):
    deleted = api.write("delete", "t:page1", "isPartOf", "t:book1").json()["change"]
    api.write("add", "t:page1", "isPartOf", "t:book2")
    [conflict] = api.post(f"/api/changes/{deleted}/undo").json()["conflicts"]
    assert "at most 1 link" in conflict["detail"]


def test_a_breach_that_was_loaded_comes_back_with_an_undo(api, store):
    store.state("map1 isPartOf book1")
    before = store.stated()
    purged = api.delete("/api/objects/t:map1").json()["change"]
    assert (api.post(f"/api/changes/{purged}/undo").json()["conflicts"], store.stated()) == ([], before)
