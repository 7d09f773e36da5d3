import pytest
from rdflib import Graph

from tests.relationships.api.answers import refused


def create(api, **body):
    return api.send("post", "/api/objects", **body)


def test_creates_an_annotation_with_its_links_as_one_change(api, store):
    store.link("video isMemberOfCollection voices")
    links = [{"relationship": "isAnalytic", "related": "t:video"}]
    response = create(api, label="Clip", dc={"subject": ["Floods", "Boats"]}, relationships=links)
    assert (response.status_code, response.json()) == (201, {"pid": "rucore:1", "change": 2})
    made = api.read(response["Location"])
    assert (made["label"], made["state"], made["dc"]["subject"]) == ("Clip", "Active", ["Floods", "Boats"])
    assert (made["hosts"], made["collections"]) == (["t:video"], ["t:voices"])
    assert "video hasAnalytic rucore:1" in store.stated()


def test_a_bad_link_creates_nothing(api, store):
    response = create(api, pid="t:new", label="New", relationships=[{"relationship": "isPartOf", "related": "t:gone"}])
    refused(response, 404, "unknown-object")
    refused(api.get("/api/objects/t:new"), 404, "unknown-object")
    assert store.changes() == 0


def test_minting_passes_over_pids_in_use_and_never_repeats_a_purged_one(api):
    create(api, pid="rucore:1", label="Taken")
    minted = create(api, label="Next").json()["pid"]
    api.delete(f"/api/objects/{minted}")
    assert len({"rucore:1", minted, create(api, label="Another").json()["pid"]}) == 3


@pytest.mark.parametrize(
    ("body", "status", "code"),
    [
        ({"pid": "t:a"}, 409, "exists"),
        ({"pid": "no pid"}, 400, "invalid"),
        ({"label": None}, 400, "invalid"),
        ({"label": "x" * 256}, 400, "invalid"),
        ({"label": "\x02"}, 400, "invalid"),
        ({"state": "Sleeping"}, 400, "invalid"),
        ({"dc": {"titel": ["x"]}}, 400, "invalid"),
        ({"dc": {"title": "x"}}, 400, "invalid"),
        ({"dc": ["x"]}, 400, "invalid"),
        ({"relationships": [{"pid": "t:a", "relationship": "hasPart", "related": "t:a"}]}, 400, "invalid"),
    ],
)
def test_bad_object_is_refused(api, store, body, status, code):
    store.create("a")
    refused(create(api, **({"label": "New"} | body)), status, code)
    assert store.changes() == 1


def test_links_need_the_add_right_too(make_api, store):
    store.create("a")
    links = [{"relationship": "isPartOf", "related": "t:a"}]
    refused(create(make_api("ingest"), label="New", relationships=links), 403, "forbidden")


def test_patch_changes_only_what_it_names(api, store):
    store.create("a", owner="archives", dc={"title": ["Old"], "subject": ["Kept"], "date": ["1900"]})
    before = api.read("/api/objects/t:a")
    after = api.send("patch", "/api/objects/t:a", label="New", dc={"title": ["Newer"], "date": []}).json()
    assert (after["label"], after["owner"], after["created"]) == ("New", "archives", before["created"])
    assert after["dc"] == {"title": ["Newer"], "subject": ["Kept"]}
    assert after["modified"] > before["modified"]
    assert api.send("patch", "/api/objects/t:a", label="New").json()["change"] is None


@pytest.mark.parametrize("document", ["rels-ext", "rels-int"])
def test_empty_document_is_valid(api, store, document):
    store.create("a")
    response = api.get(f"/api/objects/info:fedora/t:a/{document}")
    assert response["Content-Type"].startswith("application/rdf+xml")
    assert len(Graph().parse(data=response.content, format="xml")) == 0


def test_pid_with_an_escape_is_reached_by_its_location(api):
    response = create(api, pid="t:a%2fb", label="Odd")
    assert api.read(response["Location"])["pid"] == response.json()["pid"] == "t:a%2Fb"
