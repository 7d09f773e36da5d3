import socket

import httpx
import pytest
from django.urls import reverse

from relationships.fedora.models import Waiting
from rucore.access import people
from tests.relationships.fedora.link.conftest import Link
from tests.sites import PASSWORD


@pytest.fixture
def failing(pulled, link, store, proxy):
    """`a` has failed, with markup in Fedora's reason, and `b` is waiting."""
    store.state("a hasPart b")
    proxy.rule = lambda request: httpx.Response(400, text="<b>No</b>") if request.writes else None
    link.push(status=1)
    store.state("b hasPart c")


def fragment(client, pid):
    return client.get(reverse("fedora-object", args=[pid])).text.strip()


def test_the_command_says_what_waits_and_why(failing, link):
    report = link.status()
    assert (report["pending"], [(row["pid"], row["attempts"]) for row in report["failed"]]) == (2, [("t:a", 1)])
    assert "t:a: Fedora answered 400 to PUT /objects/t:a/datastreams/RELS-EXT" in link.run("status")


def test_the_page_lists_them_and_keeps_fedoras_words_as_text(failing, manager):
    everything = manager.get(reverse("fedora-status")).text
    assert all(words in everything for words in ("t:a", "t:b", "&lt;b&gt;No"))
    assert "t:b" not in manager.get(reverse("fedora-status"), {"show": "failed"}).text


def test_the_page_is_paged(failing, manager, monkeypatch):
    monkeypatch.setenv("RUCORE_PAGE_ROWS", "1")
    first = manager.get(reverse("fedora-status")).context["waiting"]
    second = manager.get(reverse("fedora-status"), {"cursor": first.next}).context["waiting"]
    assert ([row.pid for row in first.items + second.items], second.next) == (["t:a", "t:b"], None)


def test_the_queries_do_not_grow_with_what_is_waiting(failing, manager, store, django_assert_num_queries):
    store.create(*[f"n{number}" for number in range(30)])
    with django_assert_num_queries(18):
        manager.get(reverse("fedora-status"))
    with django_assert_num_queries(5):
        fragment(manager, "t:a")


def test_the_page_refreshes_itself_only_while_something_is_under_way(pulled, manager, store, link):
    def refreshes():
        part = manager.get(reverse("fedora-status"), headers={"HX-Request": "true", "HX-Target": "standing"}).text
        assert "<html" not in part
        return "hx-trigger" in part

    assert not refreshes()
    store.state("a hasPart b")
    assert refreshes()
    link.push()
    link.pull()
    assert not refreshes()


def test_each_record_says_how_it_stands(failing, manager):
    assert "&lt;b&gt;No" in fragment(manager, "t:a")
    assert "waiting to be sent" in fragment(manager, "t:b")
    assert fragment(manager, "t:c") == ""


def test_a_manager_can_cut_the_pause_short(failing, manager):
    before = Waiting.objects.get(pid="t:a").next_attempt
    Waiting.objects.update(next_attempt=before.replace(year=before.year + 4))
    manager.post(reverse("fedora-status"))
    assert Waiting.objects.get(pid="t:a").next_attempt.year < before.year + 4


def test_discarding_shows_the_edits_and_asks_again_if_there_are_more(failing, manager, link, store):
    address = reverse("fedora-discard", args=["t:a"])
    shown = manager.get(address).context
    assert len(shown["changes"]) == 1
    store.state("a hasPart c")
    again = manager.post(address, {"last_note": shown["last_note"]})
    assert again.status_code == 409

    manager.post(address, {"last_note": again.context["last_note"]})
    link.pull()
    assert store.stated() == ["a hasMetadata d", "b hasPart c"]
    assert manager.get(address).status_code == 404


def test_a_viewer_can_only_look(failing, signed_in):
    viewer = signed_in("viewer")
    assert "Discard" not in viewer.get(reverse("fedora-status")).text
    assert viewer.post(reverse("fedora-status")).status_code == 403
    assert viewer.post(reverse("fedora-discard", args=["t:a"])).status_code == 403


@pytest.mark.parametrize("in_address", [False, True])
def test_the_password_is_never_shown(pulled, link, store, proxy, manager, settings, caplog, in_address):
    settings.FEDORA_PASSWORD = "" if in_address else "hunter2"
    if in_address:
        settings.FEDORA_URL = proxy.url.replace("//", "//link:hunter2@")
    store.state("a hasPart b")
    shown = [link.push(status=1), link.pull(status=1)]
    assert "RUCORE_FEDORA_PASSWORD" in shown[0]
    proxy.rule = lambda request: httpx.Response(400, text="Who is hunter2?")
    shown += [link.push(status=1), link.run("status"), link.run("status", "--json"), caplog.text]
    assert "hunter2" not in "".join([*shown, manager.get(reverse("fedora-status")).text, fragment(manager, "t:a")])


def test_a_server_that_is_off_is_named(pulled, link, store, manager, settings):
    with socket.socket() as unused:
        unused.bind(("127.0.0.1", 0))
        settings.FEDORA_URL = f"http://127.0.0.1:{unused.getsockname()[1]}/fedora"
        store.state("a hasPart b")
        assert f"cannot be reached at {settings.FEDORA_URL}" in link.push(status=1)
        assert "cannot be reached" in link.status()["problem"]
    assert "You can go on working" in manager.get(reverse("fedora-status")).text


@pytest.mark.parametrize("address", ["", "fedora", "ftp://127.0.0.1/fedora", "http://", "http://a:b@127.0.0.1:x/"])
def test_without_a_usable_address_the_commands_say_so(db, manager, settings, address):
    settings.FEDORA_URL = address
    for action in ("pull", "push"):
        assert "RUCORE_FEDORA_URL" in Link().run(action, status=1)
    assert Link().status()["pending"] == 0
    assert manager.get(reverse("fedora-status")).status_code == 200


def test_a_manager_limited_to_a_collection_discards_only_within_it(failing, client):
    person = people.create_person("limited", "manager", PASSWORD, ["t:b"])
    client.force_login(person, "django.contrib.auth.backends.ModelBackend")
    statuses = [client.get(reverse("fedora-discard", args=[pid])).status_code for pid in ("t:a", "t:b")]
    assert statuses == [403, 200]
