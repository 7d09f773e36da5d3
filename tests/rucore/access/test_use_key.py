from datetime import timedelta

import httpx
import pytest
from django.utils import timezone

from rucore.access import keys
from rucore.access.models import ApplicationKey
from tests.rucore.access.attempts import read_with
from tests.sites import wait_for


def test_a_key_works_until_it_expires(api):
    ApplicationKey.objects.update(expires=timezone.now() + timedelta(hours=1))
    assert read_with(api.key).status_code == 200
    ApplicationKey.objects.update(expires=timezone.now())
    refused = read_with(api.key)
    assert (refused.status_code, refused.json()["code"]) == (401, "bad-key")
    assert "has expired" in refused.json()["detail"]


def test_nothing_but_the_whole_secret_will_do(api):
    digest = ApplicationKey.objects.get().digest
    for wrong in (digest, "app", api.key[:-1], api.key + "0", api.key.upper(), "é"):
        assert read_with(wrong).json()["code"] == "bad-key"


def test_a_key_opens_no_page(api):
    assert api.get("/keys/").url == "/login/?next=/keys/"


def test_the_last_use_is_noted_without_a_write_for_each_read(api, django_assert_num_queries):
    assert ApplicationKey.objects.get().last_used is None
    start = timezone.now()
    read_with(api.key)
    assert ApplicationKey.objects.get().last_used >= start
    with django_assert_num_queries(1):
        keys.authenticate(api.key)
    ApplicationKey.objects.update(last_used=start - timedelta(minutes=2))
    read_with(api.key)
    assert ApplicationKey.objects.get().last_used >= start


@pytest.mark.parametrize("method", ["get", "post"])
def test_a_key_in_a_url_is_refused_and_not_echoed(api, method):
    refused = getattr(api, method)(f"/api/terms?key={api.key}")
    assert refused.status_code == 401
    assert api.key not in refused.text


def test_a_running_server_logs_no_key_and_drops_a_revoked_one_at_once(site):
    secret = site.key(name="app")
    site.start()
    with site.client(secret) as client, httpx.Client(base_url=site.url, trust_env=False) as bare:
        assert client.get("/api/terms").status_code == 200
        assert bare.get("/api/terms", params={"key": secret}).status_code == 401
        assert bare.post("/api/terms", data={"key": secret}).status_code == 400
        assert bare.get(f"/api/{secret}").status_code == 404
        site.run("key", "revoke", "app")
        assert client.get("/api/ontologies").status_code == 401
    wait_for(lambda: "/api/ontologies" in site.log)
    assert "key:app" in site.log
    assert secret.removeprefix("rucore_") not in site.log
