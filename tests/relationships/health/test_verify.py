"""What each kind of check finds, and what it must not."""

import pytest

from relationships.health import areas
from relationships.store.planner import refresh_statistics
from relationships.writes.edit import editing
from rucore.formats.namespaces import DC, MODEL, VIEW, XSD
from rucore.formats.triples import Triple
from tests.relationships.health.damage import PAGE_OF, SEQUENCE, findings, found, make_unreadable, numbered, text
from tests.stores import TESTER, triple

OTHER = "http://example.org/terms#cites"


def test_a_healthy_store_has_no_findings(store):
    store.link("a isMemberOfCollection c", "a hasAnalytic n", "a hasEquivalent b", "a/OBJ isDerivationOf b/OBJ")
    store.state("a hasModel absent", text("a", "hasPart", "a note"))
    assert findings() == []


def test_half_a_pair_is_found_from_the_object_that_states_it(store):
    store.create("b", "c")
    store.state("a hasPart b", "a hasEquivalent c", "a/OBJ isDerivationOf b/OBJ")
    assert found("missing-inverse") == ["a hasEquivalent c", "a hasPart b", "a isDerivationOf b/OBJ"]


@pytest.mark.parametrize("unstored", ["hasPart", "isPartOf"])
def test_a_pair_with_a_half_that_is_not_stored_is_whole(store, unstored):
    store.create("b")
    store.state("a hasPart b")
    store.flag(unstored, stored=False)
    assert findings() == []


def test_a_half_that_may_be_in_unreadable_text_is_not_missing(store):
    store.create("b", "c")
    store.state("a hasPart b", "a hasPart c")
    make_unreadable("b")
    make_unreadable("c", dsid="RELS-INT")
    assert found("missing-inverse") == ["a hasPart c"]
    assert [(f["pid"], f["datastream"]) for f in findings("unreadable")] == [("t:b", "RELS-EXT"), ("t:c", "RELS-INT")]


def test_links_dangle_whatever_their_predicate_but_not_to_models_or_fedora_itself(store):
    store.state("a hasPart x", "a hasPart y/OBJ", f"a {OTHER} z", "a hasModel m", "a hasPart fedora-system:Thing")
    store.state(f"a {MODEL}other m", Triple("t:a", OTHER, "<https://example.org/x>"), "a hasPart a/NONE")
    assert found("dangling") == ["a hasPart x", "a hasPart y/OBJ", f"a {OTHER} z"]


def test_an_orphan_has_no_parent_left_and_is_listed_once(store):
    store.create("here")
    store.state("lost isMemberOf y", "lost isPartOf x", "note isAnalytic x", f"page {PAGE_OF} x", "me isPartOf x")
    store.state("me isPartOf me", "kept isPartOf x", "kept isMemberOf here", "claimed isPartOf x")
    store.state("here hasMember claimed", "copy isDerivationOf x", "top isMemberOf fedora-system:Top")
    assert found("orphan") == ["lost isPartOf x", "me isPartOf x", "note isAnalytic x", f"page {PAGE_OF} x"]


def test_a_loop_is_found_once_with_its_path_through_any_terms_and_halves(store):
    store.state(
        "b isPartOf c", "a hasMember c", "a isAnalytic b", "b hasAnalytic a", "tail isPartOf a", "c isPartOf top"
    )
    [loop] = findings("loop")
    assert loop["path"] == ["t:a", "t:b", "t:c", "t:a"]
    assert "t:a → t:b → t:c → t:a" in loop["detail"]
    assert findings("loop", "--pid", "t:c") == [loop]
    assert findings("loop", "--pid", "t:tail") == []


def test_loops_that_meet_at_an_object_are_separate_and_a_diamond_is_none(store):
    store.state("a isPartOf b", "b isPartOf a", "b isPartOf c", "c isPartOf b", "s isPartOf s")
    store.state("w isPartOf x", "w isPartOf y", "x isPartOf z", "y isPartOf z", "z isDerivationOf w")
    assert sorted(loop["path"] for loop in findings("loop")) == [["t:a", "t:b", "t:a"], ["t:b", "t:c", "t:b"]]


def test_a_chain_ten_thousand_deep_is_no_loop_until_it_is_closed(store):
    up = triple("a isPartOf b").predicate
    # Objects are not needed to find a loop, and creating them would take most of the time.
    with editing(TESTER, "ingest") as edit:
        chain = [Triple(f"t:{n}", up, f"t:{n + 1}") for n in range(10_000)]
        edit.prefetch(chain)
        for link in chain:
            edit.insert(link)
    # As ingest does. Autovacuum may have told PostgreSQL that the tables are empty.
    refresh_statistics()
    assert findings("loop") == []
    store.state("10000 isPartOf 0")
    [loop] = findings("loop")
    assert len(loop["path"]) == 10_002
    assert len(loop["detail"]) < 200


@pytest.mark.parametrize(
    ("predicate", "target", "said"),
    [
        (f"{DC}title", ("A title",), "Dublin Core"),
        (f"{VIEW}mimeType", ("text/xml",), "Fedora keeps"),
        ("http://example.org/with space#p", ("x",), "not a URI"),
        (OTHER, ("5", f"{XSD}integer"), "refuses the datatype"),
        (OTHER, ("five", f"{XSD}int"), "not a valid xsd:int"),
        (OTHER, ("x", "", "en_GB"), "language tag"),
        (OTHER, "<https://example.org/a b>", "not an absolute URI"),
        (OTHER, "t:a", "related to itself"),
        (f"{MODEL}hasModel", ("a model",), "must point at an object"),
        (OTHER, ("info:fedora/t:absent",), "stored as text"),
        ("isMemberOfCollection", (" t:absent\n",), "stored as text"),
        (PAGE_OF, ("t:book",), "stored as text"),
    ],
)
def test_an_invalid_statement_is_found_with_its_reason(store, predicate, target, said):
    store.state(Triple("t:a", predicate, target) if isinstance(target, str) else text("a", predicate, *target))
    [finding] = findings("invalid")
    assert said in finding["detail"]


