from playwright.sync_api import expect

from tests.accessibility import check_accessible


def test_an_admin_is_led_from_a_first_load_to_a_tree(site, sign_in, shared):
    assert "This looks like a Kramerius site." in site.run("ingest", shared / "cases/kramerius").stderr
    site.person()
    page = sign_in(site.start(), viewport={"width": 390, "height": 800})
    page.goto("/health/")
    page.get_by_role("link", name="See what would change").click()
    expect(page.get_by_role("region", name="What a purge will take")).to_contain_text("Purging “Town Gazette”")
    check_accessible(page)
    page.get_by_role("button", name="Apply").click()
    expect(page.locator("main")).to_contain_text("Applied the Kramerius profile.")
    assert site.run("verify").returncode == 0
