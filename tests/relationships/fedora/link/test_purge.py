import pytest
from django.urls import reverse

from rucore.objects import storage
from tests.relationships.fedora.link.actions import describe, purge, undo


@pytest.fixture
def for_real(settings):
    settings.FEDORA_PURGE = True


def test_a_purge_marks_the_object_deleted_and_nothing_brings_it_back(pulled, fedora, link, store, api):
    store.link("a hasPart b")
    link.push()
    purge("b")
    link.pull("--all")
    assert api.get("/api/objects/t:b").status_code == 404

    link.push()
    assert (fedora.profile("b", "State"), fedora.stated("a", "b")) == ("D", ["a hasMetadata d", "b isPartOf a"])
    link.pull("--all")
    assert api.get("/api/objects/t:b").status_code == 404


def test_undo_makes_it_active_again_and_keeps_what_others_did_meanwhile(pulled, fedora, link, store):
    store.link("a hasPart b")
    change = purge("a")
    link.push()
    fedora.change("a", label="Theirs")
    fedora.remove("a hasMetadata d")

    assert undo(change) == []
    link.push()
    link.pull()
    assert (fedora.profile("a", "State"), storage.label_of("t:a")) == ("A", "Theirs")
    assert fedora.stated("a", "b") == store.stated() == ["a hasPart b", "b isPartOf a"]


def test_edits_still_waiting_at_the_purge_are_sent_with_it(pulled, fedora, link):
    describe("a", label="Last words")
    purge("a")
    link.push()
    assert (fedora.profile("a", "State"), fedora.profile("a", "Label")) == ("D", "Last words")


def test_an_object_made_active_there_comes_back(pulled, fedora, link):
    purge("b")
    link.push()
    fedora.change("b", state="A")
    link.pull()
    assert storage.load_one("t:b").state == "Active"


def test_a_new_object_under_a_purged_pid_takes_the_place_of_the_old(pulled, fedora, link, store):
    purge("a")
    link.push()
    store.create("a", label="Second")
    link.push()
    assert (fedora.profile("a", "State"), fedora.profile("a", "Label"), fedora.stated("a")) == ("A", "Second", [])


def test_a_real_purge_passes_through_deleted_as_fedoras_policy_requires(pulled, for_real, fedora, link, proxy):
    purge("b")
    link.push()
    assert [request.method for request in proxy.writes()] == ["PUT", "DELETE"]
    assert "t:b" not in fedora.pids()


def test_undo_after_a_real_purge_ingests_the_description_and_links(pulled, for_real, fedora, link):
    change = purge("a")
    link.push()
    link.pull()
    undo(change)
    link.push()
    assert (fedora.profile("a", "State"), fedora.stated("a")) == ("A", ["a hasMetadata d"])


def test_undoing_a_creation_never_destroys(pulled, for_real, fedora, link, store):
    change = store.link("new hasPart newer")
    link.push()
    undo(change)
    link.push()
    assert (storage.labels(["t:new"]), fedora.profile("new", "State")) == ({}, "D")


def test_a_purge_shown_as_undoable_stays_so_when_the_setting_changes(pulled, fedora, link, settings):
    purge("b")
    settings.FEDORA_PURGE = True
    link.push()
    assert fedora.profile("b", "State") == "D"


def test_a_real_purge_never_destroys_a_newer_object_with_the_same_pid(pulled, for_real, fedora, link):
    purge("b")
    fedora.purge("b")
    fedora.create("b")
    link.push()
    assert "t:b" in fedora.pids()


@pytest.mark.parametrize("final", [False, True])
def test_the_previews_say_whether_it_is_final(pulled, manager, api, settings, final):
    settings.FEDORA_PURGE = final
    text = manager.get(reverse("purge", args=["t:b"])).text
    assert ("This purge is final" in text, "marked Deleted" in text) == (final, not final)
    assert api.delete("/api/objects/t:b?dry_run=true").json()["final"] is final
