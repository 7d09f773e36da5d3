import pytest

from relationships.transfer.ingest import reading
from relationships.writes.edit import Edit, editing
from relationships.writes.undo import undo
from rucore.objects import storage
from tests.relationships.transfer.objects import twins
from tests.relationships.transfer.objects.commands import counts, everything, ingest, problems, write
from tests.rucore.formats.samples import binary, datastream, dc, foxml, inline, linked, located, rels
from tests.stores import TESTER


@pytest.fixture
def load(tmp_path_factory, db):
    def load(*texts, options=()):
        files = {f"{number}.xml": text for number, text in enumerate(texts)}
        return ingest(write(tmp_path_factory.mktemp("files"), files), *options)

    return load


@pytest.fixture
def update(load):
    return lambda *texts: load(*texts, options=["--update"])


def undated(objects):
    return {
        pid: (found.record._replace(modified=None, datastreams=()), found.triples) for pid, found in objects.items()
    }


def test_an_update_of_many_batches_is_one_change_that_can_be_undone(store, load, update, monkeypatch):
    load(
        linked("t:a", "hasPart t:1", "hasPart t:2", "hasPart t:3", label="Old"),
        linked("t:b", "hasPart t:1", more=datastream("TN", located("x"), group="M")),
        foxml("t:broken", datastream("RELS-EXT", binary("<rdf"))),
        linked("t:same", "hasPart t:1"),
    )
    before = everything()
    monkeypatch.setattr(reading, "BATCH_OBJECTS", 2)

    report = update(
        linked("t:a", "hasPart t:4", "hasPart t:3", "hasPart t:1", label="New"),
        linked("t:b"),
        linked("t:broken", "hasPart t:new"),
        linked("t:same", "hasPart t:1"),
        linked("t:new", "isPartOf t:a"),
    )

    assert (counts(report), report["changes"]) == ((1, 3, 1), [2])
    assert store.stated() == [
        *("a hasPart 4", "a hasPart 3", "a hasPart 1"),
        *("broken hasPart new", "new isPartOf a", "same hasPart 1"),
    ]
    assert storage.label_of("t:a") == "New"
    with editing(TESTER, "undo") as edit:
        assert undo(edit, 2) == []
    assert undated(everything()) == undated(before)
    assert "TN" in [stream.dsid for stream in storage.load_one("t:b").datastreams]


def test_an_update_that_finds_nothing_new_is_no_change(store, load, update):
    text = foxml("t:a", datastream("RELS-EXT", (inline(rels("t:a", "hasPart t:b")), None)))
    load(text, rels("t:b", "isPartOf t:a"))

    assert counts(update(text, rels("t:b", "isPartOf t:a"))) == (0, 0, 2)
    assert store.changes() == 1


def test_only_the_objects_own_statements_change(store, update):
    store.link("a hasPart b")

    update(linked("t:a", "hasPart t:c"))

    assert store.stated() == ["a hasPart c", "b isPartOf a"]


def test_what_cannot_be_read_never_replaces_what_is_stored(store, load, update):
    load(linked("t:a", "hasPart t:b", more=datastream("DC", inline(dc("Letters")))))

    report = update(foxml("t:a", datastream("RELS-EXT", binary("<rdf")), datastream("DC", located("x")), label="New"))

    record = storage.load_one("t:a")
    assert problems(report) == [("error", "0.xml", "unreadable"), ("warning", "0.xml", "dc-unread")]
    assert store.stated() == ["a hasPart b"]
    assert (record.label, record.unreadable, record.dc_lists()) == ("New", (), {"title": ["Letters"]})


def test_a_bare_file_replaces_only_its_own_datastream(store, load, update):
    internal = datastream("RELS-INT", inline(rels("t:a/TN", "isDerivationOf t:a/OBJ")))
    load(linked("t:a", "hasPart t:b", label="Letters", more=internal))
    before = storage.load_one("t:a")

    assert counts(update(rels("t:a", "hasPart t:c"))) == (0, 1, 0)

    after = storage.load_one("t:a")
    assert sorted(store.stated()) == ["a hasPart c", "a/TN isDerivationOf a/OBJ"]
    assert (after.label, after.created, after.origin) == ("Letters", before.created, before.origin)
    assert after.modified > before.modified


def test_a_dry_run_of_an_update_counts_and_saves_nothing(store, load):
    load(linked("t:a", "hasPart t:b"))

    report = load(linked("t:a"), linked("t:b"), options=["--update", "--dry-run"])

    assert counts(report) == (1, 1, 0)
    assert (store.stated(), store.changes()) == (["a hasPart b"], 1)


def test_an_update_that_is_overtaken_starts_again_and_reports_each_thing_once(store, tmp_path, monkeypatch):
    ingest(write(tmp_path, {"a.rdf": twins.OLD}))
    take_lock, rivals = Edit.take_lock, ["lib:7 isPartOf lib:late"]

    def after_a_rival(edit):
        if rivals:
            store.state(rivals.pop())
        return take_lock(edit)

    monkeypatch.setattr(Edit, "take_lock", after_a_rival)
    report = ingest(write(tmp_path, {"a.rdf": twins.NEW, "bad.xml": "", "note.txt": "x"}), "--update")
    assert (counts(report), len(report["problems"]), report["passed_over"]) == ((0, 1, 0), 1, 1)
    assert store.stated() == ["lib:7 isMemberOf lib:maps", "lib:7 isMemberOf lib:atlas"]
