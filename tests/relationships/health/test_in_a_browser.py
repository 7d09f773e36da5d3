"""A manager's way through the Health pages, in Chromium against a real server and its job worker."""

from playwright.sync_api import expect

from relationships.health.repairs import BATCH
from tests.accessibility import check_accessible
from tests.relationships.health.damage import rels


def load_damage(site):
    bodies = {
        "book": "",
        "broken": '<rel:isPartOf rdf:nodeID="blank"/>',
        **dict.fromkeys(["one", "two", "three"], '<rel:isPartOf rdf:resource="info:fedora/t:gone"/>'),
        "index": "".join(f'<rel:hasMember rdf:resource="info:fedora/t:x{n}"/>' for n in range(BATCH + 1)),
    }
    for name, body in bodies.items():
        (site.directory / f"{name}.xml").write_text(rels(name, body))
    site.run("ingest", *[f"{name}.xml" for name in bodies], status=1)


def test_a_manager_finds_and_repairs_damage(site, sign_in):
    load_damage(site)
    site.person("manager")
    page = sign_in(site.start(), "manager")

    page.get_by_role("link", name="Health", exact=True).click()
    expect(page.get_by_text("Checking…")).to_have_count(0)
    expect(page.get_by_role("region", name="Orphans")).to_contain_text("3 found")
    check_accessible(page)

    page.get_by_role("link", name="Unlink : hasMember").click()
    page.get_by_role("button", name=f"Unlink ({BATCH + 1:,})").click()
    expect(page.locator("#outcome")).to_contain_text(f"Removed {BATCH + 1:,} links")

    page.goto("/health/orphan/")
    check_accessible(page)
    page.get_by_label("Tick all on this page").check()
    page.get_by_role("checkbox", name="t:three").uncheck()
    page.get_by_role("button", name="Attach elsewhere").click()
    page.get_by_label("The object to use instead").fill("t:book")
    page.locator("[data-pick='t:book']").click()
    page.get_by_role("button", name="Preview").click()
    expect(page.get_by_text("The history will say")).to_be_visible()
    check_accessible(page)
    page.get_by_role("button", name="Attach elsewhere (2)").click()
    expect(page.locator(".health-row")).to_have_count(1)
    page.get_by_role("button", name="Undo").click()
    expect(page.locator(".health-row")).to_have_count(3)

    page.goto("/objects/t:three/")
    page.get_by_text("2 problems").click()
    check_accessible(page)
    page.get_by_role("link", name="Unlink : Orphan").click()
    page.get_by_role("button", name="Unlink").click()
    expect(page.get_by_role("heading", level=1)).to_have_text("t:three")

    page.goto("/objects/t:broken/")
    page.get_by_role("link", name="Mend the text").click()
    page.get_by_role("button", name="Go to line 3").click()
    page.keyboard.insert_text('<rel:isPartOf rdf:resource="info:fedora/t:book"/>')
    expect(page.get_by_role("heading", name="The text can be saved")).to_be_visible()
    check_accessible(page)
    page.get_by_role("button", name="Save").click()
    expect(page.locator("#findings")).to_contain_text("recorded on one side only")
