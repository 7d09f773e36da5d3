"""Repairs from the Health pages: each is previewed, is one change, and can be undone."""

import pytest

from ontology_registry import registry
from relationships.health import repairs
from relationships.models import Change
from rucore.formats.namespaces import DC, REL, VIEW, XSD
from rucore.formats.triples import Literal, Triple
from rucore.objects import storage
from tests.relationships.health.damage import (
    PAGE_OF,
    SEQUENCE,
    confirm,
    findings,
    found,
    make_unreadable,
    numbered,
    offers,
    page_of,
    preview,
    repair,
    text,
    undo_change,
    verify,
    words,
)

OTHER = "http://example.org/terms#cites"


def test_a_preview_shows_the_statements_and_saves_nothing(store, manager):
    store.create("b")
    store.state("a hasPart b")
    assert "Add B t:b is part of A t:a" in words(manager.get("/health/missing-inverse/complete/"))
    assert store.stated() == ["a hasPart b"]


def test_a_confirmed_repair_keeps_its_note_and_offers_undo(store, manager):
    store.state("a hasPart x")
    url = "/health/dangling/unlink/"
    previewed = manager.get(url)
    assert "only part of the repository" in words(previewed)
    after = manager.get(confirm(manager, url, previewed, note="Gone for good").url)
    change = Change.objects.latest("id")
    assert (change.actor, change.action, change.note) == ("manager", "repair", "Gone for good")
    assert f"/history/{change.pk}/undo/" in after.text


def test_a_preview_that_is_out_of_date_is_shown_again(store, manager):
    store.state("a hasPart x", "b hasPart x")
    url = "/health/dangling/unlink/"
    previewed = manager.get(url)
    store.state("c hasPart x")
    again = confirm(manager, url, previewed)
    assert (again.status_code, len(store.stated())) == (409, 3)
    assert confirm(manager, url, again).status_code == 302
    assert store.stated() == []


def test_confirming_twice_changes_nothing_more(store, manager):
    store.state("a hasPart x")
    url = "/health/dangling/unlink/"
    previewed = manager.get(url)
    confirm(manager, url, previewed)
    changes = store.changes()
    assert "nothing left to repair" in words(manager.get(confirm(manager, url, previewed).url))
    assert store.changes() == changes


def test_only_ticked_findings_are_repaired_and_no_tick_repairs_none(store, manager):
    store.state("a hasPart x", "a hasPart y", "b hasPart x")
    keys = page_of(manager.get("/health/dangling/")).xpath("//input[@name='finding']/@value")
    url = "/health/dangling/unlink/"
    assert "Tick at least one" in words(manager.post(url, {"ticked": 1}, follow=True))
    confirm(manager, url, manager.post(url, {"ticked": 1, "finding": keys[1:]}))
    assert store.stated() == ["a hasPart x"]


def test_all_links_to_one_absent_object_are_pointed_at_another_in_their_places(store, manager):
    store.create("new")
    store.state("a hasPart x", "a hasPart xx", f"b {OTHER} x/OBJ")
    repair(manager, "/health/dangling/repoint/?related=t:x", to="info:fedora/t:new")
    assert store.stated() == ["a hasPart new", "a hasPart xx", f"b {OTHER} new/OBJ", "new isPartOf a"]


@pytest.mark.parametrize(
    ("to", "said"), [("t:none", "no object t:none"), ("no such title", "Nothing matches"), ("", "required")]
)
def test_a_bad_choice_of_object_is_explained(store, manager, to, said):
    store.state("a hasPart x")
    response = preview(manager, "/health/dangling/repoint/", to=to)
    assert (response.status_code, said in words(response)) == (422, True)


def test_what_cannot_be_repaired_is_listed_and_the_rest_goes_ahead(store, manager):
    store.link("below isPartOf a")
    store.state(f"a {PAGE_OF} x", "a isPartOf x", "b isPartOf x")
    url = "/health/orphan/attach/"
    previewed = preview(manager, url, to="t:below")
    assert "1 will be left alone" in words(previewed)
    assert "below itself" in words(previewed)
    assert "1 finding could not be repaired" in words(manager.get(confirm(manager, url, previewed).url))
    assert found("dangling") == [f"a {PAGE_OF} x", "a isPartOf x"]


