"""Selections, typing and the tree's place outlast whatever interrupts them. In a real browser."""

import re

import pytest
from playwright.sync_api import expect

from tests.sites import PASSWORD

PHOTOGRAPHS, DATA_SET = "/objects/alder:photographs/", "/objects/alder:277/"


@pytest.fixture(scope="module")
def demo(module_site):
    module_site.env["RUCORE_THUMBNAIL_URL"] = "https://images.example.org/{pid}/TN"
    module_site.env["RUCORE_PUBLIC_URL"] = "https://www.example.org/object/{pid}"
    module_site.start("--demo").person("manager")
    return module_site


@pytest.fixture
def page(demo, sign_in):
    page = sign_in(demo, "manager")
    page.route("https://images.example.org/**", lambda route: route.fulfill(status=404))
    return page


def press(page, name):
    page.wait_for_load_state()
    page.get_by_role("button", name=name).click()


def sign_in_again(page):
    expect(page.locator("#messages")).to_contain_text("sign-in has expired")
    page.wait_for_load_state()
    page.fill("[name=username]", "manager")
    page.fill("[name=password]", PASSWORD)
    page.click("button[type=submit]")


def test_a_selection_survives_paging_an_error_and_back_and_ends_when_it_is_saved(page):
    page.goto(PHOTOGRAPHS)
    page.locator("[data-tick]").nth(2).click()
    page.get_by_role("link", name="Next page").click()
    expect(page.locator("[data-tick]")).to_have_count(28)
    expect(page.locator("[data-ticked]")).to_have_text("1 ticked (1 not on this page)")
    page.locator("[data-tick]").nth(0).click()
    page.get_by_label("Collection or book").fill("no such place")
    press(page, "Add there")
    expect(page.locator("#messages")).to_contain_text("Nothing matches")
    page.wait_for_load_state()
    expect(page.get_by_label("Collection or book")).to_have_value("no such place")
    page.get_by_label("Collection or book").fill("alder:data")
    press(page, "Add there")
    expect(page.get_by_role("heading", level=1)).to_contain_text("Add 2 objects")
    page.go_back()
    expect(page.locator("[data-ticked]")).to_contain_text("2 ticked")
    page.keyboard.press("Escape")
    press(page, "Add there")
    press(page, "Add 2 objects")
    expect(page.locator("tbody tr")).to_have_count(3)
    page.wait_for_load_state()
    page.goto(PHOTOGRAPHS)
    expect(page.locator("[data-tick]:checked")).to_have_count(0)


def test_the_floating_bar_never_hides_the_focus(page):
    page.goto(PHOTOGRAPHS)
    page.locator("[data-tick]").first.click()
    for _ in range(60):
        page.keyboard.press("Tab")
        focus, bar = page.locator(":focus").bounding_box(), page.locator(".bulk").bounding_box()
        assert focus["y"] + focus["height"] <= bar["y"]


@pytest.mark.parametrize("cookie", ["sessionid", None], ids=["session ended", "cookies gone"])
def test_an_expired_sign_in_comes_back_to_what_was_typed(page, cookie):
    page.goto("/objects/alder:2/edit/")
    page.get_by_label("Label").fill("Typed with care")
    press(page, "Add another subject")
    page.keyboard.type("Second subject")
    page.context.clear_cookies(name=cookie)
    press(page, "Save")
    sign_in_again(page)
    expect(page.get_by_label("Label")).to_have_value("Typed with care")
    expect(page.locator("[name=dc-subject]").last).to_have_value("Second subject")


def test_an_order_is_made_by_hand_asks_before_it_is_left_and_outlasts_a_sign_in(page):
    page.goto(f"{DATA_SET}order/")
    parts, wanted = page.locator(".parts > li"), [f"alder:{number}" for number in (283, 279, 280, 281, 282, 278)]
    parts.last.drag_to(parts.first, source_position={"x": 10, "y": 15})
    page.get_by_label("Move alder:278 down").press("End")
    asked = []
    page.once("dialog", lambda dialog: (asked.append(dialog.type), dialog.dismiss()))
    page.get_by_role("link", name="Cancel").click(no_wait_after=True)
    expect(parts.locator(".pid")).to_have_text(wanted)
    page.context.clear_cookies(name="sessionid")
    press(page, "Save order")
    sign_in_again(page)
    expect(parts.locator(".pid")).to_have_text(wanted)
    press(page, "Save order")
    expect(page.locator("tbody .pid")).to_have_text(wanted)
    assert asked == ["beforeunload"]


def test_the_tree_keeps_its_place(page):
    page.goto(PHOTOGRAPHS)
    page.get_by_label("Inside University Scholarship").click()
    page.locator(".beside").get_by_role("link", name="Rare books").click()
    expect(page.locator(".beside [aria-current]")).to_have_text("Rare books")
    expect(page.locator(".beside").get_by_role("link", name="Research data")).to_be_visible()


def test_the_browser_fetches_thumbnails_and_links_to_the_public_site(page):
    with page.expect_request("https://images.example.org/alder:278/TN"):
        page.goto(DATA_SET)
    expect(page.locator(".thumbnail").first).to_be_hidden()
    expect(page.get_by_role("link", name="Public page").first).to_have_attribute("href", re.compile("org/object/alder"))


def test_on_a_phone_the_contents_start_in_the_first_screen(page):
    page.set_viewport_size({"width": 375, "height": 667})
    page.goto(PHOTOGRAPHS)
    expect(page.locator("tbody tr").first).to_be_in_viewport()
