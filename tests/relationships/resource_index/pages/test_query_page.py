"""Running a query on the query page."""

import io
import json

import pytest
from django.core.management import call_command
from lxml import html
from python_calamine import CalamineWorkbook

from ontology_registry import revisions
from ontology_registry.models import Ontology
from relationships.demo.library import Library
from relationships.writes.edit import editing
from rucore.formats.triples import Triple
from tests.relationships.resource_index.risearch import EX, says
from tests.stores import TESTER

PARTS = "SELECT ?part ?whole { ?part rel:isPartOf ?whole } ORDER BY ?part"


@pytest.fixture
def viewer(signed_in):
    return signed_in("viewer")


def opened(client, url="/query/", status=200, **parameters):
    response = client.get(url, parameters or None)
    assert response.status_code == status, response.text
    return html.fromstring(response.text)


def words(element):
    return " ".join(element.text_content().split())


def rows(page):
    return [[words(cell) for cell in row] for row in page.xpath("//tbody/tr")]


def link(page, text):
    return page.xpath("//a[normalize-space()=$text]/@href", text=text)[0]


def title(page):
    return words(page.get_element_by_id("answer-title"))


def test_it_needs_a_sign_in(client, db):
    assert client.get("/query/").url.startswith("/login/")
    assert client.get("/query/download/", {"query": PARTS, "format": "csv"}).url.startswith("/login/")


def test_every_example_finds_something_in_the_demo(viewer):
    with editing(TESTER, "create") as edit:
        Library(edit).stock()
    start = opened(viewer)
    examples = start.xpath("//ul[contains(@class, 'examples')]//a/@href")
    assert len(examples) > 5
    assert all(rows(opened(viewer, example)) for example in examples)
    assert rows(opened(viewer, query=start.get_element_by_id("query").text))


def test_every_example_runs_in_an_empty_store(viewer):
    for example in opened(viewer).xpath("//ul[contains(@class, 'examples')]//a/@href"):
        assert "Nothing matches" in words(opened(viewer, example))


def test_results_link_to_records_and_shorten_predicates(viewer, store):
    store.state("b isPartOf gone", says("b", "note", "<b>hi</b>", language="en"))
    store.state(Triple("t:b", f"{EX}see", "<javascript:alert(1)>"))
    query = "SELECT ?s ?p ?o ?none { ?s ?p ?o FILTER regex(str(?p), 'example|PartOf') } ORDER BY ?p"
    page = opened(viewer, query=query)
    assert title(page) == "3 rows"
    assert rows(page) == [
        ["B t:b", f"{EX}note", "<b>hi</b> en", "no value"],
        ["B t:b", f"{EX}see", "javascript:alert(1)", "no value"],
        ["B t:b", "rel:isPartOf", "t:gone not in the store", "no value"],
    ]
    assert link(page, "B") == "/objects/t:b/"
    assert not page.xpath("//a[starts-with(@href, 'javascript')]")


def test_a_registered_ontologys_prefix_is_ready(viewer, store):
    store.state(says("a", "note", "found"))
    query = "SELECT ?note { ?x local:note ?note }"
    assert "local" in words(opened(viewer, status=422, query=query).get_element_by_id("outcome"))
    with revisions.revising(TESTER) as revision:
        revision.save_ontology(Ontology(), alias="local", namespace=EX)
    page = opened(viewer, query=query)
    assert rows(page) == [["found"]]
    assert page.xpath("//button[@data-insert='local:']")


def test_naming_fedoras_graph_sorts_as_fedora_does(viewer, store):
    store.state(says("a", "n", "2"), says("b", "n", "10"))
    for graph, order in {"": [["10"], ["2"]], "FROM <#ri>": [["2"], ["10"]]}.items():
        assert rows(opened(viewer, query=f"SELECT ?n {graph} {{ ?x <{EX}n> ?n }} ORDER BY ?n")) == order


def test_a_long_answer_is_paged_and_can_be_counted(viewer, store, monkeypatch):
    monkeypatch.setenv("RUCORE_PAGE_ROWS", "2")
    store.state(*(f"{name} isPartOf z" for name in "abcde"))
    first = opened(viewer, query=PARTS)
    assert title(first) == "Rows 1 to 2, with more to come"
    counted = opened(viewer, link(first, "Count them all"))
    second = opened(viewer, link(counted, "Next page"))
    assert (title(second), [row[0] for row in rows(second)]) == ("Rows 3 to 4 of 5", ["C t:c", "D t:d"])
    assert title(opened(viewer, query=PARTS, page=3)) == "Rows 5 to 5 of 5"
    assert "ends before this page" in words(opened(viewer, query=PARTS, page=4))
    assert len(viewer.get(link(second, "CSV")).getvalue().splitlines()) == 6


