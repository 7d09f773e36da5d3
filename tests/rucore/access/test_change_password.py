import pytest

from tests.rucore.access.attempts import is_signed_in, sign_in_as
from tests.sites import PASSWORD

NEW = "quite another phrase"


def change(client, old=PASSWORD, new=NEW, again=None):
    return client.post("/password/", {"old_password": old, "new_password1": new, "new_password2": again or new})


def test_a_new_password_ends_every_sign_in_but_this_one(manager):
    elsewhere = sign_in_as("manager").client
    assert change(manager).url == "/"
    assert (is_signed_in(manager), is_signed_in(elsewhere)) == (True, False)
    assert is_signed_in(sign_in_as("manager", NEW).client)


@pytest.mark.parametrize(
    ("fields", "said"),
    [({"old": "a guess"}, "not your current"), ({"again": "a slip"}, "differ"), ({"new": "short"}, "too short")],
)
def test_a_mistake_is_named_and_the_old_password_stays(manager, fields, said):
    answer = change(manager, **fields)
    assert answer.status_code == 422
    assert said in answer.text
    assert is_signed_in(sign_in_as("manager").client)


def test_guessing_is_slowed_here_too_and_no_typed_password_is_stored(manager, all_stored):
    assert [change(manager, f"{PASSWORD}!").status_code for _ in range(5)] == [422, 422, 422, 422, 429]
    assert change(manager).status_code == 429
    assert PASSWORD not in all_stored()
    assert NEW not in all_stored()