def test_an_attached_page_takes_all_its_links_and_its_number_along(store, manager):
    store.create("book")
    store.state("p isMemberOf x", f"p {PAGE_OF} x", text("p", f"{SEQUENCE}Oft_x", "3"))
    repair(manager, "/health/orphan/attach/", to="t:book")
    assert store.stated() == ["book hasMember p", "p isMemberOf book", f"p {PAGE_OF} book", f"p {SEQUENCE}Oft_book '3'"]


def test_purging_orphans_shows_what_goes_with_them_and_stops_there(store, manager, monkeypatch):
    monkeypatch.setattr(repairs, "BATCH", 1)
    store.link("a hasAnalytic note", "b hasAnalytic note", "z isPartOf a")
    store.state("a isPartOf x", "b isPartOf x", "z isPartOf x")
    url = "/health/orphan/purge/"
    previewed = manager.get(url)
    assert "3 objects will be purged" in words(previewed)
    confirm(manager, url, previewed)
    assert list(storage.labels(["t:a", "t:b", "t:note", "t:z"])) == ["t:z"]


def test_more_orphans_than_one_preview_can_list_are_not_purged(store, manager, monkeypatch):
    monkeypatch.setenv("RUCORE_MAX_BATCH_OPERATIONS", "2")
    store.state("a isPartOf x", "b isPartOf x", "c isPartOf y")
    refused = manager.get("/health/orphan/purge/")
    assert (refused.status_code, "RUCORE_MAX_BATCH_OPERATIONS" in words(refused)) == (400, True)
    assert "2 objects will be purged" in words(manager.get("/health/orphan/purge/?related=t:x"))


def test_the_chosen_link_of_a_loop_is_cut_whatever_holds_it(store, manager):
    store.state("a isPartOf b", "b isPartOf c", "c hasMember b", "b isDerivationOf c", "c isPartOf a")
    [row] = offers(manager, "loop")
    assert page_of(manager.get(row["Cut"])).xpath("//input[@name='below']/@value") == ["t:a", "t:b", "t:c"]
    assert preview(manager, row["Cut"], below="t:other").status_code == 422
    repair(manager, row["Cut"], below="t:b")
    assert store.stated() == ["a isPartOf b", "b isDerivationOf c", "c isPartOf a"]


@pytest.mark.parametrize(
    ("wrong", "right"),
    [
        (Literal("x", f"{XSD}string"), Literal("x")),
        (Literal("true", f"{XSD}boolean"), Literal("true")),
        (Literal("5", f"{XSD}integer"), Literal("5", f"{XSD}int")),
        (Literal("5000000000", f"{XSD}int"), Literal("5000000000", f"{XSD}long")),
        (Literal(" 1.5\n", f"{XSD}float"), Literal("1.5", f"{XSD}float")),
        (Literal("2020-01-02T03:04:05+01:00", f"{XSD}dateTime"), Literal("2020-01-02T02:04:05.000Z", f"{XSD}dateTime")),
        (Literal("indefinite", f"{XSD}dateTime"), Literal("indefinite")),
        (Literal("colour", "", "en_GB"), Literal("colour", "", "en-GB")),
        (Literal("info:fedora/t:absent"), "t:absent"),
        ("<https://example.org/a b>", "<https://example.org/a%20b>"),
        ("<info:fedora/t:b >", "t:b"),
    ],
)
def test_correcting_keeps_what_the_statement_says_and_its_place(store, manager, wrong, right):
    store.state(Triple("t:a", OTHER, wrong), "a hasModel m")
    repair(manager, "/health/invalid/correct/")
    assert (store.triples()[0], len(store.triples())) == (Triple("t:a", OTHER, right), 2)


def test_a_pid_held_as_text_becomes_a_whole_link(store, manager):
    store.create("c")
    store.state(text("a", "isMemberOfCollection", "t:c"))
    repair(manager, "/health/invalid/correct/")
    assert store.stated() == ["a isMemberOfCollection c", "c hasCollectionMember a"]


def test_dublin_core_in_rels_ext_moves_to_the_description(store, manager):
    store.state(text("a", f"{DC}subject", "Maps"), text("a", f"{DC}subject", "Rivers"), text("a", f"{DC}title", "A"))
    repair(manager, "/health/invalid/correct/")
    described = storage.load_one("t:a").dc_lists()
    assert (described["subject"], described["title"], store.stated()) == (["Maps", "Rivers"], ["A"], [])
    undo_change(Change.objects.latest("id").pk)
    assert ("subject" in storage.load_one("t:a").dc_lists(), len(store.stated())) == (False, 3)