def test_a_model_link_on_a_datastream_is_invalid_and_a_download_name_is_not(store):
    store.state(
        "a/OBJ hasModel m", text("a/OBJ", f"{MODEL}downloadFilename", "a.tif"), text("a/OBJ", f"{DC}title", "A")
    )
    assert found("invalid") == ["a hasModel m"]


def test_identifiers_that_only_look_like_pids_are_left_alone(store):
    store.create("policy:public")
    store.state(
        text("a", "http://www.openarchives.org/OAI/2.0/itemID", "t:a"),
        text("a", "http://www.openarchives.org/OAI/2.0/setSpec", "ETD:Biosciences"),
        text("a", "http://example.org/policy", "policy:public"),
        *[text("a", "hasEquivalent", value) for value in ("doi:10.1000", "hdl:123/abc", "12:30", "see: this")],
    )
    assert findings("invalid") == []


def test_a_present_pid_is_a_link_in_disguise_if_its_predicate_links_elsewhere(store):
    store.state(f"b {OTHER} a", text("a", OTHER, "t:b"), text("a", OTHER, "t:absent"))
    assert [finding["literal"] for finding in findings("invalid")] == ["t:b"]


def test_an_unregistered_predicate_is_listed_once_with_its_count(store):
    store.state(f"a {OTHER} b", f"b {OTHER} a", text("b", OTHER, "x"))
    [finding] = findings()
    assert (finding["kind"], finding["relationship"], finding["count"]) == ("unregistered", OTHER, 3)


def test_a_predicate_that_registering_cannot_cure_is_only_invalid(store):
    store.state(text("a", f"{VIEW}mimeType", "x"), text("a", f"{DC}title", "x"), text("a/OBJ", f"{DC}format", "x"))
    assert [finding["relationship"] for finding in findings("unregistered")] == [f"{DC}format"]


@pytest.mark.parametrize(
    ("numbers", "said"),
    [
        (["1", "2", "2", "10"], "t:p1 and t:p2 share the number 2"),
        (["1", "01"], "share the number 1"),
        (["1.0", " 1 "], "share the number 1"),
        (["1", "iv"], "t:p1 has “iv”, which is not a number"),
        ([""], "not a number"),
        (["1", "2", "10"], None),
        (["001", "1.5", "-1", " 7 ", "0"], None),
    ],
)
def test_order_is_unclear_with_ties_or_words_but_not_with_gaps(store, numbers, said):
    numbered(store, "p", numbers)
    assert [(f["pid"], said in f["detail"]) for f in findings("order")] == ([("t:p", True)] if said else [])


def test_a_page_with_two_links_to_its_book_is_one_child_and_the_book_one_finding(store):
    numbered(store, "p", ["1", "2"], "isMemberOf")
    store.state(f"p0 {PAGE_OF} p", f"p1 {PAGE_OF} p", "p hasMember p0")
    assert findings("order") == []
    store.state(f"late {PAGE_OF} p", text("late", SEQUENCE, "2"))
    assert len(findings("order")) == 1


def test_first_pages_of_two_books_do_not_tie_in_a_collection_that_shows_both(store):
    numbered(store, "p", ["1"])
    numbered(store, "q", ["1"])
    store.link("p0 isMemberOfCollection favourites", "q0 isMemberOfCollection favourites")
    assert findings("order") == []


def test_a_compound_goes_by_its_own_numbers(store):
    numbered(store, "p", ["1", "2"], "isConstituentOf", f"{SEQUENCE}Oft_p")
    store.link("p0 isConstituentOf q", "p1 isConstituentOf q")
    store.state(*[text(name, predicate, "1") for name in ("p0", "p1") for predicate in (SEQUENCE, f"{SEQUENCE}Oft_q")])
    assert [finding["pid"] for finding in findings("order")] == ["t:q"]


def test_a_collection_covers_itself_all_below_it_and_links_into_it(store):
    store.link("book isMemberOfCollection c", "page isPartOf book", "far isMemberOfCollection d")
    store.state("c hasCollectionMember x", "page hasPart y", "far hasPart z")
    store.state("far isDerivationOf book", "page isDerivationOf book", "far isDerivationOf d")
    assert found("dangling", "--collection", "t:c") == ["c hasCollectionMember x", "page hasPart y"]
    assert found("missing-inverse", "--collection", "t:c") == ["far isDerivationOf book", "page isDerivationOf book"]


@pytest.mark.parametrize("place", [[], ["--collection", "t:c"], ["--pid", "t:c"], ["--relationship", "hasMember"]])
def test_windows_miss_nothing_and_repeat_nothing(store, monkeypatch, place):
    store.state(*[f"m{n} isMemberOf c" for n in range(7)], *[f"c hasMember x{n}" for n in range(7)])
    whole = findings(None, *place)
    monkeypatch.setattr(areas, "WINDOW", 2)
    assert len(whole) >= 7
    assert findings(None, *place) == whole
