"""What every keyed route shares: keys, rights, bodies and errors."""

import pytest

from tests.relationships.api.answers import refused

ADD = "/api/relationship/add"
LINK = {"pid": "t:a", "relationship": "hasPart", "related": "t:b"}


@pytest.fixture(autouse=True)
def objects(store):
    store.create("a", "b")


@pytest.mark.parametrize(
    ("name", "rights", "statuses"),
    [
        ("WMS", "add,delete,get,replace", [201, 200, 200, 200]),
        ("Search", "get", [403, 200, 403, 403]),
        ("Analytic", "add,delete,get,replace", [201, 200, 200, 200]),
    ],
)
def test_keys_of_the_specification(make_api, name, rights, statuses):
    api = make_api(rights, name)
    responses = [
        api.write("add", **LINK),
        api.get("/api/relationship/get", {"pid": "t:a"}),
        api.write("replace", **LINK, new_relationship="hasAnalytic"),
        api.write("delete", "t:a", "hasAnalytic"),
    ]
    assert [response.status_code for response in responses] == statuses


def test_key_travels_in_either_header_or_the_body(api, client):
    assert client.post(ADD, LINK, headers={"X-API-Key": api.key}).status_code == 201
    assert client.post(ADD, LINK | {"key": api.key}).status_code == 200
    assert client.post(ADD, LINK | {"key": api.key}, content_type="application/json").status_code == 200
    assert client.post(ADD, LINK, headers={"Authorization": f"bearer {api.key}"}).status_code == 200


def test_key_in_a_url_a_wrong_key_and_a_sign_in_are_refused(api, client, manager, store):
    refused(client.post(f"{ADD}?key={api.key}", LINK), 401, "bad-key")
    refused(client.post(ADD, LINK | {"key": api.key[:-1]}), 401, "bad-key")
    refused(client.post(ADD, LINK | {"key": [1]}, content_type="application/json"), 401, "bad-key")
    refused(manager.post(ADD, LINK), 401, "bad-key")
    assert store.stated() == []


@pytest.mark.parametrize(
    ("body", "content_type"),
    [
        ("pid=t%3Aa&relationship=Has+Part&related=t:b", "application/x-www-form-urlencoded"),
        ('{"pid": "t:a", "relationship": "hasPart", "related": "t:b"}', "application/x-www-form-urlencoded"),
        ('\ufeff{"pid": "t:a", "relationship": "hasPart", "related": "t:b"}', "application/json; charset=utf-8"),
    ],
)
def test_bodies_as_clients_send_them(api, body, content_type):
    assert api.post(ADD, body, content_type).status_code == 201


@pytest.mark.parametrize("body", [b"{", b"[]", b"null", b"\xff\xfe\x00", b"[" * 100_000], ids=range(5))
def test_malformed_json(api, body):
    refused(api.post(ADD, body, "application/json"), 400, "invalid")


def test_body_over_the_limit(api, monkeypatch):
    monkeypatch.setenv("RUCORE_MAX_BODY_BYTES", "1000")
    assert "RUCORE_MAX_BODY_BYTES" in refused(api.write("add", **LINK, note="x" * 1000), 413, "limit")["detail"]


def test_wrong_address_and_wrong_method_are_problem_documents(api):
    assert "trailing slash" in refused(api.post(f"{ADD}/", LINK), 404, "not-found")["detail"]
    refused(api.get(ADD, LINK), 405, "invalid")


def test_health_and_schema_need_no_key(client):
    assert client.get("/healthz").status_code == 200
    assert ADD in client.get("/api/schema", headers={"Accept": "application/json"}).json()["paths"]


def test_chunked_body_is_read_up_to_the_limit(site):
    site.env["RUCORE_MAX_BODY_BYTES"] = "100"
    with site.start().client() as client:
        assert client.post("/api/objects", content=iter([b'{"label":', b' "In pieces"}'])).status_code == 201
        assert client.post("/api/objects", content=iter([b" " * 60] * 2)).status_code == 413
