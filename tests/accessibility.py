from axe_playwright_python.sync_playwright import Axe


def check_accessible(page):
    """axe finds nothing on the page as it stands, and nothing sticks out at the side."""
    page.wait_for_load_state()
    found = Axe().run(page)
    assert not found.violations_count, f"{page.url}\n{found.generate_report()}"
    assert page.evaluate("document.documentElement.scrollWidth <= innerWidth"), f"{page.url} is wider than the window"
