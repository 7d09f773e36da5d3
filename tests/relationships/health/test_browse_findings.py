"""Reading the Health pages: the overview, a kind's list, exports, and a record's own findings."""

import csv
import io

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from python_calamine import CalamineWorkbook

from relationships.health.areas import Glance
from relationships.health.findings import KINDS
from rucore.formats.triples import Triple
from tests import libraries
from tests.relationships.health.damage import SEQUENCE, make_unreadable, numbered, offers, page_of, text, words

MARKUP = "<script>alert(1)</script>"


@pytest.fixture
def damaged(store):
    store.create("a", "broken", label=MARKUP)
    make_unreadable("broken")
    numbered(store, "p", ["1", MARKUP])
    store.state("a isPartOf x", "l isPartOf m", "m isPartOf l", text("a", f"http://example.org/{MARKUP}", MARKUP))
    store.state(*libraries.page("torn", "p", 9)[:2], "torn isMemberOf l", text("a", f"{SEQUENCE}Oft_gone", MARKUP))
    store.state(libraries.link("a", f"{libraries.ISL}inheritXacmlFrom", "p"), "kid isPartOf dead")
    store.create("dead", state="Deleted")
    store.flag("isMemberOf", at_most=0)
    return store


def test_the_overview_checks_nothing_until_its_kinds_are_loaded(damaged, manager):
    with CaptureQueriesContext(connection) as queries:
        page = page_of(manager.get("/health/"))
    assert not [query for query in queries if "statement" in query["sql"]]
    assert len(page.xpath("//*[@hx-trigger='load']")) == len(KINDS) + 1


@pytest.mark.parametrize("kind", KINDS)
def test_every_kind_is_explained_counted_and_listed_with_text_kept_as_text(damaged, admin, kind):
    groups, listed = admin.get(f"/health/{kind}/groups/"), admin.get(f"/health/{kind}/")
    rows = offers(admin, kind)
    assert KINDS[kind].explanation in words(groups)
    assert f"{len(rows)} found" in words(groups)
    followed = [admin.get(url) for url in page_of(groups).xpath("//a/@href") + list(rows[0].values())]
    assert {response.status_code for response in followed} == {200}
    assert not [response for response in [groups, listed, *followed] if "<script>alert" in response.text]


def test_health_opens_on_its_last_counts_and_counts_again_only_once_the_store_has_changed(damaged, manager):
    def card():
        [found] = page_of(manager.get("/health/")).xpath("//section[@aria-labelledby='title-dangling']")
        return " ".join(found.find("header").text_content().split()), found.get("hx-get")

    manager.get("/health/dangling/groups/")
    assert card() == ("Links to absent objects 1 found", None)
    damaged.state("a hasPart y")
    told, again = card()
    assert ("checking again… 1 found" in told, "As of" in told) == (True, True)
    assert "2 found" in words(manager.get(again))


def test_a_habit_of_storing_one_half_is_no_damage_and_removing_it_says_what_would_be_emptied(store, manager):
    store.create("all")
    store.state(*(f"m{number} isMemberOfCollection all" for number in range(12)))
    assert "None found" in words(manager.get("/health/missing-inverse/groups/"))
    assert manager.get("/health/objects/t:m1/").text == ""
    previewed = manager.get("/health/missing-inverse/remove/", {"relationship": "isMemberOfCollection"})
    assert "leave 1 collection or other parent empty" in words(previewed)
    assert page_of(previewed).xpath("//button[contains(@class, 'danger')]")


def test_a_viewer_is_offered_no_repair(damaged, signed_in):
    assert offers(signed_in("viewer"), "orphan") == [{}]


@pytest.mark.parametrize(
    ("query", "rows"),
    [
        ({}, 4),
        ({"collection": "t:c"}, 1),
        ({"pid": " info:fedora/t:b "}, 3),
        ({"relationship": "Has Part"}, 3),
        ({"related": "t:x"}, 3),
        ({"q": "T:XX"}, 1),
        ({"pid": "t:b", "relationship": "hasMember"}, 1),
    ],
)
def test_one_filter_serves_the_counts_the_list_and_the_export(store, manager, query, rows):
    store.link("a isMemberOf c")
    store.state("a hasPart x", "b hasPart x", "b hasPart xx", "b hasMember x")
    assert f"{rows} found" in words(manager.get("/health/dangling/groups/", query))
    assert len(offers(manager, "dangling", **query)) == rows
    assert len(manager.get("/health/export/", query).getvalue().splitlines()) == rows + 1


def test_pointing_at_an_object_takes_in_its_datastreams_but_no_longer_pid(store, manager):
    store.state("a hasPart x", "a hasPart x/OBJ", "a hasPart x-1", "a hasPart x.1/OBJ", "a hasPart x0")
    assert "2 found" in words(manager.get("/health/dangling/groups/", {"related": "t:x"}))


