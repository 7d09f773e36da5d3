"""A manager's daily jobs, each within its allowance of clicks, in a real browser: by keyboard on the demo, and by
mouse on an Islandora site.

Every job that changes something is undone afterwards, so that one site serves them all.
"""

import re

import pytest
from playwright.sync_api import expect

from tests.accessibility import check_accessible
from tests.conftest import site_maker
from tests.relationships.editor.workplaces import DEMO, ISLANDORA, Person, write_islandora_site


@pytest.fixture(scope="module", params=[DEMO, ISLANDORA], ids=["demo", "islandora"])
def workplace(request, tmp_path_factory):
    folder = tmp_path_factory.mktemp("workplace")
    with site_maker(request, folder) as make:
        site = make()
        if request.param is ISLANDORA:
            write_islandora_site(folder / "foxml")
            site.run("ingest", folder / "foxml")
            site.run("profile", "apply", "islandora")
        site.start(*["--demo"] * (request.param is DEMO))
        site.person("manager")
        yield site, site.client(site.key(name="app")), request.param, site.signed_in("manager").cookies


@pytest.fixture
def at(workplace):
    return workplace[2]


@pytest.fixture
def children(workplace):
    def listed(parent, **query):
        answer = workplace[1].get(f"/api/objects/{parent[0]}/children", params={"limit": 1000, **query})
        return answer.json()["results"]

    return listed


@pytest.fixture
def person(workplace, open_page):
    site, _, at, cookies = workplace
    page = open_page(site)
    page.context.add_cookies([{"name": name, "value": value, "url": site.url} for name, value in cookies.items()])
    return Person(page, by_keyboard=at is DEMO)


def pids(rows):
    return [row["pid"] for row in rows]


def open_object(person, chosen):
    person.page.goto(f"/objects/{chosen[0]}/")


def saved_within(person, most_clicks):
    expect(person.page.locator("#messages .success")).to_be_visible()
    assert person.clicks <= most_clicks


def undo(person):
    person.page.locator("#messages").get_by_role("button", name="Undo").click()
    expect(person.page.locator("#messages")).to_contain_text("Undid")


def test_see_members_by_date(person, at):
    open_object(person, at.collection)
    person.link("Date")
    expect(person.page.locator("[aria-sort=ascending]")).to_have_text("Date")
    person.page.wait_for_load_state()
    dates = person.page.locator("td.date").all_inner_texts()
    assert (dates, len(dates), person.clicks) == (sorted(dates, key=lambda date: date or "last"), 100, 1)


def test_find_an_object_by_its_title(person, at):
    person.page.goto("/")
    person.pick("Search objects", at.item)
    expect(person.page.get_by_role("heading", level=1)).to_have_text(at.item[1])
    person.page.goto(f"/search/?q={at.book[1]}")
    expect(person.page.locator("tbody tr").first).to_contain_text(at.book[0])


def test_add_search_results_to_a_collection(person, at, children):
    before, (words, found) = len(children(at.other_collection)), at.words
    person.page.goto(f"/search/?q={words}")
    person.use(person.page.get_by_label("Tick every result on this page"))
    person.pick("Collection or book", at.other_collection)
    person.button("Add there")
    person.button(f"Add {found} objects")
    saved_within(person, 5)
    assert len(children(at.other_collection)) == before + found
    undo(person)


def test_add_a_pasted_list(person, at, children):
    listed = pids(children(at.collection))[:12]
    open_object(person, at.other_collection)
    person.link("Add objects")
    person.type("Titles or PIDs", "\n".join(listed))
    person.button("Preview")
    person.button("Add 12 objects")
    saved_within(person, 4)
    assert set(listed) < set(pids(children(at.other_collection)))
    undo(person)


def test_move_pages_to_another_book_at_a_position(person, at, children):
    old, new = pids(children(at.book)), pids(children(at.other_book))
    open_object(person, at.book)
    person.use(person.page.locator("[data-tick]").nth(9))
    person.use(person.page.locator("[data-tick]").nth(19), shift=True)
    person.pick("Collection or book", at.other_book)
    person.type("At position", "7")
    person.button("Move there")
    expect(person.page.get_by_role("heading", level=1)).to_contain_text("Move 11 objects")
    if person.by_keyboard:
        check_accessible(person.page)
    person.button("Move 11 objects")
    saved_within(person, 7)
    assert pids(children(at.book)) == old[:9] + old[20:]
    assert pids(children(at.other_book)) == new[:6] + old[9:20] + new[6:]
    undo(person)
    assert (pids(children(at.book)), pids(children(at.other_book))) == (old, new)


def test_insert_a_page(person, at, children):
    before = pids(children(at.book))
    open_object(person, at.book)
    person.link("Add objects")
    person.pick("Titles or PIDs", at.loose_page)
    person.type("At position", "7")
    person.button("Preview")
    person.button("Add 1 object")
    saved_within(person, 5)
    expect(person.page.locator("tbody tr", has_text=at.loose_page[1])).to_be_in_viewport()
    assert pids(children(at.book)) == [*before[:6], at.loose_page[0], *before[6:]]
    undo(person)


def test_sort_volumes_by_date(person, at):
    open_object(person, at.series)
    person.link("Date")
    person.link("Make this their order…")
    person.button(re.compile(r"Sort \d+ objects"))
    saved_within(person, 3)
    expect(person.page.locator("[aria-sort=ascending]")).to_have_text("Position")
    person.page.wait_for_load_state()
    dates = person.page.locator("td.date").all_inner_texts()
    assert dates == sorted(dates, key=lambda date: date or "last")
    undo(person)


def test_merge_two_duplicates(person, at, children):
    before = pids(children(at.collection))
    open_object(person, at.collection)
    boxes = person.page.locator("[data-tick]")
    duplicate = boxes.nth(1).get_attribute("value")
    person.use(boxes.nth(0))
    person.use(boxes.nth(1))
    person.button("Merge the two")
    person.button("Merge and purge")
    saved_within(person, 5)
    assert pids(children(at.collection)) == [pid for pid in before if pid != duplicate]
    undo(person)


@pytest.mark.parametrize(("parent", "link"), [("collection", "New subcollection"), ("book", r"New (page|part)")])
def test_make_a_child_from_its_parent(person, at, children, parent, link):
    open_object(person, parent := getattr(at, parent))
    person.link(re.compile(link))
    person.type("Label", "Newly made")
    person.button("Create")
    saved_within(person, 2)
    assert "Newly made" in [row["label"] for row in children(parent)]
    undo(person)


def test_make_an_annotation_from_its_parent(person, at):
    open_object(person, at.item)
    person.link("New annotation")
    person.type("Text", "Newly noted")
    person.use(person.page.get_by_role("button", name="Add", exact=True))
    saved_within(person, 2)
    expect(person.page.locator(".annotations")).to_contain_text("Newly noted")
    undo(person)


def test_who_changed_this_collection_last_week(person, at, children, workplace):
    member = pids(children(at.collection))[0]
    workplace[1].patch(f"/api/objects/{member}", json={"owner": "someone"})
    open_object(person, at.collection)
    person.link("History")
    person.link("Last 7 days")
    expect(person.page.locator("#actors")).to_contain_text("app (")
    assert person.clicks <= 3
