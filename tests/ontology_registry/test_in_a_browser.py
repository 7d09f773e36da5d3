from playwright.sync_api import expect

from tests.accessibility import check_accessible
from tests.ontology_registry.ontology_files import TURTLE
from tests.sites import PASSWORD


def check(page, text):
    expect(page.locator("main")).to_contain_text(text)
    check_accessible(page)


def press(page, name, role="button"):
    page.get_by_role(role, name=name, exact=True).first.click()


def test_an_admin_makes_a_pair_and_a_key_and_an_application_uses_them(site, sign_in):
    site.person()
    page = sign_in(site.start())
    press(page, "Registry", "link")
    press(page, "New term", "link")
    expect(page.get_by_label("Namespace")).to_be_hidden()
    page.get_by_label("Ontology", exact=True).select_option(label="A new ontology…")
    page.get_by_label("Alias").fill("oral")
    page.get_by_label("Namespace").fill("https://example.org/oral#")
    term, inverse = (page.get_by_role("region", name=name) for name in ("The term", "Its inverse"))
    term.get_by_label("Term").fill("Transcript")
    term.get_by_label("FollowDelete").check()
    inverse.get_by_label("Term").fill("Transcript Of")
    page.keyboard.press("Enter")
    check(page, "purging A will purge B too")
    expect(page.get_by_role("region", name="Check before saving")).to_be_focused()
    press(page, "Confirm and save")
    check(page, "2 terms")
    page.get_by_label("Find a term").fill("transcript of")
    expect(page.get_by_role("status")).to_have_text("1 term")

    press(page, "Keys", "link")
    press(page, "New key", "link")
    page.get_by_label("Name").fill("Transcriber")
    page.get_by_label("Create objects").check()
    check(page, "New key")
    press(page, "Create key")
    check(page, "shown only this once")
    with site.client(page.locator("#secret").inner_text()) as client:
        for pid in ("t:video", "t:text"):
            assert client.post("/api/objects", json={"pid": pid, "label": pid}).status_code == 201
        link = {"pid": "t:video", "relationship": "hasTranscript", "related": "t:text"}
        assert client.post("/api/relationship/add", json=link).status_code == 403
        press(page, "Done", "link")
        page.get_by_label("Add for Transcriber").check()
        press(page, "Save changes")
        check(page, "Changed the key Transcriber.")
        assert len(client.post("/api/relationship/add", json=link).json()["added"]) == 2


def test_an_admin_on_a_phone_imports_an_ontology_and_adds_a_person(site, sign_in):
    site.person()
    page = sign_in(site.start(), viewport={"width": 390, "height": 800}, color_scheme="dark")
    press(page, "Registry", "link")
    press(page, "Import an ontology", "link")
    page.get_by_label("File").set_input_files(
        {"name": "maps.ttl", "mimeType": "text/turtle", "buffer": TURTLE.encode()}
    )
    press(page, "Preview")
    check(page, "3 terms added")
    press(page, "Load the ontology")
    press(page, "hasInset", "link")
    check(page, "B is inset of A")

    press(page, "People", "link")
    page.get_by_label("Name").fill("cataloguer")
    page.get_by_label("Password").fill(PASSWORD)
    press(page, "Add person")
    check(page, "cataloguer can now sign in.")
    press(page, "Sign out")
    check(page, "Sign in")
