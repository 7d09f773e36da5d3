import pytest
from django.test import Client

from rucore.access import keys
from rucore.access.actors import RIGHTS
from tests.relationships.fedora.api.calls import basic, dc, foxml, inline, rels, texts

RELS = "objects/t:a/datastreams/RELS-EXT"
LINK = {"predicate": "urn:x#p", "object": "urn:y"}


@pytest.mark.parametrize("header", ["", "Basic", "Basic é", "Basic YQ", basic(""), basic("wrong"), "Bearer x"])
def test_without_a_good_key_the_answer_is_a_challenge(db, header):
    response = Client().get("/fedora/describe", headers={"Authorization": header})
    assert response.status_code == 401
    assert response["WWW-Authenticate"].startswith("Basic realm=")


def test_a_sign_in_is_no_key_and_a_revoked_key_is_refused(fedora, admin):
    assert admin.get("/fedora/describe").status_code == 401
    keys.revoke_key("all")
    assert fedora.call("GET describe").status_code == 401


@pytest.mark.parametrize(
    ("line", "body", "needed"),
    [
        ("GET objects/t:a", "", {"get"}),
        (f"GET {RELS}/content", "", {"get"}),
        ("POST objects/t:new", "", {"ingest"}),
        ("POST objects/new", foxml(inline("RELS-EXT", rels("hasPart b", about="t:n")), pid="t:n"), {"ingest", "add"}),
        ("PUT objects/t:a/datastreams/DC", dc(title="New"), {"ingest"}),
        ("DELETE objects/t:a", "", {"purge"}),
        ("POST objects/t:a/relationships/new", "", {"add"}),
        ("DELETE objects/t:a/relationships", "", {"delete"}),
        (f"PUT {RELS}", rels("hasPart c", "hasPart b"), {"add"}),
        (f"PUT {RELS}", rels(), {"delete"}),
        (f"PUT {RELS}", rels("hasPart c"), {"add", "delete"}),
        (f"DELETE {RELS}", "", {"delete"}),
    ],
    ids=lambda value: "" if "<" in value else str(value if isinstance(value, str) else sorted(value)),
)
def test_a_call_needs_exactly_its_rights(make_fedora, store, line, body, needed):
    store.state("a hasPart b")
    for lacking in needed:
        others = ",".join(right for right in RIGHTS if right != lacking)
        assert make_fedora(others).call(line, body, **LINK).status_code == 403
    assert store.changes() == 1
    make_fedora(",".join(needed)).ok(line, body, **LINK)


def test_another_sites_form_cannot_use_a_key_that_a_browser_remembers(fedora, store):
    assert fedora.post("/fedora/objects/t:a", headers={"Sec-Fetch-Site": "cross-site"}).status_code == 403
    assert store.changes() == 0


@pytest.mark.parametrize(
    "attribute",
    [{"dsState": "D"}, {"dsLabel": "Mine"}, {"versionable": "true"}, {"mimeType": "text/xml"}, {"formatURI": "urn:x"}],
    ids=lambda attribute: "".join(attribute),
)
def test_a_datastreams_attributes_need_ingest(make_fedora, store, attribute):
    store.state("a hasPart b")
    assert make_fedora("add,delete,replace,get").call(f"PUT {RELS}", **attribute).status_code == 403
    assert store.changes() == 1
    make_fedora("ingest").ok(f"PUT {RELS}", **attribute)
    assert store.changes() == 2


def test_defaults_change_no_attribute_for_a_key_that_may_not(make_fedora, fedora, store):
    store.state("a hasPart b")
    make_fedora("add").ok(f"POST {RELS}", rels("hasPart b", "hasPart c"))
    assert fedora.values(RELS, "dsVersionable") + fedora.values(RELS, "dsMIME") == ["false", "application/rdf+xml"]


def test_a_key_that_may_only_add_changes_no_order_and_drops_no_datastream(make_fedora, fedora, store):
    store.state("a hasPart b", "a hasPart c")
    adder = make_fedora("add")
    assert adder.call(f"PUT {RELS}", rels("hasPart c", "hasPart b")).status_code == 403
    adder.ok(f"PUT {RELS}", rels("hasPart c", "hasPart d", "hasPart b"))
    assert store.stated() == ["a hasPart b", "a hasPart c", "a hasPart d"]
    make_fedora("replace").ok(f"PUT {RELS}", rels("hasPart c", "hasPart d", "hasPart b"))
    assert store.stated() == ["a hasPart c", "a hasPart d", "a hasPart b"]
    fedora.ok(f"PUT {RELS}", rels())
    assert adder.call(f"DELETE {RELS}").status_code == 403


def test_a_write_tells_a_key_without_get_nothing_of_what_is_stored(make_fedora, fedora, store):
    store.state("a hasPart b")
    fedora.ok(f"PUT {RELS}", dsLabel="Private", checksumType="MD5")
    adder = make_fedora("add")
    answer = adder.ok(f"PUT {RELS}")
    assert [texts(answer, name) for name in ("dsLabel", "dsSize", "dsChecksum")] == [[""], ["0"], ["none"]]
    assert adder.call(f"PUT {RELS}", checksum="0").status_code == 403