@pytest.mark.parametrize(
    "url",
    [
        *("/health/", "/health/dangling/groups/", "/health/dangling/", "/health/orphan/", "/health/invalid/"),
        *("/health/missing-inverse/", "/health/missing-inverse/complete/", "/health/dangling/unlink/"),
        "/health/objects/t:c/",
    ],
)
def test_a_page_makes_as_many_queries_for_many_findings_as_for_few(store, manager, url):
    store.create("c")
    # An admin's choice, so that no number of one-sided links passes for a habit.
    store.flag("hasMember", stored=False)
    store.flag("hasMember", stored=True)
    counts = []
    for size in (2, 30):
        for statement in ("m{} isMemberOf c", "c hasPart x{}", "o{} isPartOf x", "s{0} hasPart s{0}"):
            store.state(*map(statement.format, range(size)))
        with CaptureQueriesContext(connection) as queries:
            assert manager.get(url).status_code == 200
        counts.append(len(queries))
    assert counts[1] <= counts[0] <= 60


@pytest.mark.parametrize("url", ["/health/", "/health/dangling/"])
def test_a_slip_in_the_filter_is_explained_and_kept(store, manager, url):
    response = manager.get(url, {"collection": "t:none"})
    assert (response.status_code, "no object t:none" in words(response)) == (404, True)
    assert page_of(response).get_element_by_id("pick-collection").value == "t:none"


@pytest.mark.parametrize(
    "url", ["/health/none/", "/health/loop/none/", "/health/export/?format=pdf", "/health/loop/?cursor=x"]
)
def test_a_wrong_address_is_refused(store, manager, url):
    assert manager.get(url).status_code in (400, 404)


def test_pages_follow_on_without_gap_or_repeat(store, manager, monkeypatch):
    monkeypatch.setenv("RUCORE_PAGE_ROWS", "2")
    store.state(*[f"a hasPart x{n}" for n in range(5)])
    seen, urls = [], ["/health/dangling/"]
    for url in urls:
        page = page_of(manager.get(url))
        seen += [row.find_class("pid")[-1].text for row in page.find_class("health-row")]
        urls += page.xpath("//a[@rel='next']/@href")
    assert seen == [f"t:x{n}" for n in range(5)]


def test_exports_hold_labels_and_no_formula(store, manager):
    store.create("a", label="=1+1")
    store.state("a hasPart x")
    [row] = csv.DictReader(io.StringIO(manager.get("/health/export/").getvalue().decode("utf-8-sig")))
    assert (row["kind"], row["pid"], row["related"], row["label"]) == ("dangling", "t:a", "t:x", "'=1+1")
    workbook = manager.get("/health/export/", {"format": "xlsx", "kind": "dangling"}).getvalue()
    cells = CalamineWorkbook.from_filelike(io.BytesIO(workbook)).get_sheet_by_index(0).to_python()
    assert cells[1][:3] == ["dangling", "t:a", "=1+1"]


@pytest.mark.parametrize(
    ("name", "said"),
    [("a", "Orphan"), ("broken", "Mend the text"), ("l", "t:l → t:m → t:l"), ("p", "not a number"), ("p", "t:p0")],
)
def test_a_record_shows_its_own_findings(damaged, manager, name, said):
    assert said in words(manager.get(f"/health/objects/t:{name}/"))


def test_a_sound_record_shows_nothing_even_with_an_unregistered_predicate(damaged, manager):
    damaged.link("fine isPartOf book")
    damaged.state(text("fine", SEQUENCE, "1"))
    assert manager.get("/health/objects/t:fine/").content == b""


def test_a_record_with_very_many_links_is_checked_in_part_and_says_so(store, manager, monkeypatch):
    monkeypatch.setattr(Glance, "budget", 5)
    store.link(*[f"m{n} isMemberOf sound" for n in range(20)])
    store.state(*[f"m{n} isMemberOf big" for n in range(20)], *[f"big hasPart x{n}" for n in range(20)])
    assert "At least 10 problems" in words(manager.get("/health/objects/t:big/"))
    assert "too many links to check here" in words(manager.get("/health/objects/t:sound/"))


def test_a_record_deep_in_a_chain_costs_no_more_than_one_less_deep(store, manager):
    store.state(*[f"{n} isPartOf {n + 1}" for n in range(200)])
    counts = []
    for name in (1, 100):
        with CaptureQueriesContext(connection) as queries:
            manager.get(f"/health/objects/t:{name}/")
        counts.append(len(queries))
    assert counts[0] == counts[1]


def test_a_pid_with_an_escape_survives_its_links(store, manager):
    store.state(Triple("t:a%2Fb", "http://example.org/p", "t:x"))
    [url] = page_of(manager.get("/health/objects/t:a%252Fb/")).xpath("//a[starts-with(text(), 'Unlink')]/@href")
    assert "Remove" in words(manager.get(url))
