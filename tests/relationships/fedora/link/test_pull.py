import pytest
from django.core.management import call_command

from relationships.fedora.link import calls, listing, pull
from relationships.fedora.link.calls import Fedora
from relationships.fedora.link.storing import Pulled
from relationships.fedora.link.storing import store as store_readings
from relationships.fedora.models import Link
from relationships.models import Change
from rucore.errors import Refusal
from rucore.objects import storage
from tests.relationships.fedora.link.actions import describe, undo, unlink

MANY = [f"n{number}" for number in range(12)]


def is_next_page(request):
    return "sessionToken" in request.params


def present(names):
    return sorted(storage.labels(f"t:{name}" for name in names))


def test_objects_arrive_with_their_descriptions_and_only_their_own_halves(fedora, link, store, proxy):
    fedora.create("a", "b")
    fedora.change("a", label="Été <1>", ownerId="ada", state="I")
    fedora.add("a hasPart b")
    fedora.add("a hasPart absent")

    assert "2 new, 0 updated, 0 removed" in link.pull()

    record = storage.load_one("t:a")
    assert (record.label, record.owner, record.state, record.origin) == ("Été <1>", "ada", "Inactive", "fedora")
    assert record.dc_lists()["identifier"] == ["t:a"]
    assert store.stated() == ["a hasPart b", "a hasPart absent"]
    assert (link.status()["pending"], proxy.writes()) == (0, [])


def test_a_later_pull_reads_only_what_changed(pulled, fedora, link, store, proxy):
    changes = store.changes()
    link.pull()
    assert (proxy.reads(), store.changes()) == ([], changes)

    fedora.add("b hasPart c")
    assert "1 updated" in link.pull()
    assert proxy.reads() == ["t:b"]
    assert store.stated() == ["a hasMetadata d", "b hasPart c"]


def test_a_quick_pull_asks_only_for_recent_changes(pulled, fedora, link, proxy):
    fedora.change("b", label="New")
    link.pull("--quick")
    assert [r.params["query"][0][:7] for r in proxy.requests if r.kind == "GET /objects"] == ["mDate>="]
    assert storage.label_of("t:b") == "New"


def test_an_object_purged_there_goes_and_links_to_it_dangle_as_they_do_there(pulled, fedora, link, store):
    fedora.add("d hasPart c")
    link.pull()
    fedora.purge("d")
    assert "1 removed" in link.pull()
    assert (present("abcd"), store.stated()) == (["t:a", "t:b", "t:c"], ["a hasMetadata d"])
    assert link.status()["pending"] == 0


def test_a_server_that_answers_404_to_everything_removes_nothing(pulled, link, proxy):
    proxy.rule = lambda request: 404 if len(proxy.requests) > 1 else None
    link.pull("--all", status=1)
    assert proxy.reads()
    assert len(present("abcd")) == 4


def test_losing_most_objects_needs_an_admins_word(pulled, fedora, link, monkeypatch):
    monkeypatch.setattr(pull, "MANY_GONE", 2)
    fedora.purge("a", "b", "c")
    assert "--allow-purges" in link.pull(status=1)
    assert "--allow-purges" in link.pull("--quick", status=1)
    assert len(present("abcd")) == 4
    link.pull("--allow-purges")
    assert present("abcd") == ["t:d"]


@pytest.mark.parametrize("fault", ["drop", "cut", 500])
def test_a_search_whose_token_is_lost_is_begun_again(fedora, link, proxy, monkeypatch, fault):
    monkeypatch.setattr(calls, "PAGE", 5)
    fedora.create(*MANY)
    proxy.once(is_next_page, fault)
    link.pull()
    tokens = [request.params["sessionToken"][0] for request in proxy.requests if is_next_page(request)]
    assert len(tokens) == len(set(tokens))
    assert len(present(MANY)) == len(proxy.reads()) == 12


def test_a_listing_ends_even_if_no_token_ever_works(fedora, link, proxy, monkeypatch):
    monkeypatch.setattr(calls, "PAGE", 5)
    monkeypatch.setattr(listing, "_IN_NAMESPACE", "t")
    monkeypatch.setattr(listing, "_IN_ID", "n0123456789")
    fedora.create(*MANY)
    proxy.rule = lambda request: 500 if is_next_page(request) else None
    link.pull()
    assert len(present(MANY)) == 12


