import re

import pytest
from django.core.management import CommandError

from rucore.access import keys
from rucore.access.actors import RIGHTS
from rucore.access.models import ApplicationKey
from tests.rucore.access.attempts import read_with


def test_the_secret_is_printed_alone_and_only_its_digest_is_kept(run, all_stored):
    printed = run("key", "create", "Search", "--allow", "get")
    assert re.fullmatch(r"rucore_[0-9a-f]{48}\n", printed)
    assert read_with(printed.strip()).status_code == 200
    assert "Search" in all_stored()
    assert printed.strip().removeprefix("rucore_") not in all_stored() + run("key", "list")


@pytest.mark.parametrize(
    ("typed", "rights"), [("all", RIGHTS), (" Get, ADD ,", ["add", "get"]), ("get,get", ["get"]), ("get,all", RIGHTS)]
)
def test_rights_are_read_as_people_type_them(run, typed, rights):
    assert keys.authenticate(run("key", "create", "app", "--allow", typed)).rights == set(rights)


@pytest.mark.parametrize(
    ("args", "said"),
    [
        (["app", "--allow", "read"], "“read” is not a right"),
        (["app", "--allow", "admin"], "“admin” is not a right"),
        (["app", "--allow", ","], "needs a right"),
        ([" ", "--allow", "get"], "one line"),
        (["two\nlines", "--allow", "get"], "one line"),
        (["caf\udce9", "--allow", "get"], "one line"),
        (["x" * 101, "--allow", "get"], "one line"),
        (["app", "--allow", "get", "--expires", "31/01/2090"], "like 2030-01-31"),
        (["app", "--allow", "get", "--expires", "2001-01-31"], "after today"),
        (["app", "--allow", "get", "--expires", "9999-12-31T23:00-12:00"], "never expires"),
    ],
)
def test_a_bad_key_is_refused_with_the_cause(run, args, said):
    with pytest.raises(CommandError, match=said):
        run("key", "create", *args)
    assert not ApplicationKey.objects.exists()


def test_a_name_is_free_again_once_its_key_is_revoked(run):
    old = run("key", "create", "app", "--allow", "get").strip()
    with pytest.raises(CommandError, match="already a key named app"):
        run("key", "create", "app", "--allow", "all")
    run("key", "revoke", "app")
    new = run("key", "create", "app", "--allow", "get").strip()
    assert [read_with(secret).status_code for secret in (old, new)] == [401, 200]


@pytest.mark.parametrize("name", ["other", "caf\udce9"])
def test_revoking_an_unknown_key_is_refused(run, name):
    with pytest.raises(CommandError, match="no key named"):
        run("key", "revoke", name)


def test_the_list_gives_status_rights_use_and_expiry_in_the_sites_time_zone(run, settings):
    settings.TIME_ZONE = "America/New_York"
    run("key", "create", "Analytic", "--allow", "add,get", "--expires", "2090-01-31")
    run("key", "create", "WMS", "--allow", "get")
    run("key", "revoke", "WMS")
    assert run("key", "list").splitlines() == [
        "Analytic\tactive\tadd,get\tnever used\tuntil 2090-01-31 00:00 EST",
        "WMS\trevoked\tget\tnever used\tno expiry",
    ]
