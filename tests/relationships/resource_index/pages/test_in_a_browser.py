from playwright.sync_api import expect

from tests.accessibility import check_accessible


def test_a_viewer_writes_mends_shares_and_downloads_a_query(site, sign_in):
    site.person("viewer")
    client = site.start().client()
    client.post("/api/objects", json={"pid": "t:maps", "label": "Maps"})
    member = {"relationship": "isMemberOfCollection", "related": "t:maps"}
    client.post("/api/objects", json={"pid": "t:coast", "label": "The coast", "relationships": [member]})
    page = sign_in(site, "viewer")
    box = page.get_by_role("textbox", name="Query")

    page.get_by_role("link", name="Query").click()
    page.get_by_role("button", name="Run").click()
    expect(page.get_by_role("heading", name="1 row")).to_be_visible()
    check_accessible(page)

    page.get_by_label("Language").select_option("itql")
    box.fill("select $x from <#ri>\nwere $x <fedora-model:label> 'Maps'")
    box.press("Control+Enter")
    expect(page.locator("mark")).to_have_text("were")
    expect(box).to_have_attribute("aria-invalid", "true")
    page.get_by_text("Prefixes that need no PREFIX line").click()
    check_accessible(page)

    # The fault is selected, so typing replaces it.
    box.focus()
    page.keyboard.type("where")
    box.press("Control+Enter")
    expect(page.get_by_role("cell", name="Maps t:maps")).to_be_visible()

    # A long query in the page's address does not get in the way of the next one.
    short = box.input_value()
    box.fill(f"{short} # {'<a> ' * 1_750}\nlimit 0")
    box.press("Control+Enter")
    expect(page.locator("#outcome")).to_contain_text("Nothing matches")
    box.fill(short)
    box.press("Control+Enter")
    expect(page.get_by_role("cell", name="Maps t:maps")).to_be_visible()

    page.goto(page.url)
    expect(box).to_have_value("select $x from <#ri>\nwhere $x <fedora-model:label> 'Maps'")
    with page.expect_download() as download:
        page.get_by_role("link", name="CSV").click()
    assert download.value.path().read_text("utf-8-sig").split() == ["x", "t:maps"]
    page.get_by_role("cell").get_by_role("link", name="Maps").click()
    expect(page.get_by_role("heading", name="Maps", level=1)).to_be_visible()
