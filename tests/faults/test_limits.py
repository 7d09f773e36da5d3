"""Input far past each limit is refused by name, in processes that have little memory and processor time."""

import gzip
import http.client
import json
import socket
import zipfile
from urllib.parse import urlsplit

import pytest

from rucore import limits
from tests.faults.writers import create_objects

MEGABYTES, CPU_SECONDS = 500, 30
_RELS = (
    '{doctype}<rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#" xmlns:x="http://example.org/x#">'
    '<rdf:Description rdf:about="info:fedora/t:0"><x:note>{text}</x:note></rdf:Description></rdf:RDF>'
)


@pytest.fixture(scope="module")
def capped(module_site):
    site = module_site
    site.cap(MEGABYTES, CPU_SECONDS)
    # Reaching the usual figure for these would itself take long.
    site.env |= {"RUCORE_MAX_UNPACKED_BYTES": str(64 * limits.MIB), "RUCORE_MAX_GET_OBJECTS": "3"}
    site.env |= {"RUCORE_MAX_QUERY_SECONDS": "1"}
    site.person()
    yield site.start()
    assert "Traceback" not in site.log
    assert "ERROR" not in site.log


@pytest.fixture(scope="module")
def api(capped):
    api = capped.client()
    host, *others = create_objects(api, 30)
    links = [{"action": "add", "pid": host, "relationship": "hasAnalytic", "related": other} for other in others]
    api.post("/api/relationship/batch", json={"operations": links}).raise_for_status()
    return api


LINK = {"pid": "t:0", "relationship": "hasPart"}
REQUESTS = {
    limits.MAX_PAGE_ROWS: lambda api: api.get("/api/changes", params={"limit": 10**9}),
    limits.GET_DEPTH: lambda api: api.get("/api/relationship/get", params={"pid": "t:0", "depth": 10**9}),
    limits.BATCH_OPERATIONS: lambda api: api.post(
        "/api/relationship/batch", json={"operations": [LINK | {"action": "add", "related": "t:1"}] * 100_000}
    ),
    limits.LITERAL_BYTES: lambda api: api.post("/api/relationship/add", json=LINK | {"literal": "é" * 1_000_000}),
    limits.QUERY_CHARACTERS: lambda api: api.post("/api/sparql", data={"query": f"ASK {'{' * 1_000_000}"}),
}


@pytest.mark.parametrize("limit", REQUESTS, ids=lambda limit: limit.setting)
def test_a_request_past_a_limit_is_refused(api, limit):
    answer = REQUESTS[limit](api)
    assert (answer.status_code, answer.json()["code"]) == (400, "limit")
    assert limit.setting in answer.json()["detail"]


def test_get_says_when_it_stops_following(api):
    answer = api.get("/api/relationship/get", params={"pid": "t:0", "depth": 5}).json()
    assert sum(bool(link["object"]) for link in answer["relationships"]) == 3
    assert answer["truncated"]
    assert limits.GET_OBJECTS.setting in answer["detail"]


def test_a_query_that_would_run_for_years_is_stopped(api):
    patterns = " ".join(f"?s{number} ?p{number} ?o{number} ." for number in range(8))
    answer = api.post("/api/sparql", data={"query": f"SELECT (COUNT(*) AS ?n) WHERE {{ {patterns} }}"})
    assert (answer.status_code, answer.json()["code"]) == (503, "timeout")
    assert limits.QUERY_SECONDS.setting in answer.json()["detail"]


@pytest.mark.parametrize(
    ("path", "kind", "limit"),
    [
        ("/api/relationship/add", "application/json", limits.BODY_BYTES),
        ("/api/relationship/add", "multipart/form-data; boundary=b", limits.BODY_BYTES),
        ("/login/", "application/x-www-form-urlencoded", limits.BODY_BYTES),
        ("/transfer/sheet/", "multipart/form-data; boundary=b", limits.UPLOAD_BYTES),
    ],
)
def test_a_huge_body_is_refused_before_it_is_sent(capped, api, path, kind, limit):
    connection = http.client.HTTPConnection(urlsplit(capped.url).netloc, timeout=60)
    headers = {"Authorization": api.headers["Authorization"], "Cookie": f"csrftoken={'a' * 32}"}
    connection.request("POST", path, headers=headers | {"Content-Type": kind, "Content-Length": str(10**11)})
    answer = connection.getresponse()
    assert (answer.status, limit.setting in answer.read().decode()) == (413, True)
    connection.close()