def test_more_rows_cost_no_more_queries(viewer, store, django_assert_max_num_queries):
    store.state(*(f"p{number} isPartOf z" for number in range(120)))
    with django_assert_max_num_queries(14):
        assert len(rows(opened(viewer, query=PARTS))) == 100


def test_an_empty_answer_offers_inverses(viewer, store):
    store.create("a")
    store.state("b isPartOf a")
    empty = opened(viewer, query="SELECT ?part { ?whole rel:hasPart ?part }")
    assert rows(opened(viewer, link(empty, "try again with inverses"))) == [["B t:b"]]


def test_ask_is_answered_in_a_word(viewer, store):
    store.state("b isPartOf a")
    assert [title(opened(viewer, query=f"ASK {{ ?x rel:{name} ?y }}")) for name in ("isPartOf", "hasPart")] == [
        "Yes",
        "No",
    ]


def test_a_fault_is_marked_and_the_text_kept(viewer):
    query = "\nselect $x from <#ri>\r\nwhere $x <dc:title> '\U0001f5fa' nad $x <dc:type> '</textarea>'"
    page = opened(viewer, status=422, query=query, lang="itql")
    assert "Line 3, column 25" in words(page.get_element_by_id("outcome"))
    assert page.xpath("//mark/text()") == ["nad"]
    assert page.xpath("//pre/@data-fault-start | //pre/@data-fault-end") == ["47", "50"]
    assert page.get_element_by_id("query").text.lstrip("\n") == query.replace("\r", "").lstrip("\n")


@pytest.mark.parametrize(
    ("parameters", "advice"),
    [
        ({"query": "select $x from <#ri> where $x $p $o"}, "This looks like iTQL"),
        ({"query": "<fedora:t:a> * *"}, "This looks like SPO"),
        ({"query": PARTS, "lang": "itql"}, "This looks like SPARQL"),
        ({"query": ""}, "The query is empty"),
        ({"query": PARTS, "lang": "sql"}, "is not a language"),
        ({"query": PARTS, "page": "0"}, "is not a page number"),
    ],
)
def test_refusals_say_what_to_do(viewer, parameters, advice):
    assert advice in words(opened(viewer, status=422, **parameters))


def test_downloads(viewer, store):
    store.state(says("a", "note", "=1+1"))
    page = opened(viewer, query=f"SELECT ?pid ?note {{ ?pid <{EX}note> ?note }}")
    files = {name: viewer.get(link(page, name)) for name in ("Excel", "CSV", "JSON")}
    assert files["JSON"]["Content-Disposition"] == 'attachment; filename="results.json"'
    assert json.loads(files["JSON"].getvalue())["results"]["bindings"][0]["note"]["value"] == "=1+1"
    assert files["CSV"].getvalue().decode("utf-8-sig") == "pid,note\r\nt:a,'=1+1\r\n"
    sheet = CalamineWorkbook.from_filelike(io.BytesIO(files["Excel"].getvalue())).get_sheet_by_index(0)
    assert sheet.to_python() == [["pid", "note"], ["t:a", "=1+1"]]


def test_triples_download_as_rdf(viewer, store):
    store.state(says("a", "note", "hi"))
    page = opened(viewer, query=f"* <{EX}note> *", lang="spo")
    assert viewer.get(link(page, "N-Triples")).text == f'<info:fedora/t:a> <{EX}note> "hi" .\n'
    assert viewer.get("/query/download/", {"query": PARTS, "format": "nt"}).status_code == 400


def test_a_downloaded_sheet_can_be_applied(viewer, store, tmp_path):
    store.create("a")
    store.state("b isPartOf a")
    query = "SELECT ?pid (rel:isMemberOf AS ?relationship) ?related { ?pid rel:isPartOf ?related }"
    (tmp_path / "results.xlsx").write_bytes(viewer.get(link(opened(viewer, query=query), "Excel")).getvalue())
    call_command("apply", tmp_path / "results.xlsx")
    assert "b isMemberOf a" in store.stated()
