import base64

import pytest
from django.db import transaction
from django.test import Client

from rucore.access import keys
from rucore.access.actors import RIGHTS, ROLE_RIGHTS
from tests.routes import routes

CALLS = [(route, method, right) for route in routes() for method, right in (route.rights or {}).items()]
CALLS = [call for call in CALLS if call[1] != "HEAD"]


@pytest.fixture(autouse=True)
def library(store):
    store.link("b isMemberOf a")


def status(client, method, path):
    with transaction.atomic():
        response = client.generic(method, path)
        transaction.set_rollback(True)
    return response.status_code


def with_key(path, secret):
    basic = base64.b64encode(f"anyone:{secret}".encode()).decode()
    return Client(headers={"Authorization": f"Basic {basic}" if path.startswith("/fedora/") else f"Bearer {secret}"})


def test_only_three_routes_are_open():
    assert {route.path for route in routes() if not route.rights} == {"/login/", "/healthz", "/api/schema"}


def test_writes_need_more_than_the_right_to_read():
    """The exceptions change nothing in the store, or check the right of each step; their own tests say so."""
    lenient = {route.name or route.path for route, method, right in CALLS if method != "GET" and right in ("get", None)}
    assert {name for name in lenient if not name.startswith("/fedora/")} == {
        *("logout", "password", "health-repair"),
        *("/api/relationship/batch", "/api/changes/1/undo"),
    }


def test_nothing_answers_a_stranger(client):
    for route, method, _ in CALLS:
        response = client.generic(method, route.path)
        if route.is_page:
            assert response.headers.get("Location", "").startswith("/login/"), (method, route.path)
        else:
            assert response.status_code == 401, (method, route.path)


@pytest.mark.parametrize("role", ROLE_RIGHTS)
def test_each_role_gets_exactly_its_pages(signed_in, role):
    client = signed_in(role)
    for route, method, right in CALLS:
        if route.is_page and route.name not in ("logout", "health-repair"):
            allowed = {right, route.rights.get("GET", right)} <= ROLE_RIGHTS[role]
            answer = status(client, method, route.path)
            assert (answer != 403) == allowed, (method, route.path, answer)
            assert answer < 500, (method, route.path)


def test_each_keyed_route_needs_its_right_and_no_other():
    only = {right: keys.create_key(f"only {right}", [right]) for right in RIGHTS}
    without = {right: keys.create_key(f"without {right}", set(RIGHTS) - {right}) for right in RIGHTS}
    for route, method, right in CALLS:
        if right and not route.is_page:
            assert status(with_key(route.path, without[right]), method, route.path) == 403, (method, route.path)
            assert status(with_key(route.path, only[right]), method, route.path) not in (401, 403), (method, route.path)


def test_key_opens_no_page(api):
    assert {api.get(route.path).status_code for route, _, _ in CALLS if route.is_page} == {302}


def test_every_form_is_guarded_against_other_sites(admin):
    admin.handler.enforce_csrf_checks = True
    for route, method, _ in CALLS:
        if route.is_page and method == "POST":
            assert admin.post(route.path).status_code == 403, route.path
