"""Damage that comes in with files, from the load to the repair."""

import io
from collections import Counter
from contextlib import suppress

import pytest
from django.core.management import CommandError, call_command

from relationships.writes import places
from relationships.writes.edit import editing
from rucore.formats.namespaces import ISLANDORA
from rucore.objects import storage
from tests.relationships.health.damage import findings, found, offers, page_of, rels, repair, words
from tests.stores import TESTER


@pytest.fixture
def load(store, tmp_path):
    """Ingests a bare RELS-EXT for each name, with this body."""

    def load_files(**bodies):
        for name, body in bodies.items():
            (tmp_path / f"{name}.xml").write_text(rels(name, body))
        ingest(tmp_path)

    return load_files


def ingest(path):
    with suppress(CommandError):
        call_command("ingest", str(path), stdout=io.StringIO(), stderr=io.StringIO())


def link(term, name):
    return f'<rel:{term} rdf:resource="info:fedora/t:{name}"/>'


def test_tied_parts_keep_a_stable_order_and_moving_one_ends_the_tie(store, load, manager):
    def part(number):
        return link("isPartOf", "book") + f'<isSequenceNumber xmlns="{ISLANDORA}">{number}</isSequenceNumber>'

    def shown():
        listed = page_of(manager.get("/objects/t:book/")).xpath("//main//a/@href")
        pids = [href.split("/")[2].replace("%3A", ":") for href in listed if href.startswith("/objects/t")]
        return [pid for pid in dict.fromkeys(pids) if pid != "t:book"]

    load(book="", a=part(10), b=part(2), c=part(1), d=part(2))
    assert shown() == ["t:c", "t:b", "t:d", "t:a"]
    [tie] = findings("order")
    assert (tie["pid"], "t:b and t:d share the number 2" in tie["detail"]) == ("t:book", True)

    moved = ["t:a", "t:c", "t:b", "t:d"]
    with editing(TESTER, "order") as edit:
        places.order(edit, "t:book", pids=moved)
    stated = {s: o.text for s, p, o in store.triples() if p.endswith("isSequenceNumber")}
    numbers = [stated[pid] for pid in moved]
    assert (shown(), numbers, findings("order")) == (moved, ["1", "2", "3", "4"], [])


@pytest.mark.parametrize(
    ("label", "answer", "stated", "objects"),
    [
        ("Attach elsewhere", {"to": "t:top"}, ["one isPartOf top", "top hasPart one"], 3),
        ("Unlink", {}, [], 3),
        ("Purge", {}, [], 2),
    ],
)
def test_pages_without_their_book_are_orphans_and_a_top_collection_is_not(
    store, load, manager, label, answer, stated, objects
):
    load(one=link("isPartOf", "book"), two=link("isPartOf", "book"), top="")
    store.link("zz isMemberOfCollection top")
    others = ["top hasCollectionMember zz", "two isPartOf book", "zz isMemberOfCollection top"]
    assert found("orphan") == ["one isPartOf book", "two isPartOf book"]
    rows = offers(manager, "orphan")
    assert [list(row) for row in rows] == [["Attach elsewhere", "Unlink", "Purge"]] * 2

    repair(manager, rows[0][label], **answer)
    assert found("orphan") == ["two isPartOf book"]
    assert sorted(store.stated()) == sorted(stated + others)
    assert len(storage.labels(["t:one", "t:two", "t:top"])) == objects


def test_of_three_half_pairs_one_is_completed_one_removed_and_one_left(store, load, manager):
    load(a=link("hasPart", "x") + link("hasPart", "y") + link("hasPart", "z"), x="", y="", z="")
    halves = ["a hasPart x", "a hasPart y", "a hasPart z"]
    rows = offers(manager, "missing-inverse")
    assert [list(row) for row in rows] == [["Complete", "Remove"]] * 3
    assert (found("missing-inverse"), store.stated()) == (halves, halves)

    repair(manager, rows[0]["Complete"])
    repair(manager, rows[1]["Remove"])
    assert store.stated() == ["a hasPart x", "a hasPart z", "x isPartOf a"]
    assert found(None) == ["a hasPart z"]


def test_one_truncated_datastream_spoils_only_its_object_until_it_is_mended(store, load, tmp_path, manager, api):
    whole = rels("cut", link("isPartOf", "o0"))
    (tmp_path / "cut.xml").write_text(whole[:-25])
    load(**{f"o{number}": "" for number in range(9)})
    assert [(f["kind"], f["pid"]) for f in findings()] == [("unreadable", "t:cut")]
    for number in range(9):
        assert manager.get(f"/objects/t:o{number}/").status_code == 200
        assert manager.get(f"/health/objects/t:o{number}/").content == b""
    assert manager.get("/objects/t:cut/").status_code == 200
    assert "The RELS-EXT of t:cut cannot be read" in words(manager.get("/health/objects/t:cut/"))

    refused = api.write("add", "t:o1", "hasPart", "t:cut")
    assert (refused.status_code, refused.json()["code"], store.stated()) == (409, "unreadable", [])
    manager.post("/health/objects/t:cut/RELS-EXT/", {"text": whole, "save": 1})
    assert api.write("add", "t:o1", "hasPart", "t:cut").status_code == 201


@pytest.mark.parametrize(
    ("folder", "counts"),
    [
        # Fedora's own objects, of which the model of models is its own model.
        ("fedora-system-ecm", {}),
        ("fedora-demo", {"missing-inverse": 12, "unregistered": 3}),
        # Literals such as policy:public and each object's own PID.
        ("kramerius-rels", {"dangling": 1, "unregistered": 10}),
        ("stanford-dor", {"missing-inverse": 2, "dangling": 9, "orphan": 1, "invalid": 2, "unregistered": 2}),
    ],
)
def test_real_repositories_give_no_false_alarm(store, shared, folder, counts):
    ingest(shared / "corpus" / folder)
    assert store.stated()
    assert Counter(finding["kind"] for finding in findings()) == counts
