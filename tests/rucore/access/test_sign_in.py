from datetime import timedelta

import pytest
from axes.models import AccessAttempt
from django.contrib.sessions.models import Session
from django.db.models import F
from django.test import Client
from django.utils import timezone

from rucore.access import sign_ins
from tests.rucore.access.attempts import is_signed_in, sign_in_as
from tests.sites import PASSWORD

pytestmark = pytest.mark.usefixtures("manager")


def test_signing_in_leads_back_to_where_one_was():
    assert Client().get("/registry/?q=part").url == "/login/?next=/registry/%3Fq%3Dpart"
    assert sign_in_as("manager", next="/registry/?q=part").url == "/registry/?q=part"


@pytest.mark.parametrize("elsewhere", ["https://example.org/", "//example.org/", "javascript:alert(1)"])
def test_signing_in_never_leads_to_another_site(elsewhere):
    assert sign_in_as("manager", next=elsewhere).url == "/"


@pytest.mark.parametrize("name", ["manager", "nobody"])
def test_a_wrong_name_and_a_wrong_password_read_the_same(name):
    answer = sign_in_as(name, "a guess")
    assert "do not match" in answer.text
    assert not is_signed_in(answer.client)


@pytest.mark.parametrize("name", ["", "man\0ager", "x" * 5_000, '"><img src=x>'])
def test_an_odd_name_only_brings_the_form_back(name):
    answer = sign_in_as(name)
    assert answer.status_code == 200
    assert "<img src=x>" not in answer.text


def test_five_wrong_passwords_stop_even_the_right_one_for_five_minutes():
    spellings = ["manager", "Manager", "MANAGER", " manager", "manageR"]
    assert [sign_in_as(name, "a guess").status_code for name in spellings] == [200, 200, 200, 200, 429]
    locked = sign_in_as("manager")
    assert (locked.status_code, is_signed_in(locked.client)) == (429, False)
    assert "Wait 5 minutes" in locked.text
    AccessAttempt.objects.update(attempt_time=F("attempt_time") - timedelta(minutes=5))
    assert is_signed_in(sign_in_as("manager").client)


def test_the_lock_holds_up_nobody_else(admin):
    for _ in range(5):
        sign_in_as("manager", "a guess")
    assert is_signed_in(sign_in_as("admin").client)
    assert is_signed_in(sign_in_as("manager", address="127.0.0.2").client)


def test_a_right_password_starts_the_count_again():
    for _ in range(2):
        assert {sign_in_as("manager", "a guess").status_code for _ in range(4)} == {200}
        assert sign_in_as("manager").status_code == 302


def test_a_mistyped_password_is_neither_stored_nor_logged(all_stored, caplog):
    sign_in_as("manager", f"{PASSWORD}!")
    assert AccessAttempt.objects.exists()
    assert PASSWORD not in all_stored() + caplog.text


def test_signing_out_takes_a_post_and_ends_the_session(manager):
    copy = Client()
    copy.cookies["sessionid"] = manager.cookies["sessionid"].value
    assert manager.get("/logout/").status_code == 405
    assert is_signed_in(copy)
    assert manager.post("/logout/").url == "/login/"
    assert not is_signed_in(copy)


def test_only_expired_sign_ins_are_pruned(manager, admin):
    Session.objects.filter(pk=admin.session.session_key).update(expire_date=timezone.now())
    sign_ins.prune()
    assert [session.pk for session in Session.objects.all()] == [manager.session.session_key]
