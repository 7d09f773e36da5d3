"""Stores made by this release, by earlier ones and by later ones."""

import gzip
import json
import sqlite3
import subprocess
from contextlib import closing

import psycopg
import pytest

from tests.operations.kept_stores import ANSWERS, BACKUP, DATABASE, FOLDER, KEY
from tests.operations.samples import as_users_see_it
from tests.sites import Site, wait_for

RELEASES = pytest.mark.parametrize("kept", sorted(FOLDER.iterdir()), ids=lambda folder: folder.name)


def like(old, new):
    """`new` without the fields that later releases have added to `old`."""
    if isinstance(old, dict) and isinstance(new, dict):
        return {name: like(old[name], new[name]) for name in old if name in new}
    if isinstance(old, list) and isinstance(new, list):
        return [*map(like, old, new), *new[len(old) :]]
    return new


def assert_works_as_before(site, kept):
    before = json.loads((kept / ANSWERS).read_text())
    now = as_users_see_it(site.start(), KEY)
    for answers in (before, now):
        # 0.1.0 did not rank its hits.
        answers["search?q=zoe"]["results"].sort(key=lambda hit: hit["pid"])
    assert like(before, now) == before
    purge = before["changes"]["results"][-1]["id"]
    api = site.client(KEY)
    assert api.post(f"/api/changes/{purge}/undo").json()["conflicts"] == []
    assert api.get("/api/objects/kept:gone").json()["label"] == "The gone of Zoë"


def columns_and_indexes(site):
    with closing(sqlite3.connect(site.database_path)) as database:
        return set(
            database.execute(
                "SELECT t.name, c.name, c.type FROM sqlite_master t, pragma_table_info(t.name) c "
                "UNION SELECT tbl_name, name, sql FROM sqlite_master WHERE type = 'index' AND sql IS NOT NULL"
            )
        )


@RELEASES
def test_the_embedded_database_of_each_release_opens(make_site, kept):
    site, new = make_site(on_postgres=False), make_site(on_postgres=False)
    site.database_path.write_bytes(gzip.decompress((kept / DATABASE).read_bytes()))
    assert_works_as_before(site, kept)
    assert columns_and_indexes(site) == columns_and_indexes(new), "a migration was edited, and not added"


def test_a_job_that_the_first_release_queued_still_runs(make_site):
    site = make_site(on_postgres=False)
    site.database_path.write_bytes(gzip.decompress((FOLDER / "0.1.0" / DATABASE).read_bytes()))
    with closing(sqlite3.connect(site.database_path, isolation_level=None)) as database:
        database.execute(
            "INSERT INTO job (kind, dry_run, options, title, upload, actor, task_id, state, created, interruptions, "
            "outcome, report, cancel_asked) "
            "VALUES ('sheet', 0, '{}', 'a.csv', ?, 'ann', 'x', 'waiting', ?, 0, '', '{}', 0)",
            ["a" * 32, "2026-01-01 00:00:00"],
        )
        sheet = b"pid,relationship,related\nkept:film,hasEquivalent,https://example.org/film\n"
        database.execute(
            "INSERT INTO upload_part (upload, number, file_number, file_name, data) VALUES (?, 0, 0, 'a.csv', ?)",
            ["a" * 32, sheet],
        )
        site.start()
        outcome = "SELECT outcome FROM job WHERE title = 'a.csv' AND finished IS NOT NULL"
        assert wait_for(lambda: database.execute(outcome).fetchall()) == [("1 row done.",)]
        assert database.execute("SELECT 1 FROM sqlite_master WHERE name LIKE 'django_tasks%'").fetchall() == []


@RELEASES
def test_the_backup_of_each_release_restores(site, kept):
    site.run("restore", kept / BACKUP)
    assert_works_as_before(site, kept)


def test_a_store_from_a_newer_release_is_refused(site):
    later = "INSERT INTO django_migrations (app, name, applied) VALUES ('objects', '9999_later', '2040-01-01')"
    connect = psycopg.connect if site.database_url else sqlite3.connect
    with closing(connect(site.database_url or site.database_path)) as database:
        database.execute(later)
        database.commit()
    for command in (["serve", "--port", 0], ["migrate"]):
        assert "upgraded by a newer release" in site.run(*command, status=1).stderr


def test_postgresql_is_set_up_only_when_asked_and_by_one_node_at_a_time(postgres, tmp_path):
    site = Site(tmp_path, postgres.create())
    assert "Run `rucore migrate`" in site.run("key", "list", status=1).stderr
    nodes = [subprocess.Popen(site.command("migrate"), env=site.env, stdout=subprocess.PIPE) for _ in range(2)]
    said = [node.communicate()[0] for node in nodes]
    assert [node.returncode for node in nodes] == [0, 0]
    assert sorted(b"No migrations to apply" in text for text in said) == [False, True]


def test_a_database_that_cannot_hold_every_character_is_refused(postgres, tmp_path):
    site = Site(tmp_path, postgres.create(options="TEMPLATE template0 ENCODING LATIN1 LOCALE 'C'"))
    assert "UTF8" in site.run("migrate", status=1).stderr
