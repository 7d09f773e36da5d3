from datetime import timedelta

import httpx
import pytest
from django.core.management import call_command
from django.db import connection, transaction
from django.db.models import F
from django.test.utils import CaptureQueriesContext

from ontology_registry import registry
from relationships.fedora.link import leases, push
from relationships.fedora.link.calls import Fedora
from relationships.fedora.models import Lease, Note, Waiting
from relationships.writes import places
from relationships.writes.edit import editing
from rucore.formats.namespaces import XSD
from rucore.formats.records import DcValue
from rucore.formats.triples import Literal, Triple
from rucore.objects import storage
from tests.relationships.fedora.link.actions import describe, unlink
from tests.stores import TESTER

NOTE = "http://example.org/terms#note"


def writes_to(pid):
    return lambda request: request.writes and request.pid == pid


def push_due():
    with Fedora() as fedora:
        return push.push_due(fedora)


def pass_time(seconds):
    earlier = {name: F(name) - timedelta(seconds=seconds) for name in ("since", "edited", "next_attempt")}
    Waiting.objects.update(**earlier)


def test_an_edit_waits_without_a_call_and_then_both_halves_are_sent(pulled, fedora, link, store, proxy):
    change = store.link("a hasPart b")
    assert proxy.requests == []
    assert link.status()["pending"] == 2

    assert "2 sent, 0 still waiting" in link.push()
    assert fedora.stated("a", "b") == ["a hasMetadata d", "a hasPart b", "b isPartOf a"]
    assert proxy.writes("t:a")[0].params["logMessage"] == [f"RUCore Relationships, change {change}"]


def test_the_note_is_saved_or_lost_with_its_edit(pulled, store):
    with transaction.atomic():
        store.link("a hasPart b")
        assert Note.objects.count() == 2
        transaction.set_rollback(True)
    assert not Note.objects.exists()


def test_notes_cost_an_edit_two_queries_and_an_unlinked_site_one(pulled, link, store, settings):
    def queries(text):
        with CaptureQueriesContext(connection) as captured:
            store.link(text)
        return sum("fedora_" in query["sql"] for query in captured)

    assert queries("a hasPart b") == 2
    settings.FEDORA_URL = ""
    link.run("unlink", "--force")
    assert queries("a hasPart c") == 1


def test_200_links_added_one_by_one_cost_at_most_3_writes(pulled, fedora, link, api, proxy):
    """The dearest case: `b` has no RELS-EXT yet, and the background looks for work after every edit."""
    models = [f"model{number}" for number in range(200)]
    for model in models:
        assert api.write("add", "t:b", "hasModel", f"<urn:{model}>").status_code == 201
        push_due()
    link.push()
    assert len(proxy.writes("t:b")) <= 3
    assert fedora.stated("b") == [f"b hasModel <urn:{model}>" for model in models]


def test_a_sheet_of_200_parts_is_one_write_to_the_whole_and_none_the_second_time(
    pulled, fedora, link, store, proxy, tmp_path
):
    parts = [f"t:part{number}" for number in range(200)]
    store.create(*parts)
    sheet = tmp_path / "parts.csv"
    sheet.write_text("\n".join(["pid,relationship,related", *(f"t:a,hasPart,{part}" for part in parts)]))
    # The parts themselves are taken as ingested, which spares 200 writes to the other site and 200 purges.
    ingested = {}

    def keep_aside(request):
        if request.pid in parts and request.writes:
            ingested[request.pid] = httpx.Response(200, content=request.body)
        return ingested.get(request.pid, 404) if request.pid in parts else None

    proxy.rule = keep_aside
    for _ in range(2):
        call_command("apply", sheet)
        link.push()
    assert len(proxy.writes("t:a")) == 1
    assert [triple.object for triple in fedora.triples("a")] == ["t:d", *parts]


def test_the_background_waits_for_a_pause_in_the_edits_but_not_for_ever(pulled, store):
    store.state("a hasPart b")
    assert push_due().sent == 0
    pass_time(3)
    assert push_due().sent == 1

    store.state("a hasPart c")
    pass_time(61)
    store.state("a hasPart d")
    assert push_due().sent == 1


