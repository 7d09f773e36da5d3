"""A public site, behind a proxy that ends TLS."""

import httpx
import pytest

from tests.sites import PASSWORD, Site

HOST = "relationships.example.edu"
FORWARDED = {"Host": HOST, "X-Forwarded-Proto": "https", "X-Forwarded-For": "203.0.113.9, 198.51.100.7"}


@pytest.fixture(scope="module")
def public(tmp_path_factory):
    site = Site(tmp_path_factory.mktemp("public"))
    site.env |= {"RUCORE_TLS_PROXY": "true", "RUCORE_ALLOWED_HOSTS": HOST}
    site.person()
    yield site.start()
    site.kill()


@pytest.fixture
def proxy(public):
    with httpx.Client(base_url=public.url, headers=FORWARDED, trust_env=False, timeout=60) as client:
        yield client


def test_the_deployment_check_is_clean(public):
    assert "no issues" in public.run("check", "--deploy", "--fail-level", "WARNING").stdout


def test_plain_http_is_sent_to_https(proxy):
    answer = proxy.get("/login/", headers={"X-Forwarded-Proto": "http"})
    assert (answer.status_code, answer.headers["Location"]) == (301, f"https://{HOST}/login/")


def test_signing_in_works_and_its_cookies_travel_only_over_tls(proxy):
    token = proxy.get("/login/").cookies["csrftoken"]
    answer = proxy.post(
        "/login/",
        data={"username": "admin", "password": PASSWORD, "csrfmiddlewaretoken": token},
        headers={"Origin": f"https://{HOST}", "Cookie": f"csrftoken={token}"},
    )
    assert answer.status_code == 302
    assert {cookie.name: cookie.secure for cookie in answer.cookies.jar} == {"csrftoken": True, "sessionid": True}
    assert "max-age=31536000" in answer.headers["Strict-Transport-Security"]


def test_next_pages_have_the_public_address_and_the_log_has_the_client_that_the_proxy_saw(public, proxy):
    answer = proxy.get("/api/terms", params={"limit": 1}, headers={"X-API-Key": public.key(name="app")})
    assert answer.json()["next"].startswith(f"https://{HOST}/api/terms?")
    assert " 198.51.100.7 key:app GET /api/terms 200 " in public.log
