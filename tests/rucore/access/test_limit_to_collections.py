"""Giving people and keys their limits. What a limit then refuses is tested with the edit."""

import pytest
from django.core.management import CommandError

from rucore.access import keys
from rucore.access.models import ApplicationKey, Person
from tests.forms import press, words
from tests.sites import PASSWORD


@pytest.fixture(autouse=True)
def _collections(store):
    store.create("maps", "films")


def test_a_limited_key_has_its_collections_and_never_the_registry(run):
    secret = run("key", "create", "app", "--allow", "all", "--within", "t:maps, info:fedora/t:films")
    actor = keys.authenticate(secret)
    assert (actor.within, "registry" in actor.rights, "purge" in actor.rights) == (("t:maps", "t:films"), False, True)
    assert run("key", "list").endswith("\twithin t:maps,t:films\n")


def test_a_limited_admin_has_no_admin_page_until_the_limit_is_lifted(run, signed_in):
    run("user", "create", "first", "--role", "admin")
    client = signed_in("admin")
    assert run("user", "change", "admin", "--within", "t:maps") == "admin\tadmin\tactive\twithin t:maps\n"
    assert {client.get(path).status_code for path in ("/people/", "/keys/", "/keys/new/")} == {403}
    with pytest.raises(CommandError, match="first is the only admin"):
        run("user", "change", "first", "--within", "t:maps")
    run("user", "change", "admin", "--sign-in", "on")
    assert client.get("/people/").status_code == 403
    run("user", "change", "admin", "--within", "anywhere")
    assert client.get("/people/").status_code == 200


@pytest.mark.parametrize("text", ["maps", "", " , "])
def test_a_slip_in_a_script_never_makes_an_unlimited_key(run, text):
    with pytest.raises(CommandError, match="--within"):
        run("key", "create", "app", "--allow", "all", "--within", text)


def test_the_pages_limit_a_person_and_name_the_collections(admin):
    fields = {"name": "ann", "password": PASSWORD, "within": "t:maps, t:mpas"}
    assert "There is no object t:mpas" in words(press(admin.get("/people/"), "Add person", fields))
    listed = press(admin.get("/people/"), "Add person", fields | {"within": "t:maps t:films"})
    assert "ann Manager within MAPS, FILMS" in words(listed)
    press(admin.get(f"/people/{Person.objects.get(username='ann').pk}/"), "Save", {"within": "t:films"})
    assert Person.objects.get(username="ann").actor.within == ("t:films",)


def test_the_pages_limit_a_key_and_free_it(admin):
    press(admin.get("/keys/new/"), "Create key", {"name": "app", "within": "t:maps"})
    assert "Writes within MAPS" in words(admin.get("/keys/"))
    freed = press(admin.get(f"/keys/{ApplicationKey.objects.get().pk}/within/"), "Save", {"within": ""})
    assert "Not limited to collections" in words(freed)
