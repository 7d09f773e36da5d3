"""OpenID Connect, against a real provider on loopback. tests/operations has the proxy's headers behind nginx."""

import os

import httpx
import pytest
from django.test import Client
from oidc_provider_mock import run_server_in_thread
from playwright.sync_api import expect

from rucore.access import people
from rucore.access.models import Person
from rucore.config.campus import campus_settings
from tests.clusters import free_port
from tests.forms import words
from tests.rucore.access.attempts import is_signed_in, sign_in_as
from tests.sites import PASSWORD

STAFF = "cn=Library Staff,ou=groups"


@pytest.fixture(scope="module")
def provider():
    with pytest.MonkeyPatch.context() as patch, run_server_in_thread(require_nonce=True) as server:
        patch.setenv("AUTHLIB_INSECURE_TRANSPORT", "1")
        patch.setenv("no_proxy", "127.0.0.1")
        with httpx.Client(base_url=f"http://127.0.0.1:{server.server_port}", trust_env=False) as client:
            yield client


@pytest.fixture
def variables(provider):
    return {
        "RUCORE_OIDC_ISSUER": str(provider.base_url),
        "RUCORE_OIDC_CLIENT_ID": "rucore",
        "RUCORE_OIDC_CLIENT_SECRET": "shared",
        "RUCORE_CAMPUS_ADMINS": "it",
        "RUCORE_CAMPUS_MANAGERS": f"archive; {STAFF}",
    }


def settings_from(variables):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(os, "environ", variables)
        return campus_settings()


@pytest.fixture
def arrive(db, provider, variables, settings):
    """Goes to the provider and back. The answer's `client` is signed in if it is a redirect."""
    settings.CAMPUS = settings_from(variables)

    def sign_in(name, groups, sub=None, back="", other_browser=False):
        provider.put(f"/users/{sub or name}", json={"preferred_username": name, "groups": groups})
        client = Client()
        sent = client.get("/login/campus/", {"next": back})
        returned = provider.post(sent.url, data={"sub": sub or name}).headers["Location"]
        return (Client() if other_browser else client).get(returned)

    return sign_in


def test_in_a_browser_a_person_comes_back_to_the_page_that_they_asked_for(site, provider, variables, browser):
    provider.put("/users/u1", json={"preferred_username": "ann", "groups": [STAFF]})
    site.env |= variables | {"RUCORE_CAMPUS_NAME": "NetID", "no_proxy": "127.0.0.1"}
    site.env.pop("AUTHLIB_INSECURE_TRANSPORT")
    with browser.new_context(base_url=site.start().url) as context:
        # The provider's page asks for a style sheet from elsewhere.
        context.route(lambda url: not url.startswith("http://127.0.0.1:"), lambda route: route.abort())
        page = context.new_page()
        page.goto("/objects/new/")
        page.get_by_role("link", name="Sign in with NetID").click()
        page.locator("input[name=sub]").first.fill("u1")
        page.get_by_role("button", name="Authorize").first.click()
        expect(page).to_have_url("/objects/new/")
        page.get_by_role("link", name="ann", exact=True).click()
        expect(page.locator("main")).to_contain_text("you have no password here")


def test_the_highest_role_is_given_afresh_at_each_sign_in(arrive):
    first = arrive("ann", ["IT", STAFF]).client
    assert (first.get("/people/").status_code, 7 * 3600 < first.session.get_expiry_age() <= 8 * 3600) == (200, True)
    arrive("ann", [STAFF])
    assert (first.get("/people/").status_code, first.get("/objects/new/").status_code) == (403, 200)


def test_someone_in_no_mapped_group_gets_nothing_and_loses_what_they_had(arrive):
    assert ("in no group" in words(arrive("ann", ["students"])), Person.objects.count()) == (True, 0)
    earlier = arrive("ann", ["archive"]).client
    assert [is_signed_in(client) for client in (arrive("ann", []).client, earlier)] == [False, False]


def test_a_local_account_is_taken_over_only_when_an_admin_allows_it(arrive, run):
    people.create_person("Ann", "admin", PASSWORD)
    refused = arrive("ann", ["it"])
    assert ("--campus on" in words(refused), is_signed_in(refused.client)) == (True, False)
    assert is_signed_in(sign_in_as("ann").client)
    run("user", "change", "ann", "--campus", "on")
    assert (is_signed_in(arrive("ann", ["it"]).client), Person.objects.count()) == (True, 1)


def test_a_name_that_changes_hands_does_not_bring_the_account_with_it(arrive):
    arrive("ann", ["it"], sub="first")
    assert not is_signed_in(arrive("ann", ["it"], sub="second").client)
    assert (is_signed_in(arrive("ann.new", ["it"], sub="first").client), Person.objects.count()) == (True, 1)


def test_a_limit_and_a_shut_door_that_an_admin_set_are_kept(arrive, run):
    run("user", "create", "ann", "--role", "viewer", "--campus", "--within", "t:maps")
    arrive("ann", ["archive"])
    assert run("user", "list") == "ann\tmanager\tactive\twithin t:maps\n"
    run("user", "change", "ann", "--sign-in", "off")
    assert "may not sign in" in words(arrive("ann", ["archive"]))


def test_a_sign_in_ends_only_in_its_own_browser_and_only_on_this_site(arrive):
    assert "another browser" in words(arrive("ann", ["it"], other_browser=True))
    assert arrive("ann", ["it"], back="//elsewhere.example/").url == "/"


def test_a_provider_that_is_away_is_reported(client, db, variables, settings):
    settings.CAMPUS = settings_from(variables | {"RUCORE_OIDC_ISSUER": f"http://127.0.0.1:{free_port()}"})
    assert "not answering" in words(client.get("/login/campus/"))


def test_it_is_off_unless_set(client, db):
    assert client.get("/login/campus/", headers={"X-Remote-User": "ann"}).status_code == 404
    assert "Sign in with" not in client.get("/login/").text


@pytest.mark.parametrize(
    ("changes", "named"),
    [
        ({"RUCORE_OIDC_CLIENT_SECRET": ""}, "RUCORE_OIDC_CLIENT_SECRET"),
        ({"RUCORE_OIDC_ISSUER": "http://login.example.edu"}, "https"),
        ({"RUCORE_CAMPUS_ADMINS": "", "RUCORE_CAMPUS_MANAGERS": ";"}, "lets nobody in"),
        ({"RUCORE_OIDC_ISSUER": "", "RUCORE_PROXY_USER_HEADER": "U", "RUCORE_PROXY_GROUPS_HEADER": "G"}, "SECRET"),
    ],
)
def test_settings_that_are_unsafe_or_half_done_stop_the_start(variables, changes, named):
    with pytest.raises(SystemExit, match=named):
        settings_from(variables | changes)
