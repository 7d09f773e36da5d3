import csv
import hashlib

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.db import connection
from django.test.client import BOUNDARY, MULTIPART_CONTENT, encode_multipart
from django.test.utils import CaptureQueriesContext

from relationships.models import Change
from relationships.writes.edit import editing
from relationships.writes.undo import undo
from rucore.formats.records import Unreadable
from rucore.objects import storage
from tests.relationships.fedora.api.calls import dc, foxml, inline, rels, texts
from tests.stores import TESTER

RELS = "objects/t:a/datastreams/RELS-EXT"
DC = "objects/t:a/datastreams/DC"


def test_a_document_becomes_its_difference_and_can_be_undone(fedora, store):
    store.link("a hasPart b", "a hasPart c")
    before = store.stated()
    fedora.ok(f"PUT {RELS}", rels("hasPart c", "hasPart absent"), content_type="", logMessage="tidy")
    assert store.stated() == ["a hasPart c", "a hasPart absent", "b isPartOf a", "c isPartOf a"]
    change = Change.objects.latest("id")
    assert (change.actor, change.note, change.size) == ("all", "tidy", 2)
    with editing(TESTER, "undo") as edit:
        assert undo(edit, change.id) == []
    assert store.stated() == before


def test_a_stale_copy_does_not_delete_a_link_that_it_never_saw(fedora, store, api):
    store.link("a hasPart b")
    stale = fedora.ok(f"GET {RELS}/content")
    store.link("c isPartOf a")
    fedora.ok(f"PUT {RELS}", stale)
    found = api.read("/api/relationship/get", pid="t:a")["relationships"]
    assert [(link["related"], link["held"]) for link in found] == [("t:b", "both"), ("t:c", "there")]


def test_the_order_sent_is_the_order_kept(fedora, store):
    store.state("a hasPart b", "a hasPart c")
    fedora.ok(f"PUT {RELS}", rels("hasPart c", "hasPart d", "hasPart b", "hasPart c"))
    assert store.stated() == ["a hasPart c", "a hasPart d", "a hasPart b"]


@pytest.mark.parametrize("path", [RELS, DC])
def test_saving_what_was_read_changes_nothing(fedora, store, path):
    store.link("a hasPart b")
    profile, changes = fedora.ok(f"GET {path}"), store.changes()
    answer = fedora.ok(f"PUT {path}", fedora.ok(f"GET {path}/content"), content_type="", checksumType="DISABLED")
    assert (answer, store.changes()) == (profile, changes)


def test_the_lock_sees_an_edit_made_in_any_other_way(fedora, store):
    store.link("a hasPart b")
    [seen] = fedora.values(RELS, "dsCreateDate")
    store.link("c isPartOf a")
    assert fedora.call(f"PUT {RELS}", rels(), lastModifiedDate=seen).status_code == 409
    assert len(store.stated()) == 4
    [seen] = fedora.values(RELS, "dsCreateDate")
    fedora.ok("PUT objects/t:a", label="The lock is the datastream's own")
    fedora.ok(f"PUT {RELS}", rels(), lastModifiedDate=seen)


def test_the_lock_on_dc_sees_an_undo(fedora, store):
    store.create("a")
    [seen] = texts(fedora.ok(f"PUT {DC}", dc(title="New")), "dsCreateDate")
    with editing(TESTER, "undo") as edit:
        undo(edit, edit.last_change)
    assert fedora.call(f"PUT {DC}", dc(title="Newer"), lastModifiedDate=seen).status_code == 409


@pytest.mark.parametrize(
    ("date", "status"),
    [
        ("2999-01-01", 200),
        ("2001-01-01T00:00:00.5Z", 409),
        ("Mon, 01 Jan 2001 00:00:00 GMT", 409),
        ("2001-02-30", 400),
        ("2001-01-01T00:00:00+01:00", 400),
        ("yesterday", 400),
    ],
)
def test_dates_take_fedoras_forms(fedora, store, date, status):
    store.link("a hasPart b")
    assert fedora.call(f"PUT {RELS}", rels(), lastModifiedDate=date).status_code == status


