"""Uploading FOXML, RELS documents and archives."""

import io
import zipfile

from django.core.files.uploadedfile import SimpleUploadedFile

from relationships.jobs import uploads
from rucore.formats.rels_writer import write_rels
from rucore.objects import storage
from tests.relationships.transfer.sheets.sheets import finish, page_of, run_again, started
from tests.stores import triple


def rels(statement):
    return write_rels(triple(statement).pid, "RELS-EXT", [triple(statement)]).encode()


def upload(client, files, **fields):
    given = [SimpleUploadedFile(name, data) for name, data in files]
    return started(client.post("/transfer/objects/", {"uploads": given, **fields}))


def test_files_and_archives_are_checked_and_then_loaded(store, manager, shared):
    archive = io.BytesIO()
    with zipfile.ZipFile(archive, "w") as members:
        members.write(shared / "corpus/duke/duke-apo_publicread.xml", "objects/policy.xml")
        members.writestr("objects/cut.xml", (shared / "corpus/duke/auditable.foxml.xml").read_bytes()[:900])
    files = [("batch.zip", archive.getvalue()), *(("RELS-EXT.xml", rels(f"{name} isPartOf c")) for name in "ab")]
    changes = store.changes()

    check = finish(upload(manager, files, dry_run=""))
    assert (check.title, store.changes()) == ("batch.zip and 2 other files", changes)
    assert "Load 3 objects" in page_of(manager, check)
    [place] = check.problems.filter(level="error").values_list("place", flat=True)
    assert (place.startswith("batch.zip"), place.endswith("objects/cut.xml")) == (True, True)

    job = finish(run_again(manager, check))
    assert job.outcome.startswith("Objects: 3 created")
    assert {"a isPartOf c", "b isPartOf c"} <= set(store.stated())


def test_an_object_that_is_here_is_changed_only_when_asked(store, manager):
    store.state("a isPartOf b")
    files = [("a.xml", rels("a isPartOf c"))]
    assert "was left alone" in page_of(manager, finish(upload(manager, files)))
    assert store.stated() == ["a isPartOf b"]
    job = finish(run_again(manager, finish(upload(manager, files, update="on", dry_run=""))))
    assert (store.stated(), "Undo" in page_of(manager, job)) == (["a isPartOf c"], True)


def test_a_file_larger_than_one_stored_part_arrives_whole(store, manager):
    padded = rels("a isPartOf b").replace(b"<rdf:Description", b"<!--" + b" " * 2_500_000 + b"--><rdf:Description")
    finish(upload(manager, [("../" + "é" * 200 + ".xml", padded), ("..x", b"")]))
    assert store.stated() == ["a isPartOf b"]


def test_a_cancelled_load_says_what_stands_and_can_be_finished(store, manager, monkeypatch):
    job = upload(manager, [("a.xml", rels("a isPartOf b"))])
    written_out = uploads.written_out

    def cancel_once_begun(key):
        manager.post(f"{job.get_absolute_url()}cancel/")
        return written_out(key)

    with monkeypatch.context() as patch:
        patch.setattr(uploads, "written_out", cancel_once_begun)
        finish(job)
    assert job.state == "cancelled"
    assert "running it again loads the rest" in page_of(manager, job)
    finish(run_again(manager, job))
    assert storage.labels(["t:a"])


def test_no_file_is_an_error_on_the_form(manager):
    response = manager.post("/transfer/objects/")
    assert (response.status_code, "Choose at least one file." in response.text) == (422, True)


def test_too_many_files_are_refused_with_the_way_round(manager, settings):
    settings.DATA_UPLOAD_MAX_NUMBER_FILES = 1
    response = manager.post("/transfer/objects/", {"uploads": [SimpleUploadedFile(name, b"x") for name in "ab"]})
    assert (response.status_code, "Put them in a zip archive" in response.text) == (400, True)
