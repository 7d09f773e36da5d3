"""The Export page."""

import io
import re
import zipfile
from html import unescape

import pytest
from django.core.management import call_command
from rdflib import Graph

from rucore.formats.namespaces import REL
from rucore.formats.sheets.sheet_reader import read_sheet
from rucore.formats.triples import Literal, Triple

EXPORT = "/transfer/export/"


@pytest.fixture
def library(store):
    store.link("a isMemberOf c", "a hasPart page", "a hasModel model", "page hasPart line", "far hasPart farther")
    store.state("a hasPart half", Triple("t:a", f"{REL}hasPart", Literal("text")))
    store.create("half")


def fetched(client, url=EXPORT, **query):
    response = client.get(url, query)
    assert (response.status_code, response.streaming) == (200, True)
    return response["Content-Disposition"], b"".join(response)


def links(data):
    return [(row.pid, row.relationship, row.related or row.literal) for row in read_sheet(data).rows]


@pytest.mark.parametrize("format", ["csv", "xlsx"])
def test_a_sheet_of_the_whole_store(library, signed_in, format):
    name, data = fetched(signed_in("viewer"), format=format)
    assert (name, len(links(data))) == (f'attachment; filename="store.{format}"', 7)


@pytest.mark.parametrize(("format", "suffix"), [("turtle", "ttl"), ("ntriples", "nt")])
def test_rdf_of_a_collection(library, manager, format, suffix):
    name, data = fetched(manager, format=format, collection=" info:fedora/t:c", relationship="Is Member Of")
    assert (name, len(Graph().parse(data=data, format=suffix))) == (f'attachment; filename="t_c.{suffix}"', 2)


@pytest.mark.parametrize(("format", "member"), [("rels", "t_a-RELS-EXT.xml"), ("foxml", "t_a.xml")])
def test_documents_come_as_a_zip(library, manager, format, member):
    name, data = fetched(manager, format=format, collection="t:c")
    assert name == f'attachment; filename="t_c-{format}.zip"'
    assert b"info:fedora/t:page" in zipfile.ZipFile(io.BytesIO(data)).read(member)


def test_foxml_without_its_content_is_written_only_when_asked(manager, shared):
    call_command("ingest", shared / "corpus/duke/duke-apo_publicread.xml", stdout=io.StringIO(), stderr=io.StringIO())
    names = [
        zipfile.ZipFile(io.BytesIO(fetched(manager, format="foxml", **more)[1])).namelist()
        for more in ({}, {"without_content": "on"})
    ]
    assert [len(some) for some in names] == [1, 2]
    assert names[0] == ["READ-ME.txt"]


@pytest.mark.parametrize(
    "query", ["", "relationship=isPartOf", "relationship=hasModel", "deep=1", "q=page", "incomplete=1"]
)
def test_the_list_on_screen_is_exported_as_it_stands(library, manager, query):
    screen = manager.get(f"/collections/t:c/?{query}")
    url = unescape(re.search(r'href="([^"]*format=csv[^"]*)"', screen.text)[1])
    exported = [(pid, related) for pid, _, related in links(b"".join(manager.get(url)))]
    assert exported == [(pair.pid, pair.related) for pair in screen.context["pairs"]]


def test_the_page_keeps_a_lists_filter_for_another_format(library, manager):
    text = manager.get(EXPORT, {"collection": "t:c", "q": "page", "deep": "1", "models": "0"}).text
    hidden = dict(re.findall(r'<input type="hidden" name="((?!csrf)\w+)" value="([^"]*)"', text))
    assert "and everything below it" in text
    assert sorted(links(fetched(manager, format="csv", **hidden)[1])) == [
        ("t:a", "hasPart", "t:page"),
        ("t:page", "hasPart", "t:line"),
    ]


@pytest.mark.parametrize(
    ("query", "cause"),
    [
        ({"collection": "t:gone"}, "There is no object t:gone"),
        ({"collection": "no pid"}, "is not a PID"),
        ({"relationship": "hasPatr"}, "Did you mean hasPart?"),
        ({"format": "pdf"}, "Select a valid choice"),
    ],
)
def test_a_slip_is_shown_on_the_form(manager, query, cause):
    response = manager.get(EXPORT, {"format": "csv"} | query)
    assert (response.status_code, cause in response.text) == (422, True)


def test_a_refusal_is_a_page_and_not_a_broken_file(store, manager):
    store.state(Triple("t:a", f"{REL}hasMetadata", Literal("x" * 40_000)))
    response = manager.get(EXPORT, {"format": "xlsx"})
    assert (response.status_code, "Export as CSV instead" in response.text) == (400, True)


@pytest.mark.parametrize("format", ["csv", "xlsx"])
def test_the_template_is_an_empty_sheet(manager, format):
    sheet = read_sheet(fetched(manager, f"/transfer/template.{format}")[1])
    assert (list(sheet.rows), sheet.doubts) == ([], [])
