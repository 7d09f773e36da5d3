from datetime import UTC, datetime

import pytest

from rucore.access import keys
from rucore.access.models import ApplicationKey
from tests.forms import document, press, words
from tests.rucore.access.attempts import read_with


def field(name, part):
    return f"key{ApplicationKey.objects.get(name=name).pk}-{part}"


def rights_of(api):
    return sorted(keys.authenticate(api.key).rights)


def test_the_secret_is_shown_once_and_kept_nowhere(admin, all_stored, caplog):
    made = press(admin.get("/keys/new/"), "Create key", {"name": "WMS", "rights": ["add", "get"]})
    secret = document(made).get_element_by_id("secret").text
    assert keys.authenticate(secret) == ("WMS", "key", {"add", "get"}, ())
    assert made["Cache-Control"] == "no-store"
    assert secret not in admin.get("/keys/").text + all_stored() + caplog.text + str(admin.cookies)


def test_a_key_expires_when_its_day_begins_at_the_site(admin, settings):
    settings.TIME_ZONE = "America/New_York"
    press(admin.get("/keys/new/"), "Create key", {"name": "WMS", "expires": "2090-01-31"})
    assert ApplicationKey.objects.get().expires == datetime(2090, 1, 31, 5, tzinfo=UTC)
    assert 'value="2090-01-31"' in admin.get("/keys/").text


@pytest.mark.parametrize(
    ("fields", "said"),
    [
        ({"name": "app"}, "already a key named app"),
        ({"name": " "}, "required"),
        ({"rights": None}, "at least one right"),
        ({"rights": ["admin"]}, "not one of the available"),
        ({"expires": "2001-01-31"}, "after today"),
        ({"expires": "9999-12-31"}, "after today"),
    ],
)
def test_a_bad_key_comes_back_with_the_cause(admin, api, fields, said):
    answer = press(admin.get("/keys/new/"), "Create key", {"name": "WMS"} | fields)
    assert (answer.status_code, ApplicationKey.objects.count()) == (422, 1)
    assert said in words(answer)


def test_a_change_in_the_grid_holds_for_the_next_request(admin, make_api):
    search, wms = make_api("get", "Search"), make_api("add,get", "WMS")
    saved = press(admin.get("/keys/"), "Save changes", {field("WMS", "rights"): ["add", "delete"]})
    assert "Changed the key WMS." in words(saved)
    assert (rights_of(search), rights_of(wms)) == (["get"], ["add", "delete"])
    assert read_with(wms.key).status_code == 403


def test_an_old_page_undoes_nobodys_work(admin, make_api):
    search, wms = make_api("get", "Search"), make_api("add,get", "WMS")
    old = admin.get("/keys/")
    press(admin.get("/keys/"), "Save changes", {field("WMS", "rights"): ["get"]})
    newer = make_api("query", "Reports")
    press(old, "Save changes", {field("Search", "rights"): ["get", "query"], field("WMS", "expires"): "2090-01-31"})
    assert [rights_of(api) for api in (search, wms, newer)] == [["get", "query"], ["get"], ["query"]]


def test_one_bad_row_saves_none(admin, make_api):
    search, _ = make_api("get", "Search"), make_api("get", "WMS")
    changes = {field("Search", "rights"): ["query"], field("WMS", "rights"): None}
    refused = press(admin.get("/keys/"), "Save changes", changes)
    assert "at least one right" in words(refused)
    assert rights_of(search) == ["get"]
    press(refused, "Save changes", {field("WMS", "rights"): ["get"]})
    assert rights_of(search) == ["query"]


def test_an_expired_key_holds_up_no_other_row_and_can_be_renewed(admin, api):
    ApplicationKey.objects.update(expires=datetime(2001, 1, 31, 12, tzinfo=UTC))
    grid = press(admin.get("/keys/"), "Save changes")
    assert "Nothing needed changing." in words(grid)
    assert "app expired" in words(grid)
    press(grid, "Save changes", {field("app", "expires"): ""})
    assert read_with(api.key).status_code == 200


def test_revoking_asks_first_and_spares_a_later_key_of_the_same_name(admin, api, make_api):
    asked = admin.get(f"/keys/{ApplicationKey.objects.get().pk}/revoke/")
    assert read_with(api.key).status_code == 200
    assert "Revoked the key app." in words(press(asked, "Revoke"))
    assert read_with(api.key).status_code == 401
    later = make_api()
    assert "already revoked" in words(press(asked, "Revoke"))
    assert read_with(later.key).status_code == 200


def test_a_name_stays_text(admin):
    name = '"><img src=x>'
    made = press(admin.get("/keys/new/"), "Create key", {"name": name})
    asked = admin.get(f"/keys/{ApplicationKey.objects.get().pk}/revoke/")
    for answer in (made, admin.get("/keys/"), asked, press(asked, "Revoke")):
        assert name in words(answer)
        assert "<img src=x>" not in answer.text


def test_the_grid_makes_a_fixed_number_of_queries(admin, make_api, django_assert_num_queries):
    for number in range(12):
        make_api("get", f"app {number}")
    with django_assert_num_queries(3):
        admin.get("/keys/")


def test_an_old_grid_gives_back_no_right_that_was_taken_meanwhile(admin):
    secret = keys.create_key("app", ["get", "purge"])
    field = f"key{ApplicationKey.objects.get().pk}-rights"
    opened = admin.get("/keys/")
    press(admin.get("/keys/"), "Save changes", {field: ["get", "query"]})
    press(opened, "Save changes", {field: ["get", "purge", "add"]})
    assert keys.authenticate(secret).rights == {"get", "query", "add"}
