"""Writes that a real Fedora takes, to its own or our harm."""

import json
import re
import ssl
import subprocess
from contextlib import suppress
from datetime import UTC, datetime, timedelta
from io import StringIO

import pytest
from django.core.management import CommandError, call_command
from django.urls import reverse

from relationships.fedora.link import pids
from relationships.fedora.link.dublin_core import with_values
from relationships.writes.edit import editing
from rucore.formats import kept
from rucore.formats.records import DcValue
from rucore.objects import storage
from tests.relationships.api.answers import refused
from tests.relationships.fedora.api.calls import Fedora, foxml
from tests.relationships.fedora.link.actions import describe, undo
from tests.relationships.fedora.link.proxy import Proxy
from tests.stores import TESTER

LONG = [{"owner": "o" * 70}, {"label": "x" * 250 + "🙂" * 5}]
RICH_DC = """<oai_dc:dc xmlns:oai_dc="http://www.openarchives.org/OAI/2.0/oai_dc/" \
xmlns:dc="http://purl.org/dc/elements/1.1/" xmlns:dcterms="http://purl.org/dc/terms/" \
xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance">
  <!-- From the card catalogue -->
  <dc:title xml:lang="en">Old</dc:title>
  <dcterms:abstract>What it is about</dcterms:abstract>
  <dc:subject xsi:type="dcterms:LCSH">Stars</dc:subject>
  <dc:subject>Maps</dc:subject>
  <dc:identifier>t:a</dc:identifier>
</oai_dc:dc>"""


@pytest.mark.parametrize("values", LONG, ids=["owner", "label"])
def test_a_value_too_long_for_fedora_is_refused_at_every_door(pulled, api, store, values):
    changes = store.changes()
    assert "Shorten" in refused(api.send("patch", "/api/objects/t:a", **values), 400, "invalid")["detail"]
    refused(api.send("post", "/api/objects", **{"label": "New"} | values), 400, "invalid")
    named = {name.replace("owner", "ownerId"): value for name, value in values.items()}
    client = Fedora()
    assert "Shorten" in client.call("PUT objects/t:a", **named).text
    assert "Shorten" in client.call("POST objects/t:n", **named).text
    assert "Shorten" in client.call("POST objects/new", foxml(pid="t:n", **named).encode()).text
    assert store.changes() == changes


@pytest.mark.parametrize("values", LONG, ids=["owner", "label"])
def test_one_that_is_already_waiting_is_never_sent(pulled, link, proxy, values, tmp_path):
    with editing(TESTER, "ingest") as edit:
        edit.put(edit.record("t:a"), edit.record("t:a")._replace(**values))
    named = {name.replace("owner", "ownerId"): value for name, value in values.items()}
    (tmp_path / "n.xml").write_text(foxml(pid="t:n", **named))
    call_command("ingest", tmp_path / "n.xml")

    link.push(status=1)
    assert (proxy.writes(), ["Shorten it" in why for why in link.failures().values()]) == ([], [True, True])

    for name in "an":
        describe(name, label="Short", owner="o" * 64)
    link.push()
    assert not proxy.habits.poisoned


def test_an_edit_to_a_document_dated_ahead_waits_and_outlives_a_pull(pulled, fedora, link, store, proxy):
    proxy.habits.dated_ahead["t:a"] = datetime.now(UTC) + timedelta(hours=2)
    store.state("a hasPart b")
    link.push(status=1)
    link.pull("--all")
    assert "in the future" in link.failures()["t:a"]
    assert (store.stated(), proxy.habits.futile_versions) == (["a hasMetadata d", "a hasPart b"], 0)

    proxy.habits.dated_ahead.clear()
    link.push()
    assert fedora.stated("a") == ["a hasMetadata d", "a hasPart b"]


@pytest.mark.parametrize(
    "edit",
    [
        lambda store: store.state("a hasPart b"),
        lambda store: store.state("b hasPart c"),
        lambda store: store.create("new"),
        lambda store: describe("a", label="Été"),
        lambda store: describe("a", dc={"title": ["New"]}),
    ],
    ids=["statement", "first statement", "object", "label", "title"],
)
def test_a_write_that_fedora_answers_but_does_not_keep_goes_on_waiting(pulled, link, store, proxy, edit):
    edit(store)
    proxy.rule = lambda request: 200 if request.writes else None
    link.push(status=1)
    assert ["Fedora took the write" in why for why in link.failures().values()] == [True]


def test_only_the_title_changes_in_a_richer_dc(pulled, link, proxy):
    proxy.habits.managed_dc["t:a"] = RICH_DC
    link.pull("--all")
    with editing(TESTER, "describe") as edit:
        record = edit.record("t:a")
        edit.put(record, record._replace(dc=(DcValue("title", "New & <b>", "en"), *record.dc[1:])))
    link.push()
    assert proxy.habits.managed_dc["t:a"] == RICH_DC.replace(">Old<", ">New &amp; &lt;b&gt;<")


