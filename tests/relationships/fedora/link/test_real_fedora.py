"""The link against answers recorded from Fedora 3.8, and against what a real one has that our own routes lack."""

import json
from datetime import UTC, datetime

import httpx
import pytest

from relationships.fedora.link import answers
from relationships.fedora.link.calls import Fedora
from relationships.fedora.link.connection import Absent, Denied, Failure, ServerError, Stale
from relationships.store import statements
from relationships.writes.edit import editing
from rucore.formats.rels_reader import examine
from rucore.formats.triples import Literal
from rucore.objects import storage
from tests.relationships.fedora.link.actions import describe
from tests.relationships.fedora.link.proxy import KINDS, Request
from tests.stores import TESTER, triple


@pytest.fixture(scope="module")
def recorded(shared):
    return {int(path.name[:3]): json.loads(path.read_text()) for path in (shared / "fedora-exchanges").glob("*.json")}


def answer(exchange):
    response = exchange["response"]
    headers = {"Content-Type": response["content_type"] or ""}
    return httpx.Response(response["status"], headers=headers, content=response["body"].encode())


def test_every_kind_of_call_was_seen_to_work(recorded):
    seen = set()
    for exchange in recorded.values():
        method, target, _ = exchange["request"]["line"].split()
        if exchange["response"]["status"] < 300:
            seen.add(Request(method, target, {}, b"").kind)
    assert KINDS.keys() <= seen


def test_describe_and_next_pid(recorded):
    assert answers.version(answer(recorded[1]).content).startswith("3.8")
    assert answers.pid_list(answer(recorded[2]).content) == ["demo2:1", "demo2:2"]


def test_search_pages_and_their_token(recorded):
    def page(number):
        # The recorded searches asked for labels, where the link asks for dates.
        dates = b"</pid><cDate>2020-01-02T03:04:05.12Z</cDate><mDate>2021-01-02T03:04:05Z</mDate>"
        return answers.search_page(answer(recorded[number]).content.replace(b"</pid>", dates))

    found, token = page(15)
    assert ([listed.pid for listed in found], len(token)) == (["demo:1", "demo:2", "demo:3"], 32)
    assert found[0].created == datetime(2020, 1, 2, 3, 4, 5, 120_000, UTC)
    assert (page(16)[1], page(19)) == ("", ([], ""))


@pytest.mark.parametrize(
    ("number", "kind", "words"),
    [
        (17, ServerError, "own log"),
        (32, Stale, "is more recent than the request"),
        (125, Denied, "RUCORE_FEDORA_PASSWORD"),
        (128, Absent, "not found in low-level storage"),
    ],
)
def test_refusals(recorded, proxy, number, kind, words):
    proxy.rule = lambda request: answer(recorded[number])
    with Fedora() as fedora, pytest.raises(Failure, match=words) as raised:
        fedora.version()
    assert raised.type is kind


class Recorded:
    """Answers for demo:1 with its recorded objectXML, which a test may alter."""

    def __init__(self, recorded, proxy):
        self.recorded, self.xml = recorded, recorded[64]["response"]["body"]
        self.content = recorded[29]["response"]["body"]
        self.content_fault = None
        proxy.rule = self.rule

    def rule(self, request):
        if request.pid != "demo:1":
            return None
        if request.writes:
            self.content = request.body.decode()
            return answer(self.recorded[31])
        if request.path.endswith("XML"):
            return httpx.Response(200, text=self.xml)
        return self.content_fault or httpx.Response(200, text=self.content)

    def keep_apart(self, group, state="A", dsid="RELS-EXT"):
        start = self.xml.index(f'<foxml:datastream ID="{dsid}"')
        self.xml = (
            f'{self.xml[:start]}<foxml:datastream ID="{dsid}" STATE="{state}" CONTROL_GROUP="{group}">'
            f'<foxml:datastreamVersion ID="{dsid}.4" CREATED="2020-01-02T03:04:05.120Z" ALT_IDS="one two" '
            f'MIMETYPE="text/xml"><foxml:contentLocation TYPE="INTERNAL_ID" REF="demo:1+{dsid}+{dsid}.4"/>'
            f"</foxml:datastreamVersion>{self.xml[self.xml.index('</foxml:datastream>', start) :]}"
        )