def test_documents_get_the_verdicts_of_a_whole_fedora(fedora, store, shared):
    store.create("demo:1")
    with (shared / "rels-cases/verdicts.tsv").open() as verdicts:
        cases = [case for case in csv.DictReader(verdicts, delimiter="\t") if case["dsid"] != "RELS-OTHER"]
    expected, put, ingested = {}, {}, {}
    for number, case in enumerate(cases):
        name, document = case["file"], (shared / "rels-cases" / case["file"]).read_text()
        expected[name] = 201 if case["fedora_verdict"] == "ok" and "validator only" not in case["rule"] else 500
        put[name] = fedora.call(f"POST objects/demo:1/datastreams/{case['dsid']}", document).status_code
        if "well-formed" not in name:
            content = document.split("?>")[-1].replace("demo:1", f"case:{number}")
            wrapped = foxml(inline(case["dsid"], content), pid=f"case:{number}")
            ingested[name] = fedora.call("POST objects/new", wrapped).status_code
    assert len(expected) == 68
    assert put == expected
    assert ingested.items() <= expected.items()


def test_a_refused_document_says_why_and_changes_nothing(fedora, store):
    store.state("a hasPart b")
    response = fedora.call(f"PUT {RELS}", rels("hasPart c", '<rel:hasPart rdf:resource="é f"/>'))
    assert (response.status_code, response["Content-Type"]) == (500, "text/plain")
    assert response.content.startswith(b'RELS-EXT validation failed: Line 1: The target "\\xe9 f" is not an absolute')
    assert store.stated() == ["a hasPart b"]


def test_rels_int_leaves_rels_ext_alone(fedora, store):
    store.state("a hasPart b")
    fedora.ok("POST objects/t:a/datastreams/RELS-INT", rels("<ex:width>4</ex:width>", about="t:a/JP2"))
    fedora.ok(f"PUT {RELS}", rels("hasPart c"))
    assert store.stated() == ["a/JP2 http://example.org/terms#width '4'", "a hasPart c"]


def test_dublin_core_keeps_the_pid_and_is_searchable_at_once(fedora, store, api):
    store.create("a")
    fedora.ok(f"PUT {DC}", dc(title="Žluťoučký kůň").encode("utf-16"))
    assert storage.load_one("t:a").dc_lists() == {"title": ["Žluťoučký kůň"], "identifier": ["t:a"]}
    assert [hit["pid"] for hit in api.read("/api/search", q="kun")["results"]] == ["t:a"]
    assert fedora.call(f"PUT {DC}", "<dc>").status_code == 500
    assert "Warning" not in fedora.call(f"PUT {DC}", dc(title="Plain"))
    assert "fifteen" in fedora.call(f"PUT {DC}", dc(title="Plain", abstract="More"))["Warning"]


@pytest.mark.parametrize("method", ["POST", "PUT"])
def test_a_form_carries_the_document_as_a_file(fedora, store, method):
    store.state("a hasPart b")
    part = SimpleUploadedFile("x", rels("hasPart c").encode(), "application/octet-stream")
    fedora.ok(f"{method} {RELS}", encode_multipart(BOUNDARY, {"any": part}), content_type=MULTIPART_CONTENT)
    assert store.stated() == ["a hasPart c"]
    assert fedora.values(RELS, "dsMIME") == ["application/rdf+xml"]
    plain = encode_multipart(BOUNDARY, {"file": rels()})
    assert fedora.call(f"{method} {RELS}", plain, MULTIPART_CONTENT).status_code == 400
    assert fedora.call(f"{method} {RELS}", plain, "multipart/form-data").status_code == 400


def test_a_datastream_that_is_not_there_needs_post_and_content(fedora, store):
    store.create("a")
    assert fedora.call(f"PUT {RELS}", rels()).status_code == 404
    assert fedora.call(f"POST {RELS}").status_code == 400
    assert fedora.call(f"POST {RELS}", rels(), controlGroup="M").status_code == 201
    assert fedora.values(RELS, "dsControlGroup") == ["M"]


def test_attributes_change_without_the_content(fedora, store):
    store.state("a hasPart b")
    answer = fedora.ok(f"PUT {RELS}", rels(), ignoreContent="true", dsLabel="<Links>", versionable="True", dsState="D")
    shown = [texts(answer, name)[0] for name in ("dsLabel", "dsVersionable", "dsState", "dsVersionID")]
    assert shown == ["<Links>", "true", "D", "RELS-EXT.1"]
    assert fedora.call(f"PUT {RELS}", rels()).status_code == 500
    assert store.stated() == ["a hasPart b"]
    fedora.ok(f"PUT {RELS}", rels(), dsState="A")
    assert store.stated() == []


def test_a_checksum_guards_the_bytes_sent_and_describes_the_bytes_served(fedora, store):
    store.state("a hasPart b")
    document = rels("hasPart c")
    assert fedora.call(f"PUT {RELS}", document, checksumType="MD5", checksum="0" * 32).text.startswith("Checksum Mis")
    answer = fedora.ok(f"PUT {RELS}", document, checksumType="MD5", checksum=hashlib.md5(document.encode()).hexdigest())
    served = fedora.call(f"GET {RELS}/content").content
    assert texts(answer, "dsChecksum") + texts(answer, "dsSize") == [hashlib.md5(served).hexdigest(), str(len(served))]


