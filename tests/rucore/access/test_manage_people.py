import pytest

from rucore.access import people
from rucore.access.models import Person
from tests.forms import press, words
from tests.rucore.access.attempts import is_signed_in, sign_in_as
from tests.sites import PASSWORD


def page_of(client, name):
    return client.get(f"/people/{Person.objects.get(username=name).pk}/")


def test_a_new_person_signs_in_with_their_role(admin):
    added = press(admin.get("/people/"), "Add person", {"name": "reader", "role": "viewer", "password": PASSWORD})
    assert "reader Viewer never" in words(added)
    reader = sign_in_as("reader").client
    assert [reader.get(path).status_code for path in ("/registry/", "/objects/new/", "/people/")] == [200, 403, 403]


@pytest.mark.parametrize(
    ("fields", "said"),
    [
        ({"name": "Admin"}, "already a person"),
        ({"name": "two words"}, "no spaces"),
        ({"password": "short"}, "too short"),
    ],
)
def test_a_bad_person_comes_back_with_the_cause_but_not_the_password(admin, fields, said):
    answer = press(admin.get("/people/"), "Add person", {"name": "reader", "password": PASSWORD} | fields)
    assert (answer.status_code, Person.objects.count()) == (422, 1)
    assert said in words(answer)
    assert PASSWORD not in answer.text


def test_a_new_role_holds_for_the_next_request(admin, manager):
    assert manager.get("/keys/").status_code == 403
    press(page_of(admin, "manager"), "Save", {"role": "admin"})
    assert manager.get("/keys/").status_code == 200


def test_turning_off_the_sign_in_ends_it_at_once(admin, manager):
    press(page_of(admin, "manager"), "Save", {"is_active": None})
    assert not is_signed_in(manager)
    assert not is_signed_in(sign_in_as("manager").client)


@pytest.mark.parametrize("fields", [{"role": "manager"}, {"is_active": None}])
def test_the_last_admin_stays_one(admin, manager, fields):
    assert "admin is the only admin" in words(press(page_of(admin, "admin"), "Save", fields))
    press(page_of(admin, "manager"), "Save", {"role": "admin"})
    assert press(page_of(admin, "admin"), "Save", fields).status_code == 200
    assert admin.get("/people/").status_code != 200


def test_a_new_password_ends_the_lock(admin, manager):
    for _ in range(5):
        sign_in_as("manager", "a guess")
    press(page_of(admin, "manager"), "Save", {"password": "another password"})
    assert not is_signed_in(manager)
    assert is_signed_in(sign_in_as("manager", "another password").client)


def test_an_admin_who_sets_their_own_password_stays_signed_in(admin):
    assert "Saved admin." in words(press(page_of(admin, "admin"), "Save", {"password": "another password"}))
    assert is_signed_in(admin)


def test_a_refused_password_saves_nothing_else(admin, manager):
    assert press(page_of(admin, "manager"), "Save", {"role": "admin", "password": "short"}).status_code == 422
    assert manager.get("/keys/").status_code == 403


def test_only_someone_who_cannot_sign_in_is_removed_and_the_history_keeps_them(admin, signed_in, api):
    assert admin.post(f"/people/{Person.objects.get().pk}/remove/").status_code == 409
    Person.objects.update(username="first")
    other = signed_in("admin")
    press(admin.get("/registry/ontologies/rel/"), "Save", {"title": "Fedora"})
    press(page_of(other, "first"), "Save", {"is_active": None})
    assert "Removed first." in words(press(page_of(other, "first"), "Remove this person"))
    assert [person.username for person in Person.objects.all()] == ["admin"]
    assert [change["actor"] for change in api.read_all("/api/changes")] == ["first"]


def test_the_list_makes_a_fixed_number_of_queries(admin, manager, django_assert_num_queries):
    with django_assert_num_queries(3):
        admin.get("/people/")


def test_an_old_page_saves_only_what_was_edited_on_it(admin, store):
    store.create("maps")
    person = people.create_person("ann", "admin", PASSWORD)
    opened = page_of(admin, "ann")
    people.change_access(person, role="viewer", is_active=False, within=["t:maps"])
    press(opened, "Save", {"password": "another password"})
    person.refresh_from_db()
    assert (person.role, person.is_active, person.within) == ("viewer", False, "t:maps")
    assert person.check_password("another password")


def test_turning_the_sign_in_on_again_brings_no_old_one_back(run, manager):
    run("user", "change", "manager", "--sign-in", "off")
    run("user", "change", "manager", "--sign-in", "on")
    assert (is_signed_in(manager), is_signed_in(sign_in_as("manager").client)) == (False, True)
