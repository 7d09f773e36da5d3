"""The text of an ANNOTATION datastream goes wherever its object does."""

import pytest

from relationships.store import journal
from relationships.writes.edit import editing
from rucore.formats import kept
from rucore.objects import storage
from tests.relationships.transfer.objects.commands import counts, forgotten, ingest, problems, run, write
from tests.rucore.formats.samples import LATER, binary, datastream, foxml, inline, located
from tests.stores import TESTER

pytestmark = pytest.mark.usefixtures("store")

FIRST, SECOND = '{"bodyValue": "Café <b>\\r"}\r\n', '{"bodyValue": "Tea"}'


def annotation(*versions):
    return foxml("t:a", datastream("ANNOTATION", *versions, group="M"))


def text():
    return storage.load_one("t:a").text_of("ANNOTATION")


def rewrite(new):
    with editing(TESTER, "update") as edit:
        record = edit.record("t:a")
        edit.put(record, kept.with_text(record, "ANNOTATION", new, edit.time))
    return edit.change_id


def test_ingest_keeps_the_current_version_exactly(tmp_path):
    ingest(write(tmp_path, {"a.xml": annotation(binary(SECOND), (binary(FIRST), LATER))}))
    assert text() == FIRST


def test_managed_text_is_found_in_the_datastream_store(tmp_path):
    name = "t:a+ANNOTATION+ANNOTATION.0"
    ingest(write(tmp_path, {"a.xml": annotation(located(name)), name.replace(":", "_"): FIRST}))
    assert text() == FIRST


def test_content_that_is_not_text_is_not_kept(tmp_path):
    assert problems(ingest(write(tmp_path, {"a.xml": annotation(binary("\0\1"))}))) == []
    assert text() is None


def test_an_update_takes_new_text_but_never_loses_it_to_a_missing_file(tmp_path):
    ingest(write(tmp_path, {"a.xml": annotation(binary(FIRST))}))
    assert counts(ingest(write(tmp_path, {"a.xml": annotation(binary(SECOND))}), "--update")) == (0, 1, 0)
    ingest(write(tmp_path, {"a.xml": annotation(located("gone"))}), "--update")
    assert text() == SECOND


@pytest.mark.parametrize("content", [binary(FIRST), inline("<note>Tea</note>")])
def test_an_export_reads_back_the_same(tmp_path, content):
    with forgotten():
        ingest(write(tmp_path / "in", {"a.xml": annotation(content)}))
        assert run("export", tmp_path / "out", "--format", "foxml").status == 0
    ingest(tmp_path / "out")
    assert text() == (FIRST if "binary" in content else "<note>Tea</note>")


@pytest.mark.parametrize("original", [annotation(binary(FIRST)), foxml("t:a")])
def test_a_copy_of_the_original_file_gains_the_new_text(tmp_path, original):
    with forgotten():
        ingest(write(tmp_path / "in", {"a.xml": original}))
        rewrite(SECOND)
        done = run("export", tmp_path / "out", "--format", "foxml", "--source", tmp_path / "in")
        assert "differ" not in done.err
    ingest(tmp_path / "out")
    assert text() == SECOND


def test_undo_brings_the_text_back_unless_it_has_been_edited_since(store, api):
    store.create("a")
    rewrite(FIRST)
    second, third = rewrite(SECOND), rewrite("{}")
    assert api.post(f"/api/changes/{second}/undo").json()["conflicts"]
    api.post(f"/api/changes/{third}/undo")
    purge = api.delete("/api/objects/t:a").json()["change"]
    api.post(f"/api/changes/{purge}/undo")
    assert text() == SECOND


def test_a_record_with_no_text_has_the_fingerprint_that_the_first_release_logged(store):
    store.create("a")
    assert journal.fingerprint(storage.load_one("t:a")) == "9b4a93a2211feb49"
