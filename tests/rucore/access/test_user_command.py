import pytest
from django.core.management import CommandError

from rucore.access.models import Person
from tests.rucore.access.attempts import is_signed_in, sign_in_as
from tests.sites import PASSWORD


def create(run, name, role="manager", password=PASSWORD):
    return run("user", "create", name, "--role", role, "--password-stdin", stdin=password)


@pytest.mark.parametrize("saved_as", ["{}", "{}\n", "{}\r\n", "\ufeff{}\r\n", "{}\nmore\n"])
def test_a_password_is_the_first_line_however_it_was_saved(run, all_stored, saved_as):
    assert create(run, "cataloguer", password=saved_as.format(PASSWORD)) == ""
    assert is_signed_in(sign_in_as("cataloguer").client)
    assert PASSWORD not in all_stored()


def test_with_nobody_to_ask_a_password_is_made_and_printed(run):
    made = run("user", "create", "cataloguer", "--role", "viewer").strip()
    assert is_signed_in(sign_in_as("cataloguer", made).client)


@pytest.mark.parametrize(
    ("name", "password", "said"),
    [
        ("two words", PASSWORD, "no spaces"),
        ("", PASSWORD, "cannot be a name"),
        ("x" * 151, PASSWORD, "cannot be a name"),
        ("caf\udce9", PASSWORD, "cannot be a name"),
        ("cataloguer", "short", "at least 8"),
        ("cataloguer", "", "at least 8"),
        ("cataloguer", "caf\udce9 au lait", "UTF-8"),
        ("cataloguer", "\0".join(PASSWORD), "UTF-8"),
    ],
)
def test_a_bad_name_or_password_is_refused_with_the_cause(run, name, password, said):
    with pytest.raises(CommandError, match=said):
        create(run, name, password=password)
    assert not Person.objects.exists()


@pytest.mark.parametrize(("first", "second"), [("editor", " Editor"), ("éditeur", "E\u0301DITEUR")])
def test_names_that_differ_only_in_case_are_one(run, first, second):
    create(run, first)
    with pytest.raises(CommandError, match=f"already a person named {first}"):
        create(run, second)
    assert is_signed_in(sign_in_as(second).client)


def test_a_new_password_ends_the_old_one_its_sign_ins_and_the_lock(run):
    create(run, "cataloguer")
    earlier = sign_in_as("cataloguer").client
    assert [sign_in_as("cataloguer", "a guess").status_code for _ in range(5)][-1] == 429
    run("user", "password", "Cataloguer", "--password-stdin", stdin="another password")
    assert not is_signed_in(earlier)
    assert not is_signed_in(sign_in_as("cataloguer").client)
    assert is_signed_in(sign_in_as("cataloguer", "another password").client)


@pytest.mark.parametrize("action", ["password", "change"])
def test_an_unknown_person_is_named(run, action):
    with pytest.raises(CommandError, match="nobody named “cataloguer”"):
        run("user", action, "cataloguer")


def test_a_role_and_the_sign_in_change_one_at_a_time(run):
    create(run, "cataloguer")
    create(run, "reader", "viewer")
    run("user", "change", "cataloguer", "--sign-in", "off")
    run("user", "change", "cataloguer", "--role", "admin")
    assert run("user", "list") == "cataloguer\tadmin\tmay not sign in\nreader\tviewer\tactive\n"
    assert not is_signed_in(sign_in_as("cataloguer").client)
