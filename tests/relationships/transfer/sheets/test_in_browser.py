"""From a spreadsheet to a change and back to a spreadsheet, in a browser."""

from playwright.sync_api import expect

from rucore.formats.sheets.sheet_reader import read_sheet
from tests.accessibility import check_accessible
from tests.relationships.transfer.sheets.sheets import fill, xlsx


def test_a_manager_checks_applies_exports_and_undoes_a_sheet(site, sign_in):
    fill(site, "book", "page")
    page = sign_in(site.start(), "manager")
    page.get_by_role("link", name="Import and export").click()
    sheet = xlsx(
        [["PID", "Relationship", "Related"], ["t:book", "Has Part", "t:page"], ["t:book", "hasPart", "t:gone"]]
    )
    page.get_by_label("Spreadsheet", exact=True).set_input_files({"name": "a.xlsx", "mimeType": "", "buffer": sheet})
    page.get_by_role("button", name="Check the sheet").click()
    expect(page.locator("#problems")).to_contain_text("There is no object t:gone")
    check_accessible(page)

    page.get_by_label("Skip the row with an error").check()
    page.get_by_role("button", name="Apply 1 row").click()
    expect(page.locator("#outcome")).to_contain_text("1 row done, 1 not done.")

    page.get_by_role("link", name="Import and export").first.click()
    with page.expect_download() as download:
        page.get_by_role("button", name="Download").click()
    assert [row[1:4] for row in read_sheet(download.value.path().read_bytes()).rows] == [
        ("t:book", "hasPart", "t:page")
    ]

    page.get_by_role("link", name="Apply a.xlsx").click()
    page.get_by_role("button", name="Undo").click()
    expect(page.locator("#outcome")).to_contain_text("undone by manager")
