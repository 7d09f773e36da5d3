"""`/api/sparql`."""

import csv
import io
from urllib.parse import urlencode

import httpx
import pyoxigraph
import pytest
from django.test import Client

from rucore.formats.namespaces import ISLANDORA, REL, XSD
from rucore.formats.triples import Literal, Triple

ROUTE = "/api/sparql"
PARTS = f"SELECT ?part {{ <info:fedora/t:book> <{REL}hasPart> ?part }}"
AWKWARD = 'a "b", <c> & \\ é😀\r\n\td'
NOTES = f"{{ ?s <{ISLANDORA}note> ?v }}"
FORM = "application/x-www-form-urlencoded"


@pytest.fixture
def notes(store):
    """What another program should read from each format."""
    values = [Literal(AWKWARD), Literal("x", "", "en"), Literal("1", f"{XSD}int"), "<urn:x:a&b>"]
    store.state(*(Triple("t:a", f"{ISLANDORA}note", value) for value in values))
    return {
        pyoxigraph.Literal(AWKWARD),
        pyoxigraph.Literal("x", language="en"),
        pyoxigraph.Literal("1", datatype=pyoxigraph.NamedNode(f"{XSD}int")),
        pyoxigraph.NamedNode("urn:x:a&b"),
    }


def found(response):
    assert response.status_code == 200, response.content
    return [row["part"]["value"] for row in response.json()["results"]["bindings"]]


def test_a_query_comes_by_get_by_form_or_as_the_body(store, api):
    store.link("book hasPart one")
    graphs = "default-graph-uri=urn:a&default-graph-uri=urn:b&named-graph-uri=urn:c"
    for response in (
        api.get(f"{ROUTE}?{urlencode({'query': PARTS})}&{graphs}&format=json&output=json&results=json"),
        api.post(ROUTE, f"{urlencode({'query': PARTS})}&{graphs}", FORM),
        api.post(f"{ROUTE}?{graphs}", PARTS, "application/sparql-query; charset=utf-8"),
        api.post(ROUTE, {"query": PARTS}),
        api.send("post", ROUTE, query=PARTS),
        Client().post(ROUTE, urlencode({"query": PARTS, "key": api.key}), FORM),
    ):
        assert found(response) == ["info:fedora/t:one"]


def test_inverses_are_answered_when_asked_for(store, api):
    store.state("page isPartOf book")
    assert found(api.get(ROUTE, {"query": PARTS})) == []
    assert found(api.get(ROUTE, {"query": PARTS, "inverses": "true"})) == ["info:fedora/t:page"]


def test_it_needs_a_key_with_the_right(make_api):
    assert Client().get(ROUTE, {"query": PARTS}).status_code == 401
    assert Client().post(ROUTE, PARTS, "application/sparql-query").status_code == 401
    assert make_api("get").get(ROUTE, {"query": PARTS}).status_code == 403


@pytest.mark.parametrize(
    "media_type", ["application/sparql-results+json", "application/sparql-results+xml", "text/tab-separated-values"]
)
def test_another_program_reads_each_table_format(notes, api, media_type):
    def read(query):
        response = api.get(ROUTE, {"query": query}, headers={"Accept": media_type})
        assert (response["Content-Type"], "Accept" in response["Vary"]) == (f"{media_type}; charset=utf-8", True)
        return pyoxigraph.parse_query_results(
            response.content, pyoxigraph.QueryResultsFormat.from_media_type(media_type)
        )

    solutions = list(read(f"SELECT ?none ?v (BNODE() AS ?b) {NOTES}"))
    assert {solution["v"] for solution in solutions} == notes
    assert {(solution["none"], type(solution["b"])) for solution in solutions} == {(None, pyoxigraph.BlankNode)}
    if "sparql" in media_type:
        assert (bool(read(f"ASK {NOTES}")), bool(read("ASK { 1 a 2 }")), len(list(read("SELECT * {}")))) == (
            True,
            False,
            1,
        )


def test_csv_has_the_bare_values(notes, api):
    text = api.get(ROUTE, {"query": f"SELECT ?v ?none {NOTES}", "format": "csv"}).content.decode()
    head, *body = csv.reader(io.StringIO(text, newline=""))
    assert (head, sorted(body)) == (["v", "none"], sorted([note.value, ""] for note in notes))


