import httpx
from playwright.sync_api import expect

from tests.accessibility import check_accessible


def test_a_manager_sees_a_refused_edit_and_gets_it_through(linked, fedora, proxy, sign_in):
    fedora.create("a", "b", "c")
    site = linked()
    site.person("manager")
    client = site.start().client()
    page = sign_in(site, "manager")
    proxy.rule = lambda request: httpx.Response(400, text="Closed today") if request.writes else None
    for related in ("t:b", "t:c"):
        client.post("/api/relationship/add", json={"pid": "t:a", "relationship": "hasPart", "related": related})

    page.goto("/objects/t:b/")
    expect(page.get_by_text("Fedora does not have the latest edits")).to_be_visible()
    page.get_by_role("link", name="See what has failed").click()
    expect(page.get_by_role("link", name="Failed (3)")).to_be_visible()
    expect(page.get_by_text("Closed today")).to_have_count(3)
    check_accessible(page)

    page.get_by_role("link", name="Discard the edits to t:c").click()
    check_accessible(page)
    page.get_by_role("button", name="Discard").click()
    expect(page.get_by_role("link", name="Failed (2)")).to_be_visible()

    proxy.reset()
    page.get_by_role("button", name="Send and read now").click()
    expect(page.get_by_text("Fedora has every edit made here.")).to_be_visible()
    assert [len(fedora.triples(name)) for name in "abc"] == [2, 1, 0]