def test_what_another_program_wrote_before_or_during_the_write_survives(pulled, fedora, link, store, proxy):
    store.state("a hasPart b")
    fedora.add("a hasMember c")
    fedora.remove("a hasMetadata d")
    during = Triple("t:a", registry.current().predicate("hasMember"), "t:d")
    proxy.once(writes_to("t:a"), lambda: fedora.add(during) and None)
    link.push()
    assert fedora.stated("a") == ["a hasMember c", "a hasMember d", "a hasPart b"]
    assert len(proxy.writes("t:a")) == 2


def test_a_first_rels_ext_made_at_the_same_moment_by_another_program_survives(pulled, fedora, link, store, proxy):
    store.state("b hasPart c", "b hasPart d")
    during = Triple("t:b", registry.current().predicate("hasMember"), "t:a")
    proxy.once(writes_to("t:b"), lambda: fedora.add(during) and None)
    link.push()
    assert fedora.stated("b") == ["b hasMember a", "b hasPart c", "b hasPart d"]


def test_only_the_edited_parts_of_a_description_are_sent(pulled, fedora, link):
    describe("a", label="A + B & “C” 100%", dc={"subject": ["ours"]})
    fedora.change("a", ownerId="bea")
    fedora.set_dc("a", [DcValue("title", "Le titre", "fr"), DcValue("subject", "theirs"), DcValue("identifier", "t:a")])
    link.push()
    assert (fedora.profile("a", "Label"), fedora.profile("a", "OwnerId")) == ("A + B & “C” 100%", "bea")
    assert [value.value for value in fedora.dc("a")] == ["Le titre", "theirs", "ours", "t:a"]


def test_a_new_order_is_sent(pulled, fedora, link, store):
    store.link("a hasPart b", "a hasPart c", "a hasPart d")
    link.push()
    with editing(TESTER, "reorder") as edit:
        places.order(edit, "t:a", pids=["t:d", "t:b", "t:c"])
    link.push()
    assert fedora.stated("a") == ["a hasMetadata d", "a hasPart d", "a hasPart b", "a hasPart c"]


@pytest.mark.parametrize(
    "value",
    [
        Literal("été <&>\r\n ", language="fr"),
        Literal("12", f"{XSD}int"),
        Literal("x" * 9000),
    ],
    ids=["tagged", "typed", "long"],
)
def test_literals_arrive_as_they_are_in_both_documents(pulled, fedora, link, store, value):
    store.state(Triple("t:b", NOTE, value), Triple("t:b/THUMB", NOTE, value))
    link.push()
    assert fedora.triples("b") == [Triple("t:b", NOTE, value)]
    assert fedora.triples("b", "RELS-INT") == [Triple("t:b/THUMB", NOTE, value)]


def test_a_pid_with_an_escape_in_it_goes_both_ways(fedora, link, store):
    fedora.create("x%2Fy")
    link.pull()
    store.link("x%2Fy hasPart p%20q")
    link.push()
    assert fedora.stated("p%20q", "x%2Fy") == store.stated() == ["p%20q isPartOf x%2Fy", "x%2Fy hasPart p%20q"]


def test_edits_that_cancel_out_make_no_write(pulled, link, store, proxy):
    store.link("a hasPart b")
    unlink("a hasPart b")
    link.push()
    assert (proxy.writes(), link.status()["pending"]) == ([], 0)


def test_an_edit_made_while_sending_is_not_forgotten(pulled, fedora, link, store, monkeypatch):
    claim = push._Round._claim

    def claim_then_edit(self, after):
        parcels = claim(self, after)
        store.state("a hasPart c")
        return parcels

    store.state("a hasPart b")
    with monkeypatch.context() as patch:
        patch.setattr(push._Round, "_claim", claim_then_edit)
        assert "1 sent, 1 still waiting" in link.push()
    link.push()
    assert fedora.stated("a") == ["a hasMetadata d", "a hasPart b", "a hasPart c"]