@pytest.mark.parametrize(
    ("subjects", "expected"),
    [
        (["Maps", "Stars"], [("", "Maps"), ("LCSH", "Stars")]),
        (["Maps"], [("", "Maps")]),
        (["Maps", "Moon", "Sun"], [("", "Maps"), ("", "Moon"), ("", "Sun")]),
        (["Starlight", "Maps"], [("LCSH", "Starlight"), ("", "Maps")]),
        ([], []),
    ],
)
def test_a_values_attributes_go_with_it(subjects, expected):
    wanted = [DcValue("title", "Old", "en"), DcValue("identifier", "t:a"), DcValue("rights", "Open")]
    text = with_values(RICH_DC.encode(), wanted + [DcValue("subject", subject) for subject in subjects])
    assert re.findall(r'<dc:subject(?: xsi:type="dcterms:(\w+)")?>(\w+)<', text) == expected
    assert all(part in text for part in ("<dc:rights>Open<", "card catalogue", "What it is about", "xmlns:dcterms"))


@pytest.mark.parametrize("is_open", [True, False])
def test_a_wrong_password_is_no_link(fedora, link, proxy, settings, is_open):
    proxy.habits.open_with = fedora.key if is_open else None
    settings.FEDORA_PASSWORD = "wrong"
    assert "refuses the user name or password" in link.pull(status=1)
    said = link.run("status", status=1)
    assert ("refuses the user name or password" in said, "Linked" in said) == (True, False)
    assert link.status(status=1)["last_pull"] is None


def test_fedora_numbers_the_pids_of_any_namespace(pulled, fedora):
    client = Fedora()
    ours = client.ok("POST objects/nextPID", namespace="second", numPIDs=2)
    ours += client.ok("POST objects/new", namespace="second")
    theirs = fedora.call("POST", "objects/nextPID", namespace="second").text
    numbers = list(map(int, re.findall(r"second:(\w+)", ours + theirs)))
    assert numbers == list(range(numbers[0], numbers[0] + 4))


def test_writing_a_half_that_the_site_never_stores_is_warned_of(fedora, link, store, manager):
    fedora.create("shelf", "a", "b", "whole")
    for statement in ("a isMemberOfCollection shelf", "a isPartOf whole", "whole hasPart a"):
        fedora.add(statement)
    link.pull()
    store.link("b isMemberOfCollection shelf", "b hasDerivation a")
    link.push()
    link.pull()

    words = "stores isMemberOfCollection and never hasCollectionMember"
    assert [words in warning for warning in link.status()["warnings"]] == [True]
    assert all(words in text for text in (link.run("status"), manager.get(reverse("fedora-status")).text))
    store.flag("hasCollectionMember", stored=False)
    assert link.status()["warnings"] == []


def test_a_repair_never_undoes_another_programs_move(pulled, fedora, link, store):
    store.link("b isMemberOfCollection c")
    link.push()
    fedora.remove("b isMemberOfCollection c")
    fedora.add("b isMemberOfCollection d")
    link.pull()

    report = StringIO()
    with suppress(CommandError):
        call_command("verify", "--repair", "missing-inverse", "--json", stdout=report)
    link.push()

    assert [text for text in fedora.stated("b") if "Collection" in text] == ["b isMemberOfCollection d"]
    [left] = [found for found in json.loads(report.getvalue())["findings"] if found["kind"] == "missing-inverse"]
    assert (left["pid"], "another program, in Fedora" in left["detail"]) == ("t:c", True)


def test_a_reserved_pid_that_a_statement_names_is_not_given_out(pulled, store):
    number = int(pids.mint()[0].partition(":")[2])
    store.state(f"a hasAnalytic rucore:{number + 1}")
    assert pids.mint() == [f"rucore:{number + 2}"]


def test_an_annotations_text_goes_both_ways(pulled, fedora, link, store):
    def annotate(name, value):
        with editing(TESTER, "annotate") as edit:
            record = edit.record(name)
            edit.put(record, kept.with_text(record, "ANNOTATION", json.dumps(value), edit.time))
        return edit.change_id

    def theirs(name):
        return fedora.http.get(f"objects/{name}/datastreams/ANNOTATION/content")

    store.create("new")
    annotate("t:new", "ingested")
    added = annotate("t:a", "added")
    link.push()
    changes = store.changes()
    link.pull()
    assert (theirs("t:new").json(), theirs("t:a").json(), store.changes()) == ("ingested", "added", changes)

    fedora.call("PUT", "objects/t:new/datastreams/ANNOTATION", '"theirs"')
    link.pull()
    assert storage.load_one("t:new").text_of("ANNOTATION") == '"theirs"'

    annotate("t:new", "ours")
    fedora.change("new", label="Moved on")
    assert undo(added) == []
    link.pull()
    link.push()
    assert (theirs("t:new").json(), theirs("t:a").status_code) == ("ours", 404)


def test_a_certificate_of_the_sites_own_authority(fedora, link, settings, monkeypatch, tmp_path):
    key, certificate = tmp_path / "key.pem", tmp_path / "certificate.pem"
    request = "openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -days 2 -subj /CN=fedora"
    named = ["-addext", "subjectAltName=IP:127.0.0.1", "-keyout", key, "-out", certificate]
    subprocess.run([*request.split(), *named], check=True, capture_output=True)
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    context.load_cert_chain(certificate, key)
    secure = Proxy(fedora.site.url, context)
    settings.FEDORA_URL = secure.url
    try:
        assert "RUCORE_FEDORA_CA_FILE" in link.pull(status=1)
        for wrong, words in ((key, "no certificate"), (tmp_path / "absent", "No such file")):
            monkeypatch.setenv("RUCORE_FEDORA_CA_FILE", str(wrong))
            assert words in link.pull(status=1)
        monkeypatch.setenv("RUCORE_FEDORA_CA_FILE", str(certificate))
        link.pull()
    finally:
        secure.close()