def test_an_interrupted_pull_goes_on_where_it_stopped(fedora, link, proxy, settings):
    settings.FEDORA_CONNECTIONS = 1
    fedora.create(*MANY)
    proxy.rule = lambda request: 503 if len(proxy.reads()) > 5 else None
    assert "the next pull goes on from there" in link.pull(status=1)
    assert (len(present(MANY)), link.status()["to_read"]) == (5, 7)

    proxy.reset()
    link.pull()
    assert (len(present(MANY)), len(proxy.reads())) == (12, 7)


def test_one_object_that_cannot_be_read_is_named_and_tried_again(fedora, link, proxy):
    fedora.create("a", "b", "c")
    proxy.rule = lambda request: 500 if request.pid == "t:b" else None
    assert "Not read: t:b: Fedora answered 500" in link.pull(status=1)
    assert present("abc") == ["t:a", "t:c"]
    assert [row["pid"] for row in link.status()["unread"]] == ["t:b"]

    proxy.reset()
    link.pull()
    assert (proxy.reads(), link.status()["unread"]) == (["t:b"], [])


def test_waiting_edits_outlive_a_pull_that_brings_others(pulled, fedora, link, store):
    store.link("a hasPart b")
    unlink("a hasMetadata d")
    describe("a", label="Ours", dc={"subject": ["ours"]})
    fedora.add("a hasPart c")
    fedora.change("a", label="Theirs", ownerId="bea")

    link.pull()

    record = storage.load_one("t:a")
    assert (record.label, record.owner, record.dc_lists()["subject"]) == ("Ours", "bea", ["ours"])
    assert store.stated() == ["a hasPart c", "a hasPart b", "b isPartOf a"]
    assert link.status()["pending"] == 2


def test_a_copy_read_before_a_push_is_not_stored_after_it(pulled, link, store):
    turn = Link.current().turn
    with Fedora() as fedora:
        early = fedora.read("t:a")
    store.link("a hasPart b")
    link.push()
    store_readings({"t:a": early}, turn, Pulled())
    assert "a hasPart b" in store.stated()


def test_the_echo_of_our_own_writes_makes_no_change_and_spoils_no_undo(pulled, link, store):
    store.create("new", dc={"creator": ["Ada"], "title": ["New"]})
    created, linked = Change.objects.latest("id").id, store.link("new hasPart b")
    link.push()
    link.pull()
    assert Change.objects.latest("id").id == linked
    assert undo(linked) == undo(created) == []


def test_undoing_a_pull_never_deletes_in_fedora(pulled, link):
    with pytest.raises(Refusal, match="would delete them there"):
        undo(Change.objects.get(action="pull").id)
    assert (len(present("abcd")), link.status()["pending"]) == (4, 0)


def test_objects_from_before_the_link_stay_and_can_be_sent(fedora, link, store, settings, proxy):
    settings.FEDORA_URL = ""
    store.link("a hasPart b")
    settings.FEDORA_URL = proxy.url
    assert "fedora pull" in link.push("--missing", status=1)
    link.pull()
    assert (link.status()["only_here"], fedora.pids()) == (2, [])

    link.push("--missing")
    assert fedora.stated("a", "b") == store.stated() == ["a hasPart b", "b isPartOf a"]


def test_objects_loaded_from_fedoras_own_files_are_not_read_again(fedora, link, proxy, settings, tmp_path):
    fedora.create("a", "b")
    for name in "ab":
        (tmp_path / name).write_bytes(fedora.call("GET", f"objects/t:{name}/objectXML").content)
    settings.FEDORA_URL = ""
    call_command("ingest", tmp_path / "a", tmp_path / "b")
    settings.FEDORA_URL = proxy.url
    fedora.change("b", label="Since")
    link.pull()
    assert (proxy.reads(), storage.label_of("t:b")) == (["t:b"], "Since")


def test_a_change_from_before_our_last_edit_still_moves_the_dates_forward(pulled, fedora, link, store):
    fedora.add("a hasPart c")
    store.state("a hasPart b")
    before = storage.load_one("t:a")
    link.pull()
    after = storage.load_one("t:a")
    assert after.modified > before.modified
    assert after.datastreams[-1].created > before.datastreams[-1].created