def test_a_write_whose_answer_is_lost_is_not_made_twice(pulled, fedora, link, store, proxy):
    store.state("a hasPart b")
    proxy.rule = lambda request: "drop" if request.writes else 503 if proxy.writes() else None
    link.push(status=1)
    proxy.reset()
    link.push()
    assert (proxy.writes(), fedora.stated("a")) == ([], ["a hasMetadata d", "a hasPart b"])


def test_a_write_that_arrives_late_cannot_bring_back_what_was_removed_since(
    pulled, fedora, link, store, proxy, settings
):
    store.state("a hasPart b")
    proxy.rule = lambda request: "cut" if request.writes else None
    link.push(status=1)
    late = proxy.writes()[0]
    proxy.reset()
    unlink("a hasPart b")
    link.push()

    assert proxy.deliver_late(late) == 409
    assert fedora.stated("a") == ["a hasMetadata d"]


@pytest.mark.parametrize("fault", [500, 401, 404, 409, 503, "cut", "stall", httpx.Response(302)], ids=str)
def test_one_bad_object_blocks_no_other_and_is_sent_later(pulled, fedora, link, store, proxy, settings, fault):
    settings.FEDORA_TIMEOUT_SECONDS = 1 if fault == "stall" else 30
    store.state("a hasPart b", "b hasPart c")
    proxy.rule = lambda request: fault if writes_to("t:a")(request) else None
    assert "Not sent: t:a" in link.push(status=1)
    assert (list(link.failures()), fedora.stated("b")) == (["t:a"], ["b hasPart c"])

    proxy.reset()
    link.push()
    assert (link.status()["pending"], fedora.stated("a")) == (0, ["a hasMetadata d", "a hasPart b"])


def test_pauses_between_attempts_grow(pulled, store, proxy):
    store.state("a hasPart b")
    proxy.rule = lambda request: 500 if request.writes else None
    tried = []
    for _ in range(6):
        pass_time(3)
        tried.append(bool(push_due().failed))
    assert tried == [True, True, False, True, False, False]

    store.state("a hasPart c")
    pass_time(3)
    assert push_due().failed


def test_an_outage_stops_the_round_instead_of_trying_every_object(pulled, link, store, proxy):
    store.create(*[f"n{number}" for number in range(200)])
    proxy.rule = lambda request: 503
    assert "The edits are kept" in link.push(status=1)
    assert len(set(proxy.reads())) <= 50
    assert link.status()["pending"] == 200


def test_nothing_is_sent_while_another_process_holds_the_lease(pulled, store):
    store.state("a hasPart b")
    pass_time(3)
    other = leases.Tenure(push.JOB)
    assert other.take()
    assert push_due().sent == 0

    Lease.objects.update(until=F("until") - timedelta(seconds=leases.SECONDS))
    assert push_due().sent == 1


def test_a_process_that_lost_its_lease_writes_no_more(pulled, link, store, proxy, monkeypatch):
    store.state("a hasPart b")
    proxy.once(lambda request: request.pid, lambda: monkeypatch.setattr(leases, "SECONDS", 0))
    link.push(status=1)
    assert proxy.writes() == []


def test_a_statement_that_fedora_refuses_is_named(pulled, link, store):
    store.state(Triple("t:a", NOTE, Literal("true", f"{XSD}boolean")))
    link.push(status=1)
    assert all(words in link.failures()["t:a"] for words in ("“note”", "boolean"))


def test_edits_to_an_object_purged_there_wait_until_they_are_discarded(pulled, fedora, link, store):
    store.state("a hasPart b")
    fedora.purge("a")
    link.pull()
    link.push(status=1)
    assert "has been purged in Fedora" in link.failures()["t:a"]
    assert "a hasPart b" in store.stated()
    assert "t:a" not in fedora.pids()

    link.run("discard", "t:a")
    link.pull()
    assert (storage.labels(["t:a"]), link.status()["pending"]) == ({}, 0)
    assert "Nothing is waiting" in link.run("discard", "t:a", status=1)


def test_a_removal_from_an_object_purged_there_is_done(pulled, fedora, link):
    unlink("a hasMetadata d")
    fedora.purge("a")
    link.push()
    link.pull()
    assert storage.labels(["t:a"]) == {}
