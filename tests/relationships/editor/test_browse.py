import pytest

from rucore.formats.namespaces import ISLANDORA
from rucore.formats.triples import Literal, Triple
from tests.forms import document, press, words


def rows(response):
    return [" ".join(row.text_content().split()) for row in document(response).xpath("//tbody/tr")]


def test_empty_store_says_what_to_do(manager):
    assert "The store is empty" in words(manager.get("/"))


def test_home_has_top_collections_and_the_tree_opens_a_level_at_a_time(manager, store):
    store.link("books isMemberOf root", "atlas isMemberOf books", "leaflet isMemberOf root")
    assert "ROOT 2 inside" in words(manager.get("/"))
    inside = manager.get("/tree/?parent=t:root").text
    assert ("BOOKS" in inside, "LEAFLET" in inside) == (True, False)


def test_collection_that_is_its_own_member_is_still_at_the_top(manager, store):
    store.state("root isMemberOf root", "book isMemberOf root")
    assert "ROOT 1 inside" in words(manager.get("/"))


def test_whole_reads_as_whole_and_part_as_part_everywhere(manager, store):
    store.link("a hasPart b", "a isMemberOf shelf", "b isMemberOf shelf")
    assert "Has part B t:b" in words(manager.get("/objects/t:a/record/"))
    assert "Is part of A t:a" in words(manager.get("/objects/t:b/"))
    [row] = rows(manager.get("/collections/t:shelf/?relationship=isPartOf"))
    assert row.startswith("B t:b is part of A t:a")


@pytest.mark.parametrize(
    ("query", "count"), [("", 3), ("q=plat", 1), ("incomplete=1", 1), ("relationship=hasModel", 1), ("q=zzz", 0)]
)
def test_pair_list_filters(manager, store, query, count):
    store.link("book isMemberOf shelf", "book hasPart plate", "book hasModel model")
    store.state("page isPartOf book")
    assert len(rows(manager.get(f"/collections/t:shelf/?{query}"))) == count


def test_htmx_gets_a_fragment_and_back_gets_the_whole_page(manager, store):
    store.link("book isMemberOf shelf")
    headers = {"HX-Request": "true", "HX-Target": "pairs"}
    assert "<html" not in manager.get("/collections/t:shelf/", headers=headers).text
    restored = manager.get("/collections/t:shelf/", headers=headers | {"HX-History-Restore-Request": "true"})
    assert "<html" in restored.text
    assert "HX-Request" in restored["Vary"]


def test_record_shows_every_kind_of_link(manager, store):
    store.create("book")
    number = Triple("t:page", f"{ISLANDORA}isSequenceNumber", Literal("t:book"))
    store.state(f"page {ISLANDORA}isPageOf book", number, "page isMemberOf gone", "page/OCR isDerivationOf page/OBJ")
    text = words(manager.get("/objects/t:page/"))
    for shown in ["Is page of not in the registry BOOK", "t:gone not in the store", "t:page/OCR is derivation of"]:
        assert shown in text
    assert document(manager.get("/objects/t:page/")).xpath("//q/text()") == ["t:book"]
    assert "Others that say “is page of” this" in words(manager.get("/objects/t:book/record/"))


def test_all_annotations_are_reached_by_paging(manager, store):
    store.create("clip0", dc={"description": ["Rowing on Main Street"]})
    store.link(*(f"video hasAnalytic clip{number}" for number in range(70)))
    page, seen = manager.get("/objects/t:video/"), []
    assert "Rowing on Main Street" in words(page)
    onward = document(page).xpath("//a[contains(., 'Show all 70')]/@href")
    while onward:
        tree = document(manager.get(onward[0]))
        seen += tree.xpath("//*[@id='links']//li//*[@class='pid']/text()")
        onward = tree.xpath("//a[@rel='next']/@href")
    assert seen == [f"t:clip{number}" for number in range(70)]


def test_picture_stays_small_however_many_neighbours(manager, store):
    store.link(*(f"a hasPart p{number}" for number in range(400)))
    tree = document(manager.get("/objects/t:a/record/"))
    assert len(tree.xpath("//svg//a")) == 5
    assert manager.get(tree.xpath("//*[text()='many']/@hx-get")[0]).text == "400"


def test_picture_shows_two_steps_each_way_and_what_a_purge_would_take(manager, store):
    store.link("shelf isMemberOf root", "film isMemberOf shelf", "film hasAnalytic clip", "clip hasAnalytic note")
    store.link("film hasAnalytic shared", "other hasAnalytic shared")
    boxes = document(manager.get("/objects/t:film/")).xpath("//svg//a")
    assert {box.xpath("text")[0].text: box.get("class") for box in boxes} == {
        **dict.fromkeys(["ROOT", "SHELF", "SHARED", "OTHER"], ""),
        **{"FILM": "centre", "CLIP": "doomed", "NOTE": "doomed"},
    }


def test_unlink_button_removes_an_incoming_link(manager, store):
    store.link("a hasModel b")
    press(manager.get("/objects/t:b/"), "Unlink A")
    assert store.stated() == []


def test_search_names_the_annotation_that_matched(manager, store):
    store.link("video hasAnalytic flood")
    assert "VIDEO t:video Matched in FLOOD" in words(manager.get("/search/?q=floo"))


def test_unreadable_document_is_named_and_its_raw_text_shown(manager, store):
    store.create("a")
    store.break_document("a")
    assert "could not be read" in words(manager.get("/objects/t:a/"))
    assert "<rdf:RDF" in document(manager.get("/objects/t:a/xml/")).xpath("//pre/text()")
    assert manager.get("/objects/t:a/xml/RELS-EXT").status_code == 409


def test_new_pair_shows_at_once_in_search_browse_query_and_purge(manager, api, store):
    store.link("video isMemberOf shelf")
    store.create("clip")
    api.write("add", "t:video", "hasAnalytic", "t:clip")
    assert "Matched in CLIP" in words(manager.get("/search/?q=clip"))
    assert len(rows(manager.get("/collections/t:shelf/?relationship=hasAnalytic"))) == 1
    assert api.read("/api/sparql", query="ASK { <info:fedora/t:clip> ?p <info:fedora/t:video> }")["boolean"]
    assert "2 objects will be purged" in words(manager.get("/objects/t:video/purge/"))
