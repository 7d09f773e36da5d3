"""Merging a duplicate into a survivor."""

from tests import libraries
from tests.libraries import HAS_MODEL, ISL, children, link, said, stock, value
from tests.relationships.api.answers import refused

NOTE = "http://example.org/local#note"


def merge(api, survivor, duplicate, **more):
    return api.send("post", f"/api/objects/t:{survivor}/merge", duplicate=f"t:{duplicate}", **more)


def test_the_survivor_gets_every_link_from_both_directions_and_the_merge_can_be_undone(api, store):
    store.link("open hasCollectionMember first", "open hasCollectionMember dup", "open hasCollectionMember last")
    store.link("closed hasCollectionMember keep", "closed hasCollectionMember dup", "dup hasEquivalent keep")
    store.link("dup hasAnalytic clip", "keep hasPart k1", "dup hasPart d1")
    store.state("note isAnnotationOf dup", "dup hasPart absent", link("dup", HAS_MODEL, "m:other"))
    before = store.stated()
    assert merge(api, "keep", "dup", dry_run=True).json()["changed"]
    assert store.stated() == before

    change = merge(api, "keep", "dup").json()["change"]
    assert [children(api, name) for name in ("open", "closed", "keep")] == [
        ["first", "keep", "last"],
        ["keep"],
        ["k1", "d1"],
    ]
    assert said(store, "keep") == {
        *[("isMemberOfCollection", "open"), ("isMemberOfCollection", "closed"), ("hasAnalytic", "clip")],
        *[("hasPart", "k1"), ("hasPart", "d1"), ("hasPart", "absent")],
    }
    assert (said(store, "note"), said(store, "clip")) == ({("isAnnotationOf", "keep")}, {("isAnalytic", "keep")})
    assert api.get("/api/objects/t:dup").status_code == 404
    assert (api.post(f"/api/changes/{change}/undo").json()["conflicts"], store.stated()) == ([], before)


def test_numbers_that_name_the_duplicate_are_renamed_and_go_on_from_the_survivor_s(api, store):
    stock(store, "compound", "keep", ["k"])
    stock(store, "compound", "dup", ["z", "y"])
    merge(api, "keep", "dup")
    assert set(store.triples()) == set(libraries.compound("keep", ["k", "z", "y"]))


def test_a_better_scan_takes_a_page_s_very_number(api, store):
    store.create("book", "scan")
    store.state(
        *(t for name, number in (("a", 10), ("dup", 20), ("c", 30)) for t in libraries.page(name, "book", number))
    )
    merge(api, "scan", "dup")
    assert {t for t in store.triples() if t.subject == "t:scan"} == set(libraries.page("scan", "book", 20))


def test_the_survivor_keeps_its_own_values_and_access_and_is_told_what_is_dropped(api, store):
    store.state(value("keep", NOTE, "ours"), value("dup", NOTE, "theirs"), value("dup", f"{NOTE}2", "only here"))
    store.state(value("dup", f"{ISL}isViewableByRole", "anyone"))
    [warning] = merge(api, "keep", "dup").json()["warnings"]
    assert said(store, "keep") == {("note", "ours"), ("note2", "only here")}
    assert warning.startswith("2 statements of t:dup will not be carried over: is viewable by role, note.")


def test_bad_input_changes_nothing(api, make_api, store):
    store.link("top hasPart middle", "middle hasPart bottom")
    store.create("broken")
    store.break_document("broken")
    before = store.stated(), store.changes()
    refused(merge(api, "top", "top"), 400, "invalid")
    refused(merge(api, "top", "none"), 404, "unknown-object")
    refused(merge(api, "bottom", "top"), 409, "loop")
    refused(merge(api, "top", "broken"), 409, "unreadable")
    refused(merge(make_api("add,purge", "weak"), "top", "middle"), 403, "forbidden")
    assert (store.stated(), store.changes()) == before