def test_a_refused_write_does_not_upset_later_queries(api):
    # More rounds than the server has threads, each of which has its own connection to the database.
    for _ in range(10):
        assert api.post("/api/sparql", data={"query": "ASK { ?s ?p ?o }"}).json()["boolean"]
        assert api.post("/api/relationship/add", json=LINK | {"related": "t:absent"}).status_code == 404


def test_json_nested_without_end_is_refused(api):
    answer = api.post("/api/relationship/batch", content="[" * 1_000_000, headers={"Content-Type": "application/json"})
    assert (answer.status_code, answer.json()["code"]) == (400, "invalid")


def test_a_sheet_of_too_many_rows_is_refused(capped, tmp_path):
    (tmp_path / "long.csv").write_text("pid,relationship,related\n" + "t:0,hasPart,t:1\n" * 1_000_000)
    done = capped.run("apply", tmp_path / "long.csv", status=1)
    assert limits.SHEET_ROWS.setting in done.stdout + done.stderr


def test_hostile_files_are_each_named_and_the_rest_still_load(capped, api, tmp_path):
    secret = tmp_path / "secret.txt"
    secret.write_text("not for readers")
    folder = tmp_path / "files"
    folder.mkdir()
    with socket.create_server(("127.0.0.1", 0)) as listener:
        hostile = _hostile_xml(secret, f"http://127.0.0.1:{listener.getsockname()[1]}/")
        for number, (name, text) in enumerate(hostile.items()):
            (folder / name).write_text(text.replace("t:0", f"hostile:{number}"))
        (folder / "bomb.xml.gz").write_bytes(gzip.compress(bytes(limits.MIB)) * 20_000)
        with zipfile.ZipFile(folder / "bomb.zip", "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
            archive.writestr("zeros.xml", bytes(65 * limits.MIB))
        (folder / "good.xml").write_text(_RELS.format(doctype="", text="plain").replace("t:0", "good:1"))
        report = capped.report("ingest", folder, status=1)

        for name in hostile:
            answer = api.put(
                "/fedora/objects/t:0/datastreams/RELS-EXT",
                content=hostile[name],
                auth=("app", api.headers["Authorization"].removeprefix("Bearer ")),
            )
            assert (answer.is_error, "XML" in answer.text or "entit" in answer.text) == (True, True), answer.text
            assert "not for readers" not in answer.text
        for name in ("laughs.xml", "file.xml", "address.xml"):
            done = capped.run("ontology", "import", folder / name, "--alias", "hostile", status=1)
            assert "entit" in done.stderr

        listener.setblocking(False)
        with pytest.raises(BlockingIOError):
            listener.accept()

    errors = {row["file"].rpartition("/")[2]: row["detail"] for row in report["problems"] if row["level"] == "error"}
    assert errors.keys() == {*hostile, "bomb.xml.gz", "bomb.zip"}
    assert limits.XML_DEPTH.setting in errors["deep.xml"]
    assert all(limits.UNPACKED_BYTES.setting in errors[name] for name in ("bomb.xml.gz", "bomb.zip"))
    assert api.get("/api/objects/good:1").status_code == 200
    assert "not for readers" not in json.dumps(report) + api.get("/api/changes").text


def _hostile_xml(secret, address):
    laughs = "".join(f'<!ENTITY e{level + 1} "{f"&e{level};" * 10}">' for level in range(12))
    entities = {
        "laughs.xml": (f'<!ENTITY e0 "ha">{laughs}', "&e12;"),
        "wide.xml": (f'<!ENTITY e "{"a" * 100_000}">', "&e;" * 100_000),
        "file.xml": (f'<!ENTITY e SYSTEM "{secret.as_uri()}">', "&e;"),
        "address.xml": (f'<!ENTITY e SYSTEM "{address}">', "&e;"),
    }
    files = {
        name: _RELS.format(doctype=f"<!DOCTYPE rdf:RDF [{declared}]>", text=text)
        for name, (declared, text) in entities.items()
    }
    return files | {"deep.xml": _RELS.format(doctype="", text="<x:a>" * 100_000 + "</x:a>" * 100_000)}
