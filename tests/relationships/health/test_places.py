"""Findings about places and rules, and their repairs."""

import pytest

from relationships.writes.edit import editing
from tests import libraries
from tests.libraries import HAS_MODEL, ISL, REL, UVA, link, said, stock, value
from tests.relationships.health.damage import findings, found, offers, repair, verify
from tests.stores import TESTER


@pytest.fixture
def torn(api, store):
    """A page of which only isMemberOf has been moved."""
    libraries.teach(store)
    stock(store, "book", "A", ["a1", "a2", "a3"])
    stock(store, "book", "B", ["b1", "b2"])
    api.write("delete", "t:a2", "isMemberOf", "t:A")
    api.write("add", "t:a2", "isMemberOf", "t:B")


@pytest.mark.parametrize(
    ("label", "a", "b"),
    [("Finish the move", ["a1", "a3"], ["b1", "b2", "a2"]), ("Put back", ["a1", "a2", "a3"], ["b1", "b2"])],
)
def test_a_split_page_is_found_and_made_whole_either_way(torn, store, manager, label, a, b):
    assert found("split") == ["a2 isPageOf A"]
    repair(manager, offers(manager, "split")[0][label])
    assert (set(store.triples()), findings()) == ({*libraries.book("A", a), *libraries.book("B", b)}, [])


def test_a_page_that_an_exhibition_also_shows_is_not_split(store):
    stock(store, "book", "A", ["a1"])
    store.link("a1 isMemberOf show")
    assert findings("split") == []


def test_a_chain_that_leads_into_another_parent_is_split_and_a_fork_is_unclear(store):
    libraries.teach(store)
    stock(store, "chain", "box", ["a", "b"])
    stock(store, "chain", "other", ["x"])
    store.state(
        link("x", f"{UVA}follows", "b"), link("c", f"{UVA}isContainedWithin", "box"), link("c", f"{UVA}follows", "a")
    )
    assert (found("split"), found("order")) == (["x follows b"], ["box follows c"])


@pytest.mark.parametrize("held", ["p{} isMemberOf book", "book hasPart p{}", f"p{{}} {ISL}isPageOf book"])
def test_a_tie_is_seen_however_the_children_are_held(store, held):
    store.create("book", "p1", "p2")
    store.state(
        held.format(1),
        "p2 isPartOf book",
        *(value(name, f"{ISL}isSequenceNumber", n) for name, n in (("p1", "2"), ("p2", "02"))),
    )
    assert [finding["pid"] for finding in findings("order")] == ["t:book"]


def test_a_number_left_behind_is_removed_by_default(store):
    stock(store, "compound", "c2", ["x"])
    store.state(value("x", f"{ISL}isSequenceNumberOft_c1", 4))
    assert [finding["detail"] for finding in findings("leftover")] == ["t:x has a number for t:c1, but is not in it."]
    verify("--repair", "leftover")
    assert set(store.triples()) == set(libraries.compound("c2", ["x"]))


def test_unlinking_from_an_absent_compound_leaves_no_number(store):
    store.state(*libraries.compound("gone", ["x"]))
    verify("--repair", "dangling")
    assert store.triples() == []


def test_a_live_child_whose_every_parent_is_deleted_is_found_and_can_be_moved(store, manager):
    store.create("gone", "dead", state="Deleted")
    store.link("kid isPartOf gone", "dead isPartOf gone", "shared isPartOf gone", "shared isPartOf live")
    assert found("deleted-parent") == found("deleted-parent", "--pid", "t:kid") == ["kid isPartOf gone"]
    repair(manager, offers(manager, "deleted-parent")[0]["Move elsewhere"], to="t:live")
    assert said(store, "kid") == {("isPartOf", "live")}


def test_access_inherited_from_further_up_is_no_finding(store):
    store.link("leaf isPartOf book", "book isMemberOfCollection all")
    store.state(link("leaf", f"{ISL}inheritXacmlFrom", "all"))
    assert findings("access") == []


def test_content_models_are_never_unlinked_whichever_predicate_names_them(store):
    stated = [link("a", f"{REL}hasModel", "afmodel:Thesis"), link("a", "http://example.org/ns/content-model", "cm:1")]
    store.state(*stated)
    verify("--repair", "dangling")
    assert (store.triples(), findings("dangling")) == (stated, [])


def test_a_half_that_was_removed_on_purpose_is_never_written_again(store, manager):
    store.link("member isMemberOfCollection old")
    with editing(TESTER, "pull") as edit:
        edit.remove(link("member", f"{REL}isMemberOfCollection", "old"))
    verify("--repair", "missing-inverse")
    [finding] = findings("missing-inverse")
    assert (store.stated(), "another program" in finding["detail"]) == (["old hasCollectionMember member"], True)
    assert [list(row) for row in offers(manager, "missing-inverse")] == [["Remove"]]


def test_broken_rules_are_found_from_either_half(store):
    store.create("book", "lone", "map")
    store.state(
        *(link(name, HAS_MODEL, "m:page") for name in ("good", "twice", "lone", "astray")),
        link("book", HAS_MODEL, "m:book"),
    )
    store.state(
        "good isPartOf book", "book hasPart map", "astray isPartOf map", "twice isPartOf book", "b2 hasPart twice"
    )
    store.state(link("b2", HAS_MODEL, "m:book"))
    store.flag("isPartOf", subject_models=["m:page"], object_models=["m:book"], at_least=1, at_most=1)
    assert found("rule") == ["astray isPartOf map", "lone isPartOf None", "map isPartOf book", "twice isPartOf None"]
