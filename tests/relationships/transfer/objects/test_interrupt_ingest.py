import shutil
import signal
import sqlite3
import subprocess
from contextlib import closing

import psycopg
import pytest

from relationships.store import statements
from relationships.transfer.ingest import catalogue, read_ahead, reading
from relationships.transfer.ingest.run import ingest as ingest_as
from tests.relationships.transfer.objects.commands import counts, everything, forgotten, ingest, problems, run, write
from tests.rucore.formats.samples import foxml, linked
from tests.sites import wait_for
from tests.stores import TESTER


def chain(folder, length):
    return write(folder, {f"{n:05}.xml": linked(f"t:{n}", f"hasPart t:{n + 1}", "hasPart t:z") for n in range(length)})


@pytest.fixture
def three_batches(db, tmp_path, monkeypatch):
    monkeypatch.setattr(reading, "BATCH_OBJECTS", 2)
    return chain(tmp_path, 6)


@pytest.mark.parametrize(("options", "kept"), [([], 2), (["--update"], 0)])
def test_ctrl_c_leaves_whole_objects_and_a_second_run_finishes(store, three_batches, monkeypatch, options, kept):
    insert = statements.insert

    def interrupted(placed):
        insert(placed)
        if any(triple.pid == "t:3" for triple in placed):
            raise KeyboardInterrupt

    with monkeypatch.context() as patch:
        patch.setattr(statements, "insert", interrupted)
        done = run("ingest", three_batches, *options)

    assert (done.status, len(everything()), len(store.stated())) == (130, kept, 2 * kept)
    assert ("Stopped with 2 objects saved" in done.err) == bool(kept)
    assert counts(ingest(three_batches, *options)) == (6 - kept, 0, kept)
    assert len(store.stated()) == 12


@pytest.mark.parametrize(("update", "kept"), [(False, 4), (True, 0)])
def test_a_cancelled_ingest_reports_only_what_stands(three_batches, update, kept):
    told = []

    report = ingest_as(
        [three_batches],
        TESTER,
        update=update,
        progress=lambda done, total: told.append((done, total)),
        cancelled=lambda: (4, 6) in told,
    )

    assert told == [(2, 6), (4, 6)]
    assert (report.cancelled, report.created, len(everything())) == (True, kept, kept)


def test_a_full_scratch_disk_is_named(db, tmp_path, monkeypatch):
    monkeypatch.setattr(catalogue, "_TABLES", f"{catalogue._TABLES} PRAGMA max_page_count = 4;")

    done = run("ingest", chain(tmp_path, 100))

    assert done.status == 1
    assert "disk is full. Set TMPDIR" in done.err


def test_the_death_of_the_second_process_is_not_taken_for_the_end_of_the_files(db, tmp_path, monkeypatch):
    monkeypatch.setattr(read_ahead, "MANY_FILES", 1)
    monkeypatch.setattr(read_ahead.os, "cpu_count", lambda: 2)
    monkeypatch.setattr(read_ahead.sys, "executable", shutil.which("false"))

    done = run("ingest", chain(tmp_path, 2))

    assert done.status == 1
    assert "it ended with status 1. Run the ingest again" in done.err


def test_a_second_process_reads_the_same_as_the_first(db, tmp_path, monkeypatch):
    write(chain(tmp_path, 5), {"bad.xml": foxml(""), "other.txt": "", "self.xml": linked("t:s", "hasPart t:s")})
    with forgotten():
        alone = ingest(tmp_path), everything()
    monkeypatch.setattr(read_ahead, "MANY_FILES", 1)
    monkeypatch.setattr(read_ahead.os, "cpu_count", lambda: 2)
    monkeypatch.delattr(reading, "read")

    assert (ingest(tmp_path), everything()) == alone
    assert problems(alone[0]) == [("error", "bad.xml", "invalid"), ("warning", "self.xml", "self-reference")]


def has_objects(site):
    url = site.database_url
    with closing(psycopg.connect(url) if url else sqlite3.connect(site.directory / "data/rucore.sqlite3")) as database:
        return database.execute("SELECT 1 FROM digital_object LIMIT 1").fetchone()


def test_a_killed_ingest_run_again_finishes_the_job(site, tmp_path):
    size = 3 * reading.BATCH_OBJECTS
    folder = chain(tmp_path / "files", size)
    with subprocess.Popen(site.command("ingest", folder), env=site.env) as process:
        wait_for(lambda: has_objects(site))
        process.send_signal(signal.SIGKILL)

    report = site.report("ingest", folder)

    assert (report["created"] + report["unchanged"], report["problems"]) == (size, [])
    assert report["unchanged"] > 0
    assert len(set(site.run("export", "-", "--format", "ntriples").stdout.splitlines())) == 2 * size
