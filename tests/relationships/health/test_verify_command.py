"""`rucore verify`: its report, its exit status and its default repairs."""

import json
from itertools import dropwhile

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from relationships.health import areas, repairs
from relationships.models import Change
from rucore.formats.triples import Triple
from tests.relationships.health.damage import SEQUENCE, findings, found, numbered, rels, undo_change, verify


@pytest.fixture
def damaged(store):
    store.create("b")
    store.state("a hasPart x", "a hasPart b", "a hasPart y")
    return store


def test_a_clean_store_exits_with_zero(store):
    assert verify() == (0, "No findings.\n", "")
    assert json.loads(verify("--json").out) == {"findings": [], "change": None}


def test_findings_have_the_fixed_fields_and_nothing_is_repaired_unasked(damaged):
    before = damaged.changes()
    run = verify("--json")
    assert run.status == 1
    assert json.loads(run.out)["findings"][0] == {
        "kind": "missing-inverse",
        "pid": "t:a",
        "relationship": "hasPart",
        "related": "t:b",
        "detail": "t:a states hasPart t:b, but t:b does not state isPartOf t:a.",
    }
    assert damaged.changes() == before


def test_many_findings_of_one_term_are_one_line_with_examples(store):
    store.create("c")
    store.state(*[f"m{n} isMemberOfCollection c" for n in range(40)])
    out = verify().out
    assert "  isMemberOfCollection: 40\n" in out
    assert out.count("does not state") == 3
    assert "and 37 more" in out


def test_the_predicates_that_islandora_makes_for_each_compound_are_one_line(store):
    for parent in "pq":
        numbered(store, parent, ["1", "2"], "isConstituentOf", f"{SEQUENCE}Oft_{parent}")
    assert f"  {SEQUENCE}Of…: 4 statements\n" in verify().out


def test_text_from_files_cannot_steer_the_terminal(store):
    store.state(Triple("t:a", "http://example.org/\x9b2J#p", "t:x"))
    assert "\x9b" not in verify().out


def test_both_default_repairs_are_one_change_that_can_be_undone(damaged):
    before = damaged.stated()
    run = verify("--repair", "missing-inverse,dangling", "--note", "Spring clean", "--json")
    report = json.loads(run.out)
    assert (run.status, report["findings"], report["repaired"]) == (0, [], 3)
    assert damaged.stated() == ["a hasPart b", "b isPartOf a"]
    assert Change.objects.get(pk=report["change"]).note == "Spring clean"
    undo_change(report["change"])
    assert damaged.stated() == before


def test_unlinking_warns_of_a_partial_load(damaged):
    assert "only part of the repository" in verify("--repair", "dangling", "--dry-run").err
    assert "only part of the repository" not in verify("--repair", "missing-inverse").err


def test_a_dry_run_tells_what_it_would_do_and_saves_nothing(damaged):
    before = damaged.stated()
    run = verify("--repair", "dangling", "--dry-run", "--json")
    assert "Removed 2 links" in run.err
    assert (run.status, json.loads(run.out)["change"], damaged.stated()) == (1, None, before)


def test_repairing_again_makes_no_change(damaged):
    verify("--repair", "dangling")
    assert json.loads(verify("--repair", "dangling", "--json").out)["change"] is None


def test_a_kind_with_no_default_is_named_and_left(store):
    store.state("a isPartOf x")
    run = verify("--repair", "orphan")
    assert "no default repair for orphan" in run.err
    assert (run.status, store.stated()) == (1, ["a isPartOf x"])


def test_a_repair_stays_inside_its_collection(store):
    store.link("a isMemberOf c", "b isMemberOf d")
    store.state("a hasPart x", "b hasPart x")
    assert verify("--collection", "info:fedora/t:c", "--repair", "dangling").status == 0
    assert found("dangling") == ["b hasPart x"]


def test_the_members_of_an_absent_collection_can_be_checked_and_unlinked(store):
    store.state("a isMemberOfCollection gone")
    assert found("orphan", "--collection", "t:gone") == ["a isMemberOfCollection gone"]
    assert verify("--collection", "t:gone", "--repair", "dangling").status == 0


def test_a_repair_of_few_findings_searches_the_store_before_it_locks_it(store, monkeypatch):
    monkeypatch.setattr(areas, "WINDOW", 2)
    store.link(*[f"m{n} isMemberOf c" for n in range(30)])
    store.state("a hasPart x")
    with CaptureQueriesContext(connection) as queries:
        verify("--repair", "dangling,missing-inverse", "--kind", "unreadable")
    locked = list(dropwhile(lambda query: "FROM head" not in query["sql"], queries))
    assert 0 < len(locked) < 30 < len(queries) - len(locked)
    assert found("dangling") == []


def test_a_repair_of_many_batches_is_still_one_change(store, monkeypatch):
    monkeypatch.setattr(repairs, "BATCH", 3)
    monkeypatch.setattr(areas, "WINDOW", 4)
    store.create("m5")
    store.state(*[f"m{n} {rest}" for n in range(10) if n != 5 for rest in ("isMemberOf m5", "hasPart x")])
    before, changes = store.stated(), store.changes()
    report = json.loads(verify("--repair", "dangling", "--repair", "missing-inverse", "--json").out)
    assert (report["repaired"], findings(), store.changes()) == (18, [], changes + 1)
    undo_change(report["change"])
    assert store.stated() == before


@pytest.mark.parametrize(
    ("args", "said"),
    [
        (["--collection", "t:none"], "no object t:none"),
        (["--collection", "not a pid"], "not a PID"),
        (["--collection", " ", "--repair", "dangling"], "--collection is empty"),
        (["--relationship", "hasPrat"], "Did you mean hasPart"),
        (["--repair", "dangling,dangeling"], "not a kind of finding"),
    ],
)
def test_a_slip_is_named_and_changes_nothing(damaged, args, said):
    before = damaged.stated()
    run = verify(*args)
    assert (said in run.err, run.out, damaged.stated()) == (True, "", before)


def test_exit_statuses_of_the_real_command(site):
    (site.directory / "a.xml").write_text(rels("a", '<rel:hasPart rdf:resource="info:fedora/t:x"/>'))
    site.run("ingest", "a.xml")
    assert site.run("verify", status=1).stderr == ""
    site.run("verify", "--repair", "everything", status=2)
    assert site.report("verify", "--repair", "dangling")["findings"] == []
