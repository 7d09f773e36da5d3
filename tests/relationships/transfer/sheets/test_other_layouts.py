"""Sheets whose columns and cells are not as our template has them."""

import io
import zipfile
from pathlib import Path

import pytest

from relationships.jobs.models import Job
from tests.forms import document, press, words
from tests.relationships.transfer.sheets.sheets import codes, counts, csv, finish, upload, xlsx

SAMPLES = Path(__file__).parent / "samples"
PARTS = ["a hasPart b", "a hasPart c"]


@pytest.fixture(autouse=True)
def _objects(store):
    store.create(*"abcd")


def linked(store):
    """Each link once, as its upper object states it."""
    return [line for line in store.stated() if " is" not in line]


def warned(report):
    return " ".join(problem["detail"] for problem in report["problems"] if problem["level"] == "warning")


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("PID,Has Part\nt:a,t:b\nt:a,t:c\nt:d,", ""),
        ("pid;title;hasPart 1;hasPart 2\nt:a;Atlas, 1901;t:b;t:c", ""),
        ("Item,isPartOf\nt:b,t:a\nt:c,t:a", "--columns pid=Item"),
        ("pid,hasPart,isPartOf\nt:a,t:b," + "\nt:d,," * 300 + "\nt:c,,t:a", ""),
        ("Item,Pages\nt:a,t:b|t:c", "--columns pid=item,hasPart=Pages"),
        (
            "List of 2024,\n\nid,parent_id\nt:a,\nt:b,t:a\nt:c,t:a",
            "--columns pid=id,related=parent_id --relationship isPartOf",
        ),
        ("Book\tPage 1\tPage 2\tPage 3\nt:a\tt:b\tt:c\t", "--columns pid=Book,related=Page --relationship has_part"),
        ("t:b,t:a\nt:c,t:a", "--columns pid=#1,related=#2 --relationship isPartOf"),
        ("a,b;c\nt:b;t:a\nt:c;t:a", "--columns pid=a,b,related=c --relationship isPartOf"),
        ("pid,related\nt:a,t:b\nt:a,t:c", "--relationship hasPart"),
        ("pid,rel1,to1,rel2,to2\nt:a,hasPart,t:b,,\nt:c,,,isPartOf,t:a", "--columns relationship=rel,related=to"),
        ("pid,relationship,related,related\nt:a,hasPart,t:b,t:c", "--columns related=related"),
        *((f'pid,relationship,related\nt:a,hasPart,"t:b{mark}t:c"', "") for mark in ("|", "; ", ",", " ", "\n", " | ")),
        ("pid,relationship,related\nt:b;info:fedora/t:c;,isPartOf,t:a", ""),
    ],
)
def test_each_layout_gives_the_same_links(store, apply, text, options):
    report = apply(text.encode(), *options.split())
    assert (linked(store), counts(report), report["failed"]) == (PARTS, (2, 0), False)
    assert counts(apply(text.encode(), *options.split())) == (0, 2)


def test_a_workbook_is_read_by_the_columns_given(store, apply):
    data = xlsx(Notes=[["Made in May"]], List=[["Child", "Parent"], ["t:b", "t:a"], ["t:c", "t:a"]])
    apply(data, "--columns", "pid=Child,related=Parent", "--relationship", "isPartOf")
    assert linked(store) == PARTS


@pytest.mark.parametrize(
    ("text", "options", "said"),
    [
        ("id,parent_id,title\nt:b,t:a,B", "", "--columns pid=id,related=parent_id --action place"),
        ("Item,Collection\nt:b,t:a", "", "--columns pid=Item,related=Collection --relationship isMemberOfCollection"),
        (
            "Parent,Child 1,Child 2\nt:a,t:b,t:c",
            "",
            "'pid=Parent,related=Child 1,related=Child 2' --relationship hasPart",
        ),
        ("from,kind,to\nt:a,hasPart,t:b", "", "--columns pid=from,relationship=kind,related=to"),
        ("t:a;t:b", "", "--columns 'pid=#1,related=#2' --relationship NAME"),
        (
            "id,up\nt:b,t:a",
            "--columns pid=id,related=upp --relationship isPartOf",
            "no column “upp”; it has “id”, “up”",
        ),
        ("id,up\nt:b,t:a", "--columns pid=id,related=up", "names no relationship"),
        ("id,up\nt:b,t:a", "--columns pid=id,related=up --relationship isPartOff", "Did you mean isPartOf?"),
        ("id,up\nt:b,t:a", "--columns pid=id,releted=up", "A column cannot be “releted”"),
        ("id,up\nt:b,t:a", "--columns id", "Write it as pid=HEADER"),
        ("id,up\nt:b,t:a", "--columns pid=id,pid=up,related=#3", "no column “#3”"),
    ],
)
def test_a_layout_that_is_not_confirmed_or_not_there_is_refused_with_a_way_on(store, apply, text, options, said):
    report = apply(text.encode(), *options.split())
    assert said in report["problems"][0]["detail"]
    assert (report["failed"], store.stated()) == (True, [])


@pytest.mark.parametrize(
    ("heading", "cell", "offer"),
    [
        ("sequence", "3", "--columns position=sequence"),
        ("position", "3", "--columns position=position"),
        ("related2", "t:c", "--columns related=related,related=related2"),
        ("isMemberOf", "t:c", "--columns isMemberOf=isMemberOf"),
        ("hasMember", "MS 12", "--columns hasMember=hasMember"),
        ("seen at", "https://example.edu/about/", ""),
        ("year", "1901", ""),
        ("label", "t:c", ""),
        ("length", "1:30", ""),
    ],
)
def test_a_column_that_was_always_ignored_still_is_but_not_in_silence(store, apply, heading, cell, offer):
    rows = [*["t:a,hasPart,t:b,"] * 300, f"t:a,hasPart,t:b,{cell}"]
    report = apply(csv(*rows, header=f"pid,relationship,related,{heading}"))
    assert linked(store) == PARTS[:1]
    assert (offer in warned(report), bool(warned(report))) == (True, bool(offer))
    assert not warned(apply(csv(*rows, header=f"pid,relationship,related,{heading}"), "--columns", f"ignore={heading}"))


