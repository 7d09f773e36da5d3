"""`rucore serve`: what it says, whom it answers, and its log."""

import re
from urllib.parse import urlsplit

import httpx
import pytest

from tests.sites import PASSWORD, Site


@pytest.fixture(scope="module")
def first_run(tmp_path_factory):
    """Started in an empty folder, with no command before it."""
    site = Site(tmp_path_factory.mktemp("first"))
    yield site.start()
    site.kill()


def test_the_first_start_makes_a_private_store_and_says_how_to_get_in(first_run):
    assert "rucore user create NAME --role admin" in first_run.log
    assert (first_run.directory / "data").stat().st_mode & 0o777 == 0o700


def test_a_port_in_use_is_named(first_run):
    port = urlsplit(first_run.url).port
    said = first_run.run("serve", "--port", port, status=1).stderr
    assert f"Cannot listen on 127.0.0.1:{port}: Address already in use" in said


def test_an_unknown_host_name_is_refused_except_for_the_health_check(first_run):
    with httpx.Client(base_url=first_run.url, headers={"Host": "other.example"}, trust_env=False) as client:
        refused = client.get("/login/")
        assert (refused.status_code, "RUCORE_ALLOWED_HOSTS" in refused.text) == (400, True)
        assert client.get("/healthz").status_code == 200


def test_the_log_has_one_line_a_request_with_the_actor_and_no_secret(first_run):
    first_run.person(name="Ada")
    key = first_run.key(name="clip tool")
    before = len(first_run.log)
    browser = first_run.signed_in("Ada")
    browser.get("/")
    with httpx.Client(base_url=first_run.url, trust_env=False) as client:
        client.get("/api/terms", headers={"X-API-Key": key})
        client.post("/api/objects", data={"key": key, "label": "New"})
        client.get("/api/terms", params={"key": key})
        client.get(f"/api/objects/{key}")
        client.get("/fedora/objects/t:1", auth=("anyone", key))
        client.get("/two%0Alines")
    lines = first_run.log[before:].splitlines()
    assert [re.fullmatch(r"\S+ INFO 127\.0\.0\.1 (.*) \d+ms", line)[1] for line in lines] == [
        "- GET /login/ 200",
        "- POST /login/ 302",
        "person:Ada GET / 200",
        "key:clip%20tool GET /api/terms 200",
        "key:clip%20tool POST /api/objects 201",
        "- GET /api/terms 401",
        "- GET /api/objects/rucore_[hidden] 401",
        "key:clip%20tool GET /fedora/objects/t:1 404",
        "- GET /two%0Alines 404",
    ]
    assert not any(secret in first_run.log for secret in (key, PASSWORD, browser.cookies["sessionid"]))