@pytest.fixture
def real(recorded, link, proxy):
    return Recorded(recorded, proxy)


def test_a_stored_object(real, api):
    described = api.read("/api/objects/demo:1")
    assert (described["label"], described["dc"]["creator"]) == ("Star chart", ["Ada Quill"])
    assert [stream["id"] for stream in described["datastreams"]] == ["DC", "RELS-EXT", "TEXT", "RELS-INT"]
    assert len(statements.held_by(["demo:1"])) == 6


def test_a_managed_rels_ext_is_read_and_written_with_its_type_and_alternate_ids(real, api, link, store, proxy):
    real.keep_apart("M")
    api.read("/api/objects/demo:1")
    assert Literal('Carte du ciel, "été"', language="fr") in [t.object for t in statements.held_by(["demo:1"])]

    store.state("demo:1 hasPart demo:2")
    link.push()
    [write] = proxy.writes()
    assert write.params["lastModifiedDate"] == ["2020-01-02T03:04:05.120Z"]
    assert (write.params["altIDs"], write.params["mimeType"]) == (["one", "two"], ["text/xml"])
    assert all(words in write.body.decode() for words in ("demo:2", "demo:shelf", "été"))


@pytest.mark.parametrize(
    ("group", "state", "cut", "words"),
    [("M", "D", None, "marked Deleted"), ("E", "A", None, "only points to"), ("M", "A", 200, "cannot be read")],
)
def test_a_rels_ext_that_cannot_be_changed_is_left_alone(real, api, link, store, proxy, group, state, cut, words):
    api.read("/api/objects/demo:1")
    store.state("demo:1 hasPart demo:2")
    real.keep_apart(group, state)
    real.content = real.content[:cut]
    link.pull("--all")
    link.push(status=1)
    assert words in link.failures()["demo:1"]
    assert (proxy.writes(), len(statements.document("demo:1", "RELS-EXT"))) == ([], 6)


def test_a_repair_of_an_unreadable_rels_ext_replaces_it(real, api, link, proxy):
    real.keep_apart("M")
    real.content = real.content[:200]
    api.read("/api/objects/demo:1")
    broken = storage.load_one("demo:1")
    assert broken.unreadable[0].text.strip() == real.content.strip()

    with editing(TESTER, "repair") as edit:
        edit.put(broken, broken._replace(unreadable=()))
        edit.insert(triple("demo:1 hasPart demo:2"))
    link.push()
    assert examine(proxy.writes()[0].body, "demo:1", "RELS-EXT").triples == [triple("demo:1 hasPart demo:2")]


@pytest.mark.parametrize("body", ["", "<html><body>Sign in</body></html>", "<foxml:digitalObject", "\x00\xff"])
def test_an_answer_that_is_not_foxml_changes_nothing(real, api, link, body):
    api.read("/api/objects/demo:1")
    real.xml = body
    assert "Not read: demo:1" in link.pull("--all", status=1)
    assert len(statements.held_by(["demo:1"])) == 6


@pytest.mark.parametrize("status", [404, 500])
def test_an_object_whose_file_is_lost_is_loaded_and_mends_when_the_file_is_back(real, api, link, status):
    real.keep_apart("M")
    real.content_fault = status
    assert api.read("/api/objects/demo:1")["label"] == "Star chart"
    assert [broken.dsid for broken in storage.load_one("demo:1").unreadable] == ["RELS-EXT"]
    assert f"Not read: demo:1: Fedora answered {status}" in link.pull("--quick", status=1)

    real.content_fault = None
    link.pull("--quick")
    assert (storage.load_one("demo:1").unreadable, len(statements.document("demo:1", "RELS-EXT"))) == ((), 5)

    real.content_fault = status
    link.pull("--all", status=1)
    assert (storage.load_one("demo:1").unreadable, len(statements.document("demo:1", "RELS-EXT"))) == ((), 5)


def test_a_removal_from_dublin_core_that_cannot_be_read_there_is_not_taken_for_done(real, api, link, proxy):
    api.read("/api/objects/demo:1")
    describe("demo:1", dc={"creator": []})
    real.keep_apart("M", dsid="DC")
    real.content_fault = 500
    link.push(status=1)
    assert "DC cannot be read" in link.failures()["demo:1"]
    assert proxy.writes() == []
