"""The main journeys, with a real server and a real browser."""

import json
import re
import subprocess

import pytest
from playwright.sync_api import expect

from tests.accessibility import check_accessible
from tests.routes import routes

PHONE = {"viewport": {"width": 375, "height": 800}, "color_scheme": "dark"}


@pytest.fixture
def open_demo(site, sign_in):
    site.start("--demo")
    return lambda **options: sign_in(site, "demo", re.search(r"password (\S+)", site.log)[1], **options)


def press(page, name):
    page.get_by_role("button", name=name, exact=True).click()


def test_from_fedora_s_sample_objects_to_a_pair_read_back_by_curl(site, shared, sign_in):
    site.run("ingest", shared / "corpus" / "fedora-demo")
    site.person("manager")
    page = sign_in(site.start(), "manager")
    page.get_by_title("demo:SmileyStuff").click()
    page.get_by_role("link", name="Pairs", exact=True).click()
    page.get_by_label("Relationship", exact=True).select_option("isMemberOf")
    expect(page.get_by_role("heading", name="12 pairs with is member of / has member")).to_be_visible()
    expect(page.locator("tbody tr")).to_have_count(12)

    page.get_by_role("link", name="Relate", exact=True).click()
    page.get_by_label("First object").fill("smiley bucket")
    page.get_by_role("button", name="demo:SmileyBucket").click()
    page.get_by_label("Second object").fill("demo:SmileyPens")
    page.keyboard.press("Enter")
    page.get_by_placeholder("Filter by name or meaning").fill("annotation")
    expect(page.locator("[value=hasPart]:visible")).to_have_count(0)
    page.check("input[value=hasAnalytic]")
    expect(page.locator("#sentences")).to_contain_text(re.compile("Pens.*is analytic of.*Bucket"))
    press(page, "Save")
    expect(page.locator("mark")).to_have_text([re.compile("hasAnalytic.*Pens"), re.compile("isAnalytic.*Bucket")])

    key = site.key("get")
    for pid, name in [("demo:SmileyBucket", "hasAnalytic"), ("demo:SmileyPens", "isAnalytic")]:
        url = f"{site.url}/api/relationship/get?pid={pid}&relationship={name}"
        printed = subprocess.check_output(["curl", "-s", "--noproxy", "*", "-H", f"Authorization: Bearer {key}", url])
        assert [row["held"] for row in json.loads(printed)["relationships"]] == ["both"]


def test_a_day_s_work(open_demo):
    page = open_demo()
    page.get_by_role("link", name="Voices of the River").click()
    page.get_by_role("link", name="Pairs", exact=True).click()
    page.get_by_label("Relationship", exact=True).select_option("hasAnalytic")
    expect(page.locator("tbody tr")).to_have_count(54)
    page.get_by_label("Label or PID has").fill("ferry")
    expect(page.locator("tbody tr")).to_have_count(3)
    page.go_back()
    expect(page.locator("tbody tr")).to_have_count(54)

    page.get_by_label("Tick every pair on this page").check()
    page.get_by_label("New relationship").select_option("hasPart")
    press(page, "Replace…")
    check_accessible(page)
    press(page, "Replace 54 pairs")
    expect(page.locator("tbody tr")).to_have_count(0)
    press(page, "Undo")
    expect(page.locator("tbody tr")).to_have_count(54)

    page.get_by_label("Search objects").fill("ferry flood wages")
    page.keyboard.press("Enter")
    expect(page.locator("tbody tr")).to_contain_text(["Matched in The flood of 1955"])
    page.get_by_role("link", name="A ferry pilot").click()
    page.locator("svg a", has_text="First wages").click()
    page.get_by_role("link", name="Purge…").click()
    press(page, "Purge 1 object")
    expect(page.get_by_role("heading", level=1)).to_contain_text("A ferry pilot")
    expect(page.locator("#links")).not_to_contain_text("First wages")
    press(page, "Undo")
    expect(page.locator("#links")).to_contain_text("First wages")


def test_failures_and_an_expired_sign_in_are_visible(open_demo):
    page = open_demo()
    page.goto("/collections/alder:voices/")
    page.route("**/*q=lost*", lambda route: route.abort())
    page.get_by_label("Label or PID has").fill("lost")
    expect(page.get_by_role("alert")).to_contain_text("did not answer")
    page.context.clear_cookies()
    page.get_by_label("Label or PID has").fill("ferry")
    expect(page).to_have_url(re.compile(r"/login/\?next=/collections/alder"))


def test_every_page_is_accessible_on_a_desk_and_on_a_phone(open_demo):
    pages = [open_demo(), open_demo(**PHONE)]
    query = "?a=alder:1&b=alder:3&q=river&relationship=hasAnalytic&duplicate=alder:2"
    of_a_parent = ("pairs", "contents", "reorder", "sort-children", "object-history")
    addresses = [
        route.path.replace("t:a", "alder:79" if route.name in of_a_parent else "alder:1")
        + query * (route.name in ("relate", "search", "links", "merge"))
        for route in routes()
        if route.is_page and "GET" in (route.rights or {})
    ]
    checked = 0
    for address in [*addresses, "/relate/", "/nowhere/"]:
        answer = pages[0].request.get(address)
        # The rest are downloads, and fragments that are checked within their pages.
        if answer.body().lstrip().startswith(b"<!doctype html>"):
            for page in pages:
                page.goto(address)
                expect(page.locator(".htmx-request")).to_have_count(0)
                check_accessible(page)
            checked += 1
    assert checked > 30