def test_with_no_safe_guess_a_statement_is_rewritten_by_hand_or_removed(store, manager):
    store.state("a hasPart a", text("b", f"{VIEW}x", "y"))
    first, second = offers(manager, "invalid")
    assert "no safe guess" in words(manager.get(first["Correct"]))
    assert "related to itself" in words(preview(manager, first["Rewrite"], predicate=OTHER, value="t:a", form="link"))
    repair(manager, first["Rewrite"], predicate="Has Part", value="t:b", form="link")
    repair(manager, second["Remove"])
    assert store.stated() == ["a hasPart b", "b isPartOf a"]


def test_a_repair_that_takes_one_finding_refuses_several(store, manager):
    store.state("a hasPart a", "b hasPart b")
    assert manager.get("/health/invalid/rewrite/").status_code == 400


def test_mapping_a_predicate_rewrites_its_statements_in_place(store, manager):
    store.create("b")
    store.state(f"a {OTHER} b", "a hasModel m", f"a {OTHER} x", text("a", OTHER, "y"), text("a", SEQUENCE, "1"))
    url = offers(manager, "unregistered", relationship=OTHER)[0]["Map to a term"]
    repair(manager, url, term=f"{REL}hasPart")
    expected = ["a hasPart b", "a hasModel m", "a hasPart x", "a hasPart 'y'", f"a {SEQUENCE} '1'", "b isPartOf a"]
    assert store.stated() == expected


def test_a_terms_name_in_the_wrong_namespace_suggests_that_term(store, manager):
    store.state(f"a {REL}hasModel m")
    assert "perhaps meant as hasModel" in verify().out
    form = page_of(manager.get(offers(manager, "unregistered")[0]["Map to a term"]))
    repair(manager, "/health/unregistered/map/", term=form.get_element_by_id("id_term").value)
    assert (store.stated(), findings()) == (["a hasModel m"], [])


def test_a_predicate_is_never_mapped_along_with_unlike_ones(store, manager):
    store.state(text("a", OTHER, "y"), text("a", SEQUENCE, "1"))
    assert manager.get("/health/unregistered/map/").status_code == 400


def test_renumbering_keeps_the_order_shown_and_leaves_the_unnumbered(store, manager):
    numbered(store, "p", ["10", "iv", "2", "2"])
    store.state("extra isPartOf p")
    repair(manager, offers(manager, "order")[0]["Renumber"])
    assert [t.object.text for t in store.triples() if t.predicate == SEQUENCE] == ["3", "4", "1", "2"]


def test_a_child_of_two_parents_never_gets_two_numbers(store, manager):
    numbered(store, "p", ["5", "5"])
    numbered(store, "q", ["1", "1"])
    store.state("p1 isPartOf q")
    repair(manager, "/health/order/renumber/")
    assert [t.object.text for t in store.triples() if t.predicate == SEQUENCE] == ["1", "2", "1", "2"]


def test_an_admin_can_say_that_the_site_stores_one_half(store, admin, manager):
    store.create("c")
    store.state("a isMemberOfCollection c")
    groups = page_of(admin.get("/health/missing-inverse/groups/"))
    [url] = groups.xpath("//a[starts-with(text(), 'Store on one side')]/@href")
    assert "hasCollectionMember will be marked as not stored" in words(admin.get(url))
    assert manager.post(url).status_code == 403
    assert len(findings()) == 1
    admin.post(url)
    assert (findings(), registry.current().term("hasCollectionMember").stored) == ([], False)


def test_a_link_is_not_pointed_at_an_object_that_cannot_take_its_half(store, manager):
    store.create("b")
    make_unreadable("b")
    store.state("a hasPart x")
    assert "This would change nothing" in words(preview(manager, "/health/dangling/repoint/", to="t:b"))


@pytest.mark.parametrize("chosen", repairs.REPAIRS, ids=lambda chosen: f"{chosen.kind.name}-{chosen.name}")
def test_a_viewer_cannot_repair(signed_in, chosen):
    assert signed_in("viewer").post(f"/health/{chosen.kind.name}/{chosen.name}/", {"confirm": "x"}).status_code == 403
