"""Every route against the table in rights.txt, which is written from the manual."""

import base64
from copy import deepcopy
from itertools import product
from pathlib import Path
from typing import NamedTuple

import pytest
from django.db import transaction
from django.test import Client

from relationships.models import Change
from rucore.access import keys
from rucore.access.models import Person
from tests.routes import routes

ROLES = ("viewer", "manager", "admin")
RIGHTS = {"add", "delete", "get", "replace", "ingest", "purge", "query", "registry", "annotate"}
METHODS = {"GET", "POST", "PUT", "PATCH", "DELETE"}


class Call(NamedTuple):
    method: str
    path: str
    who: str
    body: str = ""


def read_table():
    lines = Path(__file__).with_name("rights.txt").read_text().splitlines()
    rows = [line.split(" ", 3) for line in lines if line and not line.startswith("#")]
    return [Call(method, *rest) for methods, *rest in rows for method in methods.split(",")]


TABLE = read_table()
PAGES = [call for call in TABLE if call.who in ROLES]
KEYED = [call for call in TABLE if call.who not in (*ROLES, "open")]


@pytest.fixture(autouse=True)
def library(store):
    store.link("b isMemberOf a")
    store.create("c")


def send(client, call):
    """Nothing that it changes lasts, not even a signing out."""
    cookies, kind = deepcopy(client.cookies), "text/xml" if call.body.startswith("<") else "application/json"
    path = call.path.replace("/changes/1/", f"/changes/{Change.objects.earliest('pk').pk}/")
    with transaction.atomic():
        response = client.generic(call.method, path, call.body, kind)
        transaction.set_rollback(True)
    client.cookies = cookies
    return response


@pytest.fixture
def with_rights():
    secrets = {}

    def call_with(rights, call, within=()):
        name = ",".join([*sorted(rights), *within])
        secret = secrets[name] = secrets.get(name) or keys.create_key(name, rights, within=within)
        basic = base64.b64encode(f"anyone:{secret}".encode()).decode()
        header = f"Basic {basic}" if call.path.startswith("/fedora/") else f"Bearer {secret}"
        return send(Client(headers={"Authorization": header}), call).status_code

    return call_with


def test_the_table_has_every_route_and_method_and_no_other():
    served = {(method, route.path) for route in routes() for method in route.rights or ["GET"] if method != "HEAD"}
    listed = {call[:2] for call in TABLE}
    assert {"not in rights.txt": served - listed, "not served": listed - served} == {
        "not in rights.txt": set(),
        "not served": set(),
    }


def test_a_method_that_is_not_in_the_table_does_nothing(admin, with_rights):
    listed = {call[:2] for call in TABLE}
    for path, is_page in {(call.path, call in PAGES) for call in PAGES + KEYED}:
        for call in (Call(method, path, "") for method in METHODS if (method, path) not in listed):
            status = send(admin, call).status_code if is_page else with_rights(RIGHTS, call)
            assert status in (405, 501), call


def test_only_the_open_routes_answer_a_stranger(client):
    for call in TABLE:
        response = send(client, call)
        sent_away = response.headers.get("Location", "").startswith("/login/")
        assert (sent_away, response.status_code == 401) == (call in PAGES, call in KEYED), call


@pytest.mark.parametrize(
    ("role", "within", "as_if"),
    [("viewer", "", "viewer"), ("manager", "", "manager"), ("admin", "", "admin"), ("admin", "t:a t:c", "manager")],
)
def test_each_role_gets_exactly_its_pages(signed_in, role, within, as_if):
    client = signed_in(role)
    Person.objects.update(within=within)
    answers = {call: send(client, call) for call in PAGES}
    assert [call for call, answer in answers.items() if answer.status_code >= 500] == []
    assert [call for call, answer in answers.items() if answer.get("Location", "").startswith("/login/?")] == []
    refused = {call for call, answer in answers.items() if answer.status_code == 403}
    assert refused == {call for call in PAGES if ROLES.index(call.who) > ROLES.index(as_if)}


def test_the_rights_in_the_table_are_enough(with_rights):
    for call in KEYED:
        for way in ["query", "registry"] if call.who == "any-key" else call.who.split("|"):
            assert with_rights(way.split("+"), call) not in (401, 403), (call, way)


def test_no_other_rights_make_up_for_one_that_is_lacking(with_rights):
    wrong = [
        (call, lacking)
        for call in KEYED
        if call.who != "any-key"
        for lacking in product(*(way.split("+") for way in call.who.split("|")))
        if with_rights(RIGHTS - set(lacking), call) != 403
    ]
    assert wrong == []


def test_a_limited_key_never_changes_the_registry(with_rights):
    assert {with_rights(RIGHTS, call, ["t:a"]) for call in KEYED if call.who == "registry"} == {403}


def test_a_key_opens_no_page_and_a_sign_in_no_keyed_route(api, admin):
    assert {send(api, call).status_code for call in PAGES} == {302}
    assert {send(admin, call).status_code for call in KEYED} == {401}


def test_every_form_is_guarded_against_other_sites(admin):
    admin.handler.enforce_csrf_checks = True
    assert {send(admin, call).status_code for call in PAGES if call.method == "POST"} == {403}
