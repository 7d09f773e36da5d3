from hypothesis import given, settings
from hypothesis import strategies as st

from relationships.models import Change
from relationships.writes.edit import editing
from relationships.writes.undo import undo
from rucore.objects import storage
from tests.relationships.fedora.api.calls import dc, foxml, inline, rels, texts
from tests.stores import TESTER

RELS = "objects/t:a/datastreams/RELS-EXT"
DC = "objects/t:a/datastreams/DC"
PARTS = st.lists(st.sampled_from(["hasPart b", "hasPart c", "hasPart d"]), unique=True)
STEPS = st.sampled_from(["document", "labelled document", "dc", "label", "rels-int", "undo"])


def test_every_version_reads_back_as_it_was_served(fedora):
    @settings(max_examples=15)
    @given(PARTS.filter(bool), st.lists(st.tuples(STEPS, PARTS), max_size=6))
    def check(first, steps):
        fedora.call("DELETE objects/t:a")
        fedora.ok("POST objects/new", foxml(inline("RELS-EXT", rels(*first))))
        served = {RELS: {}, DC: {}}

        def look():
            for path, versions in served.items():
                versions[fedora.values(path, "dsCreateDate")[0]] = fedora.ok(f"GET {path}/content")

        look()
        for number, (step, parts) in enumerate(steps):
            take(fedora, step, parts, number)
            look()
        for path, versions in served.items():
            assert fedora.values(f"{path}/history", "dsCreateDate") == sorted(versions, reverse=True)
            assert {date: fedora.ok(f"GET {path}/content", asOfDateTime=date) for date in versions} == versions

    check()


def take(fedora, step, parts, number):
    if step.endswith("document"):
        fedora.ok(f"PUT {RELS}", rels(*parts), **({"dsLabel": number} if "labelled" in step else {}))
    elif step == "dc":
        fedora.ok(f"PUT {DC}", dc(title=number))
    elif step == "rels-int":
        fedora.ok("POST objects/t:a/datastreams/RELS-INT", rels(*parts, about="t:a/X"))
    elif step == "undo" and Change.objects.latest("id").action != "ingest":
        with editing(TESTER, "undo") as edit:
            undo(edit, edit.last_change)
    else:
        fedora.ok("PUT objects/t:a", label=f"Label {number}")


def test_history_begins_with_the_first_statement(fedora, store):
    store.create("a")
    store.link("a hasPart b")
    store.link("c isPartOf a")
    assert fedora.values(f"{RELS}/history", "dsVersionID") == ["RELS-EXT.1", "RELS-EXT.0"]
    [created] = fedora.values("objects/t:a", "objCreateDate")
    assert fedora.call(f"GET {RELS}/content", asOfDateTime=created).status_code == 404
    assert "RELS-EXT" not in fedora.ok("GET objects/t:a/datastreams", asOfDateTime=created)


def test_a_long_history_is_cut_and_says_so(fedora, store, monkeypatch):
    monkeypatch.setenv("RUCORE_PAGE_ROWS", "2")
    for name in "bcd":
        store.state(f"a hasPart {name}")
    history = fedora.ok(f"GET {RELS}/history")
    assert texts(history, "dsVersionID") == ["RELS-EXT.2", "RELS-EXT.1"]
    assert "newest 2 versions" in history


def test_purging_the_newest_version_brings_back_the_one_before(fedora, store):
    store.state("a hasPart b", "a hasPart c")
    for path, document in ((RELS, rels("hasPart d", "hasPart c")), (DC, dc(title="Wrong"))):
        [saved] = texts(fedora.ok(f"PUT {path}", document), "dsCreateDate")
        assert fedora.ok(f"DELETE {path}", startDT=saved) == f'["{saved}"]'
    assert store.stated() == ["a hasPart b", "a hasPart c"]
    assert storage.load_one("t:a").dc_lists()["title"] == ["A"]


def test_older_versions_cannot_be_purged(fedora, store):
    store.state("a hasPart b")
    [first] = fedora.values(RELS, "dsCreateDate")
    store.state("a hasPart c")
    assert fedora.call(f"DELETE {RELS}", endDT=first).status_code == 501
    assert fedora.ok(f"DELETE {RELS}", endDT="2001-01-01") == fedora.ok(f"DELETE {RELS}", startDT="2999-01-01") == "[]"
    assert store.changes() == 2


def test_purging_a_whole_datastream_can_be_undone(fedora, store):
    store.link("a hasPart b")
    assert fedora.call(f"DELETE {DC}").status_code == 500
    fedora.ok(f"DELETE {RELS}")
    assert fedora.call(f"GET {RELS}").status_code == 404
    assert store.stated() == ["b isPartOf a"]
    with editing(TESTER, "undo") as edit:
        assert undo(edit, edit.last_change) == []
    assert "t:b" in fedora.ok(f"GET {RELS}/content")


def test_a_cached_copy_is_good_until_the_content_changes(fedora, store):
    store.state("a hasPart b")
    cached = {"If-None-Match": fedora.call(f"GET {RELS}/content")["ETag"]}
    assert fedora.get(f"/fedora/{RELS}/content", headers=cached).status_code == 304
    store.state("a hasPart c")
    assert fedora.get(f"/fedora/{RELS}/content", headers=cached).status_code == 200
