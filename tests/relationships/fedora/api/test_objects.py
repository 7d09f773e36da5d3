import base64

import pytest

from relationships.writes.edit import editing
from relationships.writes.undo import undo
from rucore.formats.foxml import read_foxml
from rucore.objects import storage
from tests.relationships.fedora.api.calls import dc, foxml, inline, rels, stream, texts
from tests.stores import TESTER

RELS = inline("RELS-EXT", rels("isPartOf b"))


def test_ingest_keeps_the_creation_date_and_invents_no_inverse(fedora, store):
    store.create("b")
    document = foxml(RELS, inline("DC", dc(title="Map")), label="A map", state="I", createdDate="2001-02-03T04:05:06Z")
    assert fedora.ok("POST objects/t:a", document) == "t:a"
    record = storage.load_one("t:a")
    assert (record.label, record.state, record.created.year) == ("A map", "Inactive", 2001)
    assert record.modified > storage.load_one("t:b").modified
    assert record.dc_lists() == {"title": ["Map"], "identifier": ["t:a"]}
    assert store.stated() == ["a isPartOf b"]


def test_foxml_with_no_pid_takes_the_paths_or_a_new_one(fedora):
    assert fedora.ok("POST objects/t:given", foxml(pid="")) == "t:given"
    assert texts(fedora.ok("POST objects/nextPID"), "pid") == ["rucore:1"]
    assert fedora.ok("POST objects/new", foxml(pid="")) == "rucore:2"


def test_managed_relationships_in_an_archive_are_read(fedora, store):
    encoded = base64.b64encode(rels("isPartOf b").encode()).decode()
    fedora.ok("POST objects/new", foxml(stream("RELS-EXT", "M", f"<binaryContent>{encoded}</binaryContent>")))
    assert store.stated() == ["a isPartOf b"]


def test_a_datastream_that_is_only_an_address_is_kept_and_never_fetched(fedora):
    fedora.ok("POST objects/new", foxml(stream("WEB", "E", '<contentLocation TYPE="URL" REF="urn:example:map"/>')))
    assert fedora.values("objects/t:a/datastreams/WEB", "dsLocation") == ["urn:example:map"]
    assert fedora.call("GET objects/t:a/datastreams/WEB/content").status_code == 501


@pytest.mark.parametrize(
    ("document", "status", "reason"),
    [
        (foxml(RELS, inline("MODS", "<mods/>")), 501, "MODS"),
        (foxml(stream("OBJ", "M", "<binaryContent>AAAA</binaryContent>")), 501, "OBJ"),
        (foxml(stream("RELS-EXT", "M", '<contentLocation TYPE="URL" REF="uploaded://1"/>')), 501, "RELS-EXT"),
        (foxml(inline("DC", "")), 400, "Dublin Core"),
        (foxml(RELS, RELS), 400, "ID of its own"),
        (foxml(state="Gone"), 400, "not a state"),
        (foxml(createdDate="then"), 400, "not a date"),
        (foxml(pid="no pid"), 500, "not a PID"),
        (rels(), 400, "not FOXML"),
    ],
    ids=lambda value: value if len(str(value)) < 20 else "",
)
def test_nothing_is_dropped_or_mended_in_silence(fedora, store, document, status, reason):
    response = fedora.call("POST objects/new", document)
    assert response.status_code == status
    assert reason in response.text
    assert store.changes() == 0


@pytest.mark.parametrize(("query", "status"), [("numPIDs=0", 400), ("numPIDs=10001", 500), ("namespace=a_b", 500)])
def test_next_pid_refuses_bad_parameters(fedora, query, status):
    assert fedora.post(f"/fedora/objects/nextPID?{query}").status_code == status


def test_a_pid_travels_in_any_of_fedoras_spellings(fedora, store):
    store.create("t:a%2Fb")
    for spelling in ("t:a%252Fb", "t%3Aa%252fb", "t%253aa%252Fb/"):
        assert 'pid="t:a%2Fb"' in fedora.ok(f"GET objects/{spelling}")


def test_modify_changes_only_what_is_given_under_the_lock(fedora, store):
    store.create("a", owner="ada")
    changed = fedora.ok("PUT objects/t:a", state="D")
    assert fedora.ok("PUT objects/t:a", label="", state="", lastModifiedDate=changed) != changed
    assert fedora.call("PUT objects/t:a", label="Lost", lastModifiedDate=changed).status_code == 409
    assert fedora.call("PUT objects/t:a", state="X").status_code == 500
    assert storage.load_one("t:a")[3:6] == ("", "ada", "Deleted")


def test_purge_takes_one_object_leaves_links_to_it_and_can_be_undone(fedora, store):
    store.link("a hasAnalytic b")
    fedora.ok("DELETE objects/t:a")
    assert list(storage.labels(["t:a", "t:b"])) == ["t:b"]
    assert store.stated() == ["b isAnalytic a"]
    with editing(TESTER, "undo") as edit:
        assert undo(edit, edit.last_change) == []
    assert store.stated() == ["a hasAnalytic b", "b isAnalytic a"]


def test_the_objects_xml_names_content_that_is_not_held(fedora, store, settings):
    found = read_foxml(foxml(RELS, inline("MODS", "<mods/>")))
    with editing(TESTER, "ingest") as edit:
        edit.load(found.record, found.triples)
    served = read_foxml(fedora.ok("GET objects/t:a/objectXML"))
    assert {info.dsid: info.location for info in served.record.datastreams}["MODS"] == "t:a+MODS+MODS.0"
    assert served.triples == found.triples
    settings.FEDORA_URL = "http://127.0.0.1/never-called"
    assert fedora.call("DELETE objects/t:a/datastreams/MODS").status_code == 501
