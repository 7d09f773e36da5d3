"""Two sites for a manager's daily jobs, and a person whose clicks are counted."""

from itertools import count
from typing import NamedTuple
from xml.sax.saxutils import escape, quoteattr

from playwright.sync_api import expect

from tests.libraries import ISL, REL


class Workplace(NamedTuple):
    """Where the same jobs are done on each site. Objects are given as (PID, title)."""

    # Has about a hundred members, with dates.
    collection: tuple[str, str]
    # Likewise, and can be given an order.
    series: tuple[str, str]
    other_collection: tuple[str, str]
    book: tuple[str, str]
    other_book: tuple[str, str]
    # A search for these finds this many objects, none of them in the other collection.
    words: tuple[str, int]
    item: tuple[str, str]
    loose_page: tuple[str, str]


DEMO = Workplace(
    ("alder:photographs", "Town photographs, 1890–1960"),
    ("alder:photographs", "Town photographs, 1890–1960"),
    ("alder:theses", "Theses and dissertations"),
    ("alder:79", "A Pilot's Guide to the Alder River"),
    ("alder:277", "Alder River water quality, 1998–2018"),
    ("snow", 21),
    ("alder:1", "A ferry pilot remembers river crossings"),
    ("alder:287", "Loose page from a lost ledger"),
)
ISLANDORA = Workplace(
    ("isl:annals", "County annals"),
    ("isl:gazette", "The Gazette"),
    ("isl:books", "Printed books"),
    ("isl:atlas", "Atlas of the coast"),
    ("isl:ledger", "Harbour ledger"),
    ("assize", 40),
    ("isl:volume7", "Assize rolls, volume 7"),
    ("isl:leaf", "Stray leaf"),
)
_FOXML = """<digitalObject xmlns="info:fedora/fedora-system:def/foxml#" VERSION="1.1" PID="{pid}">
<objectProperties>
  <property NAME="info:fedora/fedora-system:def/model#state" VALUE="Active"/>
  <property NAME="info:fedora/fedora-system:def/model#label" VALUE={label}/>
</objectProperties>
<datastream ID="DC" CONTROL_GROUP="X"><datastreamVersion ID="DC.0" MIMETYPE="text/xml"><xmlContent>
  <o:dc xmlns:o="http://www.openarchives.org/OAI/2.0/oai_dc/" xmlns="http://purl.org/dc/elements/1.1/">{dc}</o:dc>
</xmlContent></datastreamVersion></datastream>
<datastream ID="RELS-EXT" CONTROL_GROUP="X"><datastreamVersion ID="RELS-EXT.0" MIMETYPE="application/rdf+xml">
<xmlContent><rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#" xmlns:rel="{rel}" xmlns:isl="{isl}"
  xmlns:model="info:fedora/fedora-system:def/model#">
  <rdf:Description rdf:about="info:fedora/{pid}">
    <model:hasModel rdf:resource="info:fedora/islandora:{model}"/>{statements}
  </rdf:Description>
</rdf:RDF></xmlContent></datastreamVersion></datastream>
</digitalObject>"""


def write_islandora_site(folder):
    """As Islandora 7 stores it: every link on the child alone, and pages numbered."""
    folder.mkdir()
    files = count()

    def write(pid, title, model, date="", **stated):
        statements = [
            f"<isl:{name}>{value}</isl:{name}>"
            if isinstance(value, int)
            else f'<{"isl" if name == "isPageOf" else "rel"}:{name} rdf:resource="info:fedora/{value}"/>'
            for name, value in stated.items()
        ]
        dc = f"<title>{escape(title)}</title>" + f"<date>{date}</date>" * bool(date)
        fields = {"label": quoteattr(title), "dc": dc, "model": model, "statements": "".join(statements)}
        (folder / f"{next(files)}.xml").write_text(_FOXML.format(pid=pid, rel=REL, isl=ISL, **fields))

    write("isl:root", "Top-level collection", "collectionCModel")
    for collection in (ISLANDORA.collection, ISLANDORA.other_collection):
        write(*collection, "collectionCModel", isMemberOfCollection="isl:root")
    write(*ISLANDORA.series, "newspaperCModel", isMemberOfCollection="isl:root")
    for number in range(1, 101):
        title = f"{'Assize' if number <= 40 else 'Manor'} rolls, volume {number}"
        year = str(1800 + number * 37 % 101)
        write(f"isl:volume{number}", title, "bookCModel", year, isMemberOfCollection=ISLANDORA.collection[0])
        issue = {"isMemberOf": ISLANDORA.series[0], "isSequenceNumber": number}
        write(f"isl:gazette{number}", f"Gazette, volume {number}", "newspaperIssueCModel", year, **issue)
    for (book, title), pages in ((ISLANDORA.book, 400), (ISLANDORA.other_book, 30)):
        write(book, title, "bookCModel", isMemberOfCollection=ISLANDORA.other_collection[0])
        for number in range(1, pages + 1):
            place = {"isPageOf": book, "isMemberOf": book, "isSequenceNumber": number, "isPageNumber": number}
            write(f"{book}-{number}", f"{title}, page {number}", "pageCModel", **place)
    write(*ISLANDORA.loose_page, "pageCModel")


class Person:
    """Works a page by mouse or by keyboard alone. Typing is free; a click, or the key that stands for one, counts."""

    def __init__(self, page, by_keyboard):
        self.page, self.by_keyboard, self.clicks = page, by_keyboard, 0

    def use(self, target, *, shift=False):
        self.clicks += 1
        expect(target).to_be_visible()
        self.page.wait_for_load_state()
        if not self.by_keyboard:
            target.click(modifiers=["Shift"] * shift)
            return
        self._reach(target)
        is_box = target.get_attribute("type") == "checkbox"
        self.page.keyboard.press("Shift+" * shift + ("Space" if is_box else "Enter"))

    def _reach(self, target):
        assert target.evaluate("element => element.tabIndex") >= 0, f"Tab skips {target}"
        target.focus()

    def link(self, name):
        self.use(self.page.locator("main").get_by_role("link", name=name, exact=True))

    def button(self, name):
        self.use(self.page.get_by_role("button", name=name))

    def type(self, label, text):
        field = self.page.get_by_label(label, exact=label == "Text")
        expect(field).to_be_visible()
        self.page.wait_for_load_state()
        if not field.evaluate("element => element === document.activeElement"):
            self.clicks += 1
            self._reach(field) if self.by_keyboard else field.click()
        self.page.keyboard.insert_text(text)

    def pick(self, label, chosen):
        """Type a title, and take the first suggestion."""
        self.type(label, chosen[1])
        first = self.page.locator("[data-choice]").first
        expect(first).to_contain_text(chosen[0])
        self.clicks += 1
        if self.by_keyboard:
            self.page.keyboard.press("ArrowDown")
            self.page.keyboard.press("Enter")
        else:
            first.click()