@pytest.mark.parametrize("media_type", ["text/turtle", "application/n-triples", "application/rdf+xml"])
def test_another_program_reads_each_graph_format(notes, api, media_type):
    response = api.get(ROUTE, {"query": f"CONSTRUCT WHERE {NOTES}"}, headers={"Accept": media_type})
    triples = pyoxigraph.parse(response.content, pyoxigraph.RdfFormat.from_media_type(response["Content-Type"]))
    assert {triple.object for triple in triples} == notes


@pytest.mark.parametrize(
    ("query", "accept", "expected"),
    [
        (PARTS, "", "application/sparql-results+json"),
        (PARTS, "application/json; charset=utf-8", "application/sparql-results+json"),
        (PARTS, "text/csv;q=0.5, application/sparql-results+xml;q=0.8, */*;q=0.1", "application/sparql-results+xml"),
        (PARTS, "*/*, text/csv", "text/csv"),
        (PARTS, "text/*", "text/csv"),
        (PARTS, "application/sparql-results+json;q=0, text/csv;q=junk", "text/csv"),
        (PARTS, "image/png", "application/problem+json"),
        ("DESCRIBE <urn:x:y>", "*/*", "text/turtle"),
    ],
)
def test_the_most_acceptable_format_is_chosen(api, query, accept, expected):
    response = api.get(ROUTE, {"query": query}, headers={"Accept": accept})
    assert response["Content-Type"].partition(";")[0] == expected
    assert response.status_code == (406 if "problem" in expected else 200)


@pytest.mark.parametrize(
    ("body", "content_type", "status", "words"),
    [
        ("update=CLEAR+ALL", FORM, 400, "read-only"),
        ("query=CLEAR+ALL", FORM, 400, "read-only"),
        ("CLEAR ALL", "application/sparql-update", 400, "read-only"),
        ("inverses=true", FORM, 400, "query"),
        ("query=ASK{}&query=ASK{}", FORM, 400, "more than once"),
        ("query=ASK{}&inverse=true", FORM, 400, "Did you mean inverses"),
        ("query=ASK{}&format=pdf", FORM, 400, "json, xml, csv, tsv"),
        (b"ASK { ?s ?p '\xe9' }", "application/sparql-query", 400, "UTF-8"),
        ("ASK {}", "text/plain", 415, "application/sparql-query"),
    ],
)
def test_a_bad_request_is_told_why(api, body, content_type, status, words):
    response = api.generic("POST", ROUTE, body, content_type)
    assert (response.status_code, words in response.json()["detail"]) == (status, True), response.content


def test_a_syntax_error_has_its_line_and_column(api):
    problem = api.get(ROUTE, {"query": "SELECT *\n{ ?s ?p }"}).json()
    assert (problem["status"], problem["code"], problem["line"], problem["column"]) == (400, "invalid", 2, 9)


def test_a_server_streams_sees_each_write_and_says_when_time_ran_out(site):
    site.env["RUCORE_MAX_QUERY_SECONDS"] = "3"
    client = site.start().client()
    hundred = " ".join(map(str, range(100)))
    endless = " ".join(f"VALUES ?{name} {{ {hundred} }}" for name in "abcdef")
    count = "SELECT (COUNT(*) AS ?n) { ?s <info:fedora/fedora-system:def/model#label> ?o }"

    def ask(query):
        return client.post(ROUTE, data={"query": query, "format": "csv"})

    last = b""
    with client.stream("POST", ROUTE, data={"query": f"SELECT * {{ {endless} }}"}) as response:
        assert (response.status_code, ask(count).text) == (200, "n\r\n0\r\n")
        assert client.post("/api/objects", json={"pid": "t:a", "label": "A"}).status_code == 201
        assert ask(count).text == "n\r\n1\r\n"
        with pytest.raises(httpx.TransportError):  # noqa: PT012
            for chunk in response.iter_bytes():
                last = last[-500:] + chunk
    assert b"This answer is incomplete. The query was stopped at the limit of 3 seconds." in last
    stopped = ask(f"SELECT (COUNT(*) AS ?n) {{ {endless} }}")
    assert (stopped.status_code, stopped.json()["code"]) == (503, "timeout")
    assert ask(f"SELECT * {{ {endless} }} LIMIT 25000").text.count("\n") == 25_001
    assert "Traceback" not in site.log
