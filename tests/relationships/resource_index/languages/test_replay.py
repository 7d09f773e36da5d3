"""The queries recorded from a real Fedora 3.8, put to a store that was filled by the recorded writes."""

import json
import re

import rdflib
from django.test import Client

from relationships.writes.edit import editing
from rucore.formats.records import DatastreamInfo
from tests.relationships.fedora.api.calls import basic
from tests.relationships.resource_index.risearch import Risearch
from tests.stores import TESTER

# When the recording was made, which is the only date in it that the store did not get from a request.
RECORDED_TIME = re.compile(r"(?!2011)\d{4}-\d\d-\d\dT[\d:.]+Z")
SYNTAXES = {"application/rdf+xml": "xml", "application/x-turtle": "turtle", "text/rdf+n3": "turtle"}
FIRST_WORDS = {
    "risearch-bad-syntax": "Line 1, column ",
    "risearch-bad-language": "Unrecognized query language: sql",
    "risearch-bad-format": "Unrecognized format: yaml",
}


def send(request, key):
    method, target, _ = request["line"].split()
    target = re.sub("lastModifiedDate=[^&]*", "", target)
    headers = {"Authorization": basic(key)} if request["auth"] == "admin" else {}
    return Client().generic(method, target, request["body"] or "", request["content_type"], headers=headers)


def add_the_managed_datastream():
    """Its content cannot be sent to us, but loading the object's file would describe it."""
    with editing(TESTER, "ingest") as edit:
        record = edit.record("demo:1")
        text = DatastreamInfo("TEXT", edit.time, "TEXT.0", "Notes", "text/plain", "M")
        edit.put(record, record._replace(datastreams=(*record.datastreams, text)))


def comparable(request, content_type, body):
    """Byte for byte; but triples come in no fixed order, and times and blank nodes are each server's own."""
    body = re.sub(r"node\d+", "node", RECORDED_TIME.sub("2000-01-01T00:00:00Z", body))
    if "type=triples" not in request["line"] or "template" in request["line"]:
        return body
    if syntax := SYNTAXES.get(content_type.partition(";")[0]):
        return set(rdflib.Graph().parse(data=body, format=syntax))
    return sorted(line.removeprefix(",") for line in body.split("\n"))


def compare(name, request, recorded, response):
    if name == "risearch-no-credentials":
        assert response.status_code == 401
        return
    assert response.status_code == recorded["status"], response.text
    if name in FIRST_WORDS:
        assert response.text.startswith(FIRST_WORDS[name])
    else:
        assert response["Content-Type"] == recorded["content_type"]
        ours, theirs = (
            comparable(request, recorded["content_type"], body) for body in (response.text, recorded["body"])
        )
        assert ours == theirs


def test_answers_match_the_recording(db, shared, subtests):
    key, compared = Risearch("all").key, 0
    for path in sorted((shared / "fedora-exchanges").glob("*.json")):
        name, exchange = path.stem[4:], json.loads(path.read_text())
        request, recorded = exchange["request"], exchange["response"]
        if name.startswith("risearch"):
            compared += 1
            with subtests.test(name):
                compare(name, request, recorded, send(request, key))
        elif name == "datastream-add-managed":
            add_the_managed_datastream()
        elif recorded["status"] < 300 and not request["line"].startswith("GET"):
            assert send(request, key).status_code == recorded["status"], name
    assert compared == 55
