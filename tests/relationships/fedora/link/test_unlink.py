from django.urls import reverse

from relationships.fedora.link import leases, pids, push
from tests.relationships.fedora.link.actions import purge


def test_an_edit_by_a_process_without_the_address_is_still_sent(pulled, fedora, link, store, manager, settings):
    address, settings.FEDORA_URL, settings.FEDORA_PURGE = settings.FEDORA_URL, "", True
    store.link("a hasPart b")
    purge("c")
    assert "rucore fedora unlink" in link.run("status")
    assert "Edits to 3 objects are kept" in manager.get(reverse("fedora-status")).text

    settings.FEDORA_URL = address
    link.pull("--all")
    link.push()
    assert fedora.stated("a", "b") == store.stated() == ["a hasMetadata d", "a hasPart b", "b isPartOf a"]
    # That process did not say that the purge was final.
    assert fedora.profile("c", "State") == "D"


def test_after_leaving_the_store_keeps_everything_and_notes_nothing(pulled, link, store, settings):
    settings.FEDORA_URL = ""
    link.run("unlink")
    store.link("a hasPart b")
    assert store.stated() == ["a hasMetadata d", "a hasPart b", "b isPartOf a"]
    assert (link.status()["pending"], link.status()["last_pull"]) == (0, None)


def test_new_pids_go_on_from_fedoras(pulled, link, settings):
    [given] = pids.mint()
    settings.FEDORA_URL = ""
    link.run("unlink")
    assert pids.mint() == [f"rucore:{int(given.removeprefix('rucore:')) + pids.STOCK}"]


def test_leaving_is_refused_while_the_link_is_at_work(pulled, link, settings):
    assert "unset RUCORE_FEDORA_URL" in link.run("unlink", status=1)
    settings.FEDORA_URL = ""
    with leases.lease(push.JOB):
        assert "Stop `rucore serve`" in link.run("unlink", status=1)


def test_unsent_edits_are_given_up_only_by_force_and_stay_here(pulled, link, store, settings):
    store.state("a hasPart b")
    settings.FEDORA_URL = ""
    assert "--force" in link.run("unlink", status=1)
    assert link.status()["pending"] == 1
    link.run("unlink", "--force")
    assert (link.status()["pending"], store.stated()) == (0, ["a hasMetadata d", "a hasPart b"])