@pytest.mark.parametrize(
    ("line", "query", "status"),
    [
        ("POST objects/t:a/datastreams/MODS", {}, 501),
        ("POST upload", {}, 501),
        (f"PUT {RELS}", {"dsLocation": "uploaded://1"}, 501),
        (f"POST {RELS}", {"controlGroup": "R"}, 501),
        (f"PUT {RELS}", {"altIDs": "other"}, 501),
        (f"PUT {RELS}", {"mimeType": "text/xml\r\nX: y"}, 500),
        (f"PUT {RELS}", {"dsLabel": "x" * 256}, 500),
        (f"PUT {RELS}", {"dsLabel": "x" * 250 + "🙂" * 5}, 500),
        (f"PUT {RELS}", {"dsLabel": "\x01"}, 500),
        (f"PUT {RELS}", {"dsLabel": "\x00"}, 400),
        (f"PUT {RELS}", {"dsState": "X"}, 500),
        (f"PUT {RELS}", {"checksumType": "TIGER"}, 500),
        ("PUT objects/t:none/datastreams/RELS-EXT", {}, 404),
    ],
)
def test_what_cannot_be_kept_is_refused(fedora, store, line, query, status):
    store.state("a hasPart b")
    assert fedora.call(line, rels(), **query).status_code == status
    assert store.changes() == 1


def test_a_body_over_the_limit_is_refused(fedora, store, monkeypatch):
    store.state("a hasPart b")
    monkeypatch.setenv("RUCORE_MAX_UPLOAD_BYTES", "100")
    response = fedora.call(f"PUT {RELS}", rels())
    assert response.status_code == 413
    assert "RUCORE_MAX_UPLOAD_BYTES" in response.text


def test_an_unreadable_datastream_is_neither_read_nor_written(fedora):
    fedora.ok("POST objects/new", foxml(inline("RELS-EXT", rels())))
    with editing(TESTER, "ingest") as edit:
        record = edit.record("t:a")
        edit.put(record, record._replace(unreadable=(Unreadable("RELS-EXT", "Broken.", "<rdf"),)))
    link = {"predicate": "urn:x#p", "object": "urn:y"}
    relationships = "objects/t:a/relationships"
    for line in (
        *(f"GET {RELS}/content", f"PUT {RELS}", f"DELETE {RELS}"),
        *(f"GET {relationships}", f"POST {relationships}/new", f"DELETE {relationships}"),
    ):
        response = fedora.call(line, rels(), **link)
        assert (response.status_code, "Repair it" in response.text) == (500, True), line
    assert fedora.values(RELS, "dsVersionID") == ["RELS-EXT.0"]
    assert 'REF="t:a+RELS-EXT+RELS-EXT.0"' in fedora.ok("GET objects/t:a/objectXML")


def test_the_queries_do_not_grow_with_the_document(fedora, store):
    def queries(name, count):
        store.state(f"{name} hasPart b")
        document = rels(*[f"hasPart p{number}" for number in range(count)], about=f"t:{name}")
        with CaptureQueriesContext(connection) as made:
            fedora.ok(f"PUT objects/t:{name}/datastreams/RELS-EXT", document, content_type="")
        return len(made)

    assert queries("few", 60) >= queries("many", 400)


def test_an_annotation_is_held_and_has_versions(fedora, store):
    store.create("a")
    path = "objects/t:a/datastreams/ANNOTATION"
    [first] = texts(fedora.ok(f"POST {path}", '{"n": "é"}', content_type="", controlGroup="M"), "dsCreateDate")
    fedora.ok(f"PUT {path}", '{"n": 2}', content_type="", lastModifiedDate=first)
    answer = fedora.call(f"GET {path}/content")
    assert (answer.text, answer["Content-Type"]) == ('{"n": 2}', "application/ld+json")
    assert fedora.ok(f"GET {path}/content", asOfDateTime=first) == '{"n": "é"}'
    assert fedora.call(f"PUT {path}", b"\xff\x00").status_code == 501

    exported = fedora.ok("GET objects/t:a/export", context="archive")
    fedora.ok(f"DELETE {path}")
    assert storage.load_one("t:a").texts == ()
    fedora.ok("DELETE objects/t:a")
    fedora.ok("POST objects/new", exported)
    assert storage.load_one("t:a").text_of("ANNOTATION") == '{"n": 2}'
