"""The exchanges recorded from a real Fedora 3.8, sent to us in order. `docs/fedora-routes.md` lists what differs."""

import json
import re
from urllib.parse import quote

import rdflib
from django.test import Client
from lxml import etree

from relationships.writes.edit import editing
from rucore.formats.records import DatastreamInfo
from tests.relationships.fedora.api.calls import basic
from tests.stores import TESTER

RECORDED_BASE, OUR_BASE = "http://127.0.0.1:28080", "http://testserver"
OTHER_STATUS = {
    "describe": 401,
    "profile-no-credentials": 401,
    "datastream-add-managed": 501,
    "datastream-add-bad-checksum": 501,
    "datastream-profile-managed": 501,
    "datastream-content-managed": 501,
    "export-foxml-archive": 501,
    "export-mets": 501,
    "export-atom": 501,
}
# Values that belong to one server, or to the very bytes that it wrote.
OWN_VALUES = {"dsSize", "SIZE", "schemaLocation", "FEDORA_URI", "expirationDate"}
# Fedora itself gives two answers for the location type of inline XML, and a URL in an export's REF.
OWN_VALUES_IN = {
    "rels-int-add": {"dsLocationType"},
    "export-foxml-public": {"REF"},
    "export-foxml-migrate": {"REF"},
}
SAME_MESSAGE = {"object-modify-stale", "rels-ext-modify-stale"}
RDF_SYNTAXES = {"application/rdf+xml": "xml", "application/x-turtle": "turtle", "text/plain": "nt"}
TIME = re.compile(r"\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d(?:\.\d+)?Z")


def padded(time):
    whole, _, fraction = time.removesuffix("Z").partition(".")
    return f"{whole}.{fraction:0<3}Z"


def outline(element, ignored):
    """Every element with its attributes and text, in order."""
    name = etree.QName(element).localname
    if element.get("ID") == "AUDIT":
        return []
    attributes = {key: value for key, value in element.items() if etree.QName(key).localname not in ignored}
    text = "" if name in ignored else (element.text or "").strip()
    own = [element.tag, *[f"{key}={value}" for key, value in sorted(attributes.items())], text]
    return [*own, *[line for child in element.iterchildren("*") for line in outline(child, ignored)], "end"]


def meaning(name, line, kind, body):
    if ("/relationships" in line and line.startswith("GET")) or kind == "application/rdf+xml":
        return sorted(
            rdflib.Graph().parse(data=body.strip(), format=RDF_SYNTAXES[kind]).serialize(format="nt").split("\n")
        )
    if kind.startswith("text/xml"):
        return outline(etree.fromstring(body.strip().encode()), OWN_VALUES | OWN_VALUES_IN.get(name, set()))
    return [body]


class Replay:
    def __init__(self, key):
        self.passwords = {"admin": basic(key), "wrong password": basic("wrong"), "none": ""}
        # What each recorded time and token has turned out to be here.
        self.ours = {}

    def send(self, request):
        method, target, _ = request["line"].split()
        for theirs, ours in self.ours.items():
            target = target.replace(quote(theirs), quote(ours))
        headers = {"Authorization": self.passwords[request["auth"]]}
        return Client().generic(method, target, request["body"] or "", request["content_type"], headers=headers)

    def our_time(self, recorded):
        return self.ours.get(padded(recorded[0]), "a time")

    def compare(self, name, request, recorded, response):
        assert response.status_code == OTHER_STATUS.get(name, recorded["status"]), response.text
        if response.status_code >= 400:
            assert response["Content-Type"] == "text/plain"
            assert len(response.text.split()) > 4
            assert ("WWW-Authenticate" in response) == (response.status_code == 401)
            if name not in SAME_MESSAGE:
                return
        assert response["Content-Type"] == recorded["content_type"]
        assert response.get("Location", "") == recorded["headers"].get("Location", "").replace(RECORDED_BASE, OUR_BASE)
        theirs, ours = (
            meaning(name, request["line"], recorded["content_type"], body)
            for body in (recorded["body"].replace(RECORDED_BASE, OUR_BASE), response.text)
        )
        for their_line, our_line in zip(theirs, ours, strict=False):
            if re.fullmatch("[0-9a-f]{32}", their_line) and "listSession" in recorded["body"]:
                self.ours[their_line] = our_line
            for their_time, our_time in zip(TIME.findall(their_line), TIME.findall(our_line), strict=False):
                self.ours.setdefault(padded(their_time), padded(our_time))
        expected = [self.ours.get(line) or TIME.sub(self.our_time, line) for line in theirs]
        assert [TIME.sub(lambda time: padded(time[0]), line) for line in ours] == expected


def describe_the_managed_datastream():
    """As loading the object's file would, so that the later lists and the purge can be compared."""
    with editing(TESTER, "ingest") as edit:
        record = edit.record("demo:1")
        text = DatastreamInfo("TEXT", edit.time, "TEXT.0", "Notes", "text/plain", "M", size=13)
        text = text._replace(checksum_type="MD5", checksum="5b971cd0014b0d6e66b2f9b16d3c76ad")
        edit.put(record, record._replace(modified=edit.time, datastreams=(*record.datastreams, text)))


def test_answers_match_the_recording(fedora, shared, subtests):
    replay = Replay(fedora.key)
    paths = [path for path in sorted((shared / "fedora-exchanges").glob("*.json")) if "risearch" not in path.name]
    assert len(paths) == 81
    for path in paths:
        name, exchange = path.stem[4:], json.loads(path.read_text())
        with subtests.test(name):
            replay.compare(name, exchange["request"], exchange["response"], replay.send(exchange["request"]))
        if name == "datastream-add-managed":
            describe_the_managed_datastream()


def test_the_description_has_the_recorded_elements(fedora, shared):
    recorded = json.loads((shared / "fedora-exchanges/001-describe.json").read_text())["response"]
    response = fedora.call("GET describe", xml="true")

    def tags(body):
        return list(dict.fromkeys(element.tag for element in etree.fromstring(body.encode()).iter()))

    assert tags(response.text) == tags(recorded["body"])
    assert response["Content-Type"] == recorded["content_type"]