@pytest.mark.parametrize(
    "address",
    [
        "https://example.edu/islandora/object/t%3Aa",
        "https://example.edu/islandora/object/t%253Aa#page/2/mode/1up",
        "http://example.edu:8080/fedora/objects/t:a/datastreams/DC/content",
        "https://example.cz/search/i.jsp?q=t:d&pid=t:a",
        "https://example.edu/t/a/",
    ],
)
def test_the_address_of_a_stored_parent_is_that_object(store, apply, address):
    report = apply(csv(f"t:b,isMemberOfCollection,{address}", f"{address},hasPart,t:c"))
    assert linked(store) == ["a hasCollectionMember b", "a hasPart c"]
    assert codes(report, "warning") == [(2, "assumed"), (3, "assumed")]


def test_an_address_stays_outside_for_other_terms_unknown_objects_and_links_that_exist(store, apply):
    store.state("b isPartOf <https://example.edu/t:a>")
    rows = ["t:b,isPartOf,https://example.edu/t:a", "t:c,hasEquivalent,https://example.edu/t:a"]
    report = apply(csv(*rows, "t:d,isPartOf,https://example.edu/t:none"))
    assert (counts(report), [row for row, _ in codes(report, "warning")]) == ((2, 1), [3, 4])
    assert [line.split()[2][0] for line in store.stated()] == ["<"] * 3


def test_an_identifier_names_the_one_object_that_has_it(store, apply):
    for name, identifiers in {
        "e": ["MS 12, fol. 3", "hdl:10.1/77"],
        "f": ["4711", "box"],
        "g": ["box", "t:gone"],
    }.items():
        store.create(name, dc={"identifier": identifiers})
    store.state("d hasPart gone")
    rows = [["t:a", "hasPart", "MS 12, fol. 3 | 4711"], ["https://hdl.handle.net/10.1/77", "hasMember", 4711]]
    rows += [["t:b", "hasPart", "box"], ["t:b", "hasPart", "MS 13"], ["t:d", "hasPart", "t:gone"]]
    report = apply(xlsx([["pid", "relationship", "related"], *rows]), "--skip-errors")
    assert linked(store) == ["a hasPart e", "a hasPart f", "d hasPart gone", "e hasMember f"]
    assert (counts(report), codes(report)) == ((3, 1), [(4, "invalid"), (5, "invalid")])
    assert "2 objects have the identifier “box”: t:f, t:g" in str(report)


def test_hidden_rows_are_applied_with_a_warning(store, apply):
    def hide(book, sheet):
        for row in (2, 3, 9):
            sheet.set_row(row, None, None, {"hidden": True})

    rows = [["pid", "relationship", "related"], *(["t:a", "hasPart", f"t:{name}"] for name in "bcd")]
    report = apply(xlsx(rows, fill=hide))
    assert counts(report) == (3, 0)
    assert warned(report).startswith("Rows 3, 4 are hidden")


def test_filtered_rows_of_an_ods_sheet_are_named(apply):
    with zipfile.ZipFile(SAMPLES / "links.ods") as plain, zipfile.ZipFile(out := io.BytesIO(), "w") as filtered:
        for name in plain.namelist():
            hidden = plain.read(name).replace(b"<table:table-row", b'<table:table-row table:visibility="filter"')
            filtered.writestr(name, hidden)
    assert "hidden" not in warned(apply((SAMPLES / "links.ods").read_bytes(), "--dry-run"))
    assert "hidden or filtered out" in warned(apply(out.getvalue(), "--dry-run"))


def finished(client):
    return client.get(finish(Job.objects.latest("pk")).get_absolute_url())


def test_the_page_asks_which_column_is_which_and_takes_a_second_answer(store, manager):
    upload(manager, "Title,Kept in,Nº,Object\nLetter,t:a,2,t:c\nMap,t:a,1,t:b\n".encode())
    asked = finished(manager)
    assert "say which column is which" in words(asked)
    roles = document(asked).xpath("//select[@name='role']/option[@selected]/@value")
    assert roles == ["ignore", "related", "position", "pid"]

    press(asked, "Check with these columns")
    again = finished(manager)
    assert "names no relationship" in words(again)
    press(again, "Check with these columns", {"relationship": "isMemberOf"})
    press(finished(manager), "Check with these columns", {"relationship": "isPartOf"})
    assert store.stated() == []
    press(finished(manager), "Apply 2 rows")
    assert "2 rows done" in words(finished(manager))
    assert linked(store) == PARTS


@pytest.mark.parametrize(
    ("name", "options", "added"),
    [
        ("url-cell", "", 2),
        ("several-in-a-cell", "", 4),
        ("column-per-relationship", "", 2),
        ("child-parent", "--columns pid=id,related=parent_id --relationship isConstituentOf", 1),
    ],
)
def test_the_shared_cases(store, apply, shared, name, options, added):
    store.create(*(f"lib:{name}" for name in ("loose", "loose2", "closed", "c2", "keep", "dup")))
    assert counts(apply((shared / "cases" / f"{name}.csv").read_bytes(), *options.split())) == (added, 0)
    assert [triple.joins_objects for triple in store.triples()] == [True] * 2 * added
