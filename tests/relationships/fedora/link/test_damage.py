"""Each search that meets a damaged object costs Fedora a connection for good."""

import pytest
from django.urls import reverse

from relationships.fedora.link import calls, listing, pull
from rucore.objects import storage
from rucore.objects.models import DigitalObject
from tests.relationships.fedora.link.actions import purge, unlink


@pytest.fixture
def few_letters(monkeypatch):
    """Each character that a PID may have costs a search at each level, so most tests allow only those they use."""
    monkeypatch.setattr(listing, "_IN_NAMESPACE", "st")
    monkeypatch.setattr(listing, "_IN_ID", "0123456789abcd")


def here():
    return set(DigitalObject.objects.values_list("pid", flat=True))


def damaged(link):
    return [row["pid"] for row in link.status()["damaged"]]


def test_all_others_are_read_around_a_lost_file_for_one_failed_search(fedora, link, proxy):
    others = {"t:1", "t:70", "t:7_x", "t:~", "t:%41", "t:Z", "tt:7", "T.x-y:7", "a:7"}
    fedora.create("t:7", *others)
    proxy.habits.damaged["t:7"] = "lost"

    assert "Not read: t:7: It is damaged in Fedora" in link.pull(status=1)

    assert (here(), proxy.habits.leaked, damaged(link)) == (others, 1, ["t:7"])
    assert link.status()["last_pull"]
    assert "t:7: It is damaged" in link.run("status")


@pytest.mark.parametrize("harm", ["lost", "corrupt", "lost-dc"])
def test_a_few_damaged_objects_cost_a_handful_in_all(fedora, link, proxy, few_letters, monkeypatch, harm):
    monkeypatch.setattr(calls, "PAGE", 5)
    monkeypatch.setattr(listing, "_IN_ID", "0123456789")
    monkeypatch.setattr(listing.suspects, "_NUMBERS_AHEAD", 12)
    everything, bad = {f"t:{number}" for number in range(1, 19)}, ["t:14", "t:17", "t:3"]
    fedora.create(*everything)
    proxy.habits.damaged = dict.fromkeys(bad, harm)
    link.pull(status=1)
    cost = proxy.habits.leaked

    fedora.create("t:140")
    fedora.change("t:15", label="Changed")
    link.pull("--quick", status=1)
    link.pull(status=1)

    assert here() - set(bad) == everything - set(bad) | {"t:140"}
    assert (storage.label_of("t:15"), damaged(link)) == ("Changed", bad)
    assert proxy.habits.leaked == cost == link.status()["failed_searches"] <= 3


def test_a_lost_file_is_not_taken_for_a_purge_and_mends_by_itself(pulled, fedora, link, proxy, store, few_letters):
    proxy.habits.damaged["t:a"] = "lost"
    fedora.purge("c")
    link.pull("--all", status=1)
    assert (here(), store.stated(), proxy.habits.leaked) == ({"t:a", "t:b", "t:d"}, ["a hasMetadata d"], 1)

    store.state("a hasPart b")
    link.push(status=1)
    assert "damaged in Fedora" in link.failures()["t:a"]

    proxy.habits.damaged.clear()
    link.pull("--quick")
    link.push()
    assert (damaged(link), fedora.stated("a")) == ([], ["a hasMetadata d", "a hasPart b"])


@pytest.mark.parametrize("edit", [lambda: purge("a"), lambda: unlink("a hasMetadata d")], ids=["purge", "removal"])
def test_an_edit_is_not_dropped_because_a_lost_file_looks_like_a_purge(pulled, fedora, link, proxy, store, edit):
    proxy.habits.damaged["t:a"] = "lost"
    edit()
    for _ in range(2):
        link.push(status=1)
    assert (damaged(link), proxy.habits.leaked, link.status()["failed_searches"]) == (["t:a"], 1, 1)
    proxy.habits.damaged.clear()
    link.push()
    link.pull()
    assert store.stated() == []


def test_a_known_object_that_goes_bad_is_found_by_reading(pulled, link, proxy, few_letters, manager):
    proxy.habits.damaged["t:c"] = "corrupt"
    link.pull(status=1)
    assert (damaged(link), proxy.habits.leaked, len(here())) == (["t:c"], 2, 4)
    assert "Damaged in Fedora" in manager.get(reverse("fedora-status")).text


def test_one_that_cannot_be_named_is_narrowed_down_and_left_out(fedora, link, proxy, few_letters, monkeypatch):
    monkeypatch.setattr(listing, "_IN_ID", "abcd")
    monkeypatch.setattr(listing.suspects, "_NUMBERS_AHEAD", 0)
    fedora.create("t:abcdabcd", "t:abcc", "t:b1")
    proxy.habits.damaged["t:abcdabcd"] = "corrupt"
    link.pull(status=1)
    cost = proxy.habits.leaked
    link.pull(status=1)
    assert (here(), damaged(link)) == ({"t:abcc", "t:b1"}, ["t:abcda*"])
    assert proxy.habits.leaked == cost <= 8


def test_a_search_for_later_changes_needs_no_detour(pulled, link, proxy, few_letters, monkeypatch):
    proxy.habits.damaged["t:c"] = "lost"
    link.pull(status=1)
    monkeypatch.setattr(pull, "OVERLAP", -pull.OVERLAP)
    proxy.reset()
    link.pull("--quick", status=1)
    assert (len(proxy.searches()), proxy.habits.leaked) == (1, 1)


def test_listing_stops_long_before_fedora_would_and_edits_still_go(pulled, fedora, link, proxy, store, manager):
    proxy.rule = lambda request: 500 if request.kind == "GET /objects" else None
    said = [link.pull(status=1) for _ in range(18)]

    assert len(proxy.searches()) == 30
    assert all("pull --restarted" in text for text in (said[-1], link.run("status")))
    assert "pull --restarted" in manager.get(reverse("fedora-status")).text
    store.state("a hasPart b")
    link.push()
    assert fedora.stated("a") == ["a hasMetadata d", "a hasPart b"]

    proxy.reset()
    link.pull(status=1)
    link.pull("--restarted")
    assert link.status()["failed_searches"] == 0


def test_a_store_of_files_that_is_not_mounted_removes_nothing(pulled, link, proxy, monkeypatch):
    monkeypatch.setattr(listing.damage, "MOST_FAILED_SEARCHES", 2)
    proxy.habits.damaged = dict.fromkeys(here(), "lost")
    link.pull("--all", status=1)
    assert (len(here()), proxy.habits.leaked) == (4, 2)


def test_a_failure_that_passes_is_not_held_against_fedora(pulled, link, proxy):
    proxy.once(lambda request: request.kind == "GET /objects", 500)
    link.pull()
    assert (link.status()["failed_searches"], damaged(link)) == (0, [])
