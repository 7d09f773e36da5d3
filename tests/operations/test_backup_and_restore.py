"""`rucore backup` and `rucore restore`."""

import gzip
import io
import json
import stat

import pytest
from django.apps import apps
from django.core.management import CommandError, call_command
from django.db import connection, transaction

from rucore.backup.saving import back_up
from rucore.backup.tables import tables
from rucore.formats.triples import Literal, Triple
from tests.faults.writers import Writers, assert_sound, create_objects
from tests.operations.kept_stores import BACKUP, FOLDER
from tests.operations.samples import as_users_see_it, fill
from tests.sites import Site


def run(*args):
    said = io.StringIO()
    call_command(*map(str, args), stderr=said)
    return said.getvalue()


def lines_of(path):
    return [json.loads(line) for line in gzip.decompress(path.read_bytes()).splitlines()]


def write_lines(path, lines):
    path.write_bytes(gzip.compress("".join(f"{json.dumps(line)}\n" for line in lines).encode()))


def contents():
    return {name: list(table.batches()) for name, table in tables(apps).items()}


@pytest.fixture
def backup(store, tmp_path):
    """A backup of one link, beside a store that has no objects again."""
    with transaction.atomic():
        store.link("a hasPart b")
        run("backup", tmp_path / "backup")
        transaction.set_rollback(True)
    return tmp_path / "backup"


def test_a_site_moves_from_sqlite_to_postgresql_and_back_with_nothing_lost(make_site, postgres, tmp_path):
    first, second, third = (make_site(on_postgres=on) for on in (False, True, False))
    first.person()
    key = first.key()
    fill(first.start(), key)
    first.run("backup", tmp_path / "first")
    second.run("restore", tmp_path / "first")
    second.run("backup", tmp_path / "second")
    third.run("restore", tmp_path / "second")
    third.run("backup", tmp_path / "third")
    assert lines_of(tmp_path / "first")[1:] == lines_of(tmp_path / "second")[1:] == lines_of(tmp_path / "third")[1:]
    assert as_users_see_it(second.start(), key) == as_users_see_it(first, key)

    # Each of these takes a number that the restored rows must have moved on.
    second.person("viewer")
    api = second.client(second.key())
    last = api.get("/api/changes", params={"limit": 1000}).json()["results"][-1]["id"]
    made = api.post(
        "/api/objects", json={"label": "New", "relationships": [{"relationship": "hasPart", "related": "kept:film"}]}
    )
    assert made.json() == {"pid": "rucore:3", "change": last + 1}
    assert (
        api.post("/api/terms", json={"ontology": "local", "term": "cites", "definition": "Cites."}).status_code == 201
    )


def test_a_backup_made_under_writes_is_of_one_moment(make_site, tmp_path):
    site, restored = make_site().start(), make_site()
    key = site.key()
    pids = create_objects(site.client(key), 12)
    with Writers([site], key, pids, threads=2) as writers:
        writers.wait_for_more()
        before = max(writers.acknowledged)
        site.run("backup", tmp_path / "backup")
    assert not writers.faults
    restored.run("restore", tmp_path / "backup")
    api = restored.start().client(key)
    last = assert_sound(api, pids)[-1]["id"]
    assert last >= before
    assert api.post("/api/objects", json={"label": "Next"}).json()["change"] == last + 1


def test_restored_objects_are_found_by_their_words(backup, make_api):
    assert run("restore", backup).startswith("Restored 2 objects, 2 statements, 1 change,")
    assert [hit["pid"] for hit in make_api().read("/api/search", q="b")["results"]] == ["t:b"]


def test_every_table_has_a_model_or_is_rebuilt(db):
    others = set(connection.introspection.table_names()) - set(tables(apps))
    assert {name for name in others if not name.startswith(("search_text_index", "sqlite_"))} == {"django_migrations"}


def test_a_backup_is_private_and_lets_nobody_in(api, manager, tmp_path):
    run("backup", tmp_path / "backup")
    text = gzip.decompress((tmp_path / "backup").read_bytes()).decode()
    assert stat.S_IMODE((tmp_path / "backup").stat().st_mode) == 0o600
    assert api.key not in text
    assert manager.session.session_key not in text


def test_long_literals_are_spread_over_lines_and_come_back_whole(store, tmp_path):
    long = [Triple("t:a", "http://example.org/text", Literal(letter * 1_000_000)) for letter in "abcdef"]
    with transaction.atomic():
        store.state(*long)
        run("backup", tmp_path / "backup")
        transaction.set_rollback(True)
    assert [len(line["rows"]) for line in lines_of(tmp_path / "backup") if line.get("table") == "statement"] == [3, 3]
    run("restore", tmp_path / "backup")
    assert store.triples() == long


def test_a_store_with_objects_is_never_overwritten(backup, store):
    store.create("mine")
    before = contents()
    with pytest.raises(CommandError, match="This store has objects"):
        run("restore", backup)
    assert contents() == before


def flip_a_bit(path):
    data = bytearray(path.read_bytes())
    data[-8] ^= 1
    path.write_bytes(data)


def changing(change):
    return lambda path: write_lines(path, change(lines_of(path)))


DAMAGE = {
    "empty": (lambda path: path.write_bytes(b""), "is not a backup"),
    "another kind of file": (lambda path: path.write_text("pid,relationship\n"), "is not a backup"),
    "another gzip file": (changing(lambda _: [[1]]), "is not a backup"),
    "absent": (lambda path: path.unlink(), "No such file"),
    "cut short": (lambda path: path.write_bytes(path.read_bytes()[:-200]), "damaged or cut short"),
    "wrong checksum": (flip_a_bit, "damaged or cut short"),
    "no last line": (changing(lambda lines: lines[:-1]), "damaged or cut short"),
    "a line lost": (changing(lambda lines: [lines[0], *lines[2:]]), "damaged or cut short"),
    "a line twice": (changing(lambda lines: [*lines[:2], *lines[1:]]), "damaged or cut short"),
    "unknown table": (changing(lambda lines: [lines[0], lines[1] | {"table": "x; --"}, *lines[2:]]), "damaged"),
    "unknown column": (changing(lambda lines: [lines[0], lines[1] | {"columns": ["x) --"]}, *lines[2:]]), "damaged"),
    "newer format": (changing(lambda lines: [{"format": "rucore-backup-2"}, *lines[1:]]), "newer release"),
    "newer tables": (
        changing(lambda lines: [lines[0] | {"migrations": [["objects", "9999_later"]]}, *lines[1:]]),
        "newer release",
    ),
}


@pytest.mark.parametrize("case", DAMAGE)
def test_a_bad_file_is_refused_and_changes_nothing(backup, api, case):
    damage, message = DAMAGE[case]
    damage(backup)
    before = contents()
    with pytest.raises(CommandError, match=message):
        run("restore", backup)
    assert contents() == before


@pytest.mark.parametrize("case", DAMAGE)
def test_verifying_finds_the_same_damage(backup, case):
    damage, message = DAMAGE[case]
    damage(backup)
    with pytest.raises(CommandError, match=message):
        run("backup", "--verify", backup)


def test_a_backup_of_the_first_release_is_verified_with_no_store(tmp_path):
    said = Site(tmp_path).run("backup", "--verify", FOLDER / "0.1.0" / BACKUP).stderr
    assert ("is whole" in said, list(tmp_path.iterdir())) == (True, [])


def test_an_empty_store_never_replaces_a_backup_that_has_objects(backup):
    with pytest.raises(CommandError, match="This store has no objects"):
        run("backup", backup)
    assert "holds 2 objects, 2 statements" in run("backup", "--verify", backup)


def test_a_backup_from_before_a_migration_is_upgraded(site, tmp_path):
    head, *batches, end = lines_of(FOLDER / "0.1.0" / BACKUP)
    # As if the row that writes lock had been added since, with all that came after it.
    head["migrations"] = [[app, name] for app, name in head["migrations"] if app != "relationships" or name < "0002"]
    del end["counts"]["head"]
    write_lines(tmp_path / "old", [head, *[batch for batch in batches if batch["table"] != "head"], end])
    site.run("restore", tmp_path / "old")
    site.run("backup", tmp_path / "new")
    counts = lines_of(tmp_path / "new")[-1]["counts"]
    assert counts["head"] == 1
    assert all(counts[table] == end["counts"][table] for table in ("digital_object", "statement", "change", "person"))


@pytest.mark.parametrize(
    ("place", "message"),
    [
        (lambda folder, _: folder, "not a plain file"),
        (lambda folder, _: folder / "absent" / "backup", "There is no folder"),
        (lambda _, data: data / "rucore.sqlite3", "part of the store itself"),
    ],
    ids=["a folder", "no such folder", "the database"],
)
def test_a_backup_is_not_written_where_it_cannot_or_must_not_be(db, tmp_path, settings, place, message):
    with pytest.raises(CommandError, match=message):
        run("backup", place(tmp_path, settings.DATA_DIR))


def test_an_interrupted_backup_leaves_the_last_one_as_it_was(backup, store):
    def interrupt(table, rows):
        raise KeyboardInterrupt

    store.create("new")
    before = backup.read_bytes()
    with pytest.raises(KeyboardInterrupt):
        back_up(backup, interrupt)
    assert [path.read_bytes() for path in backup.parent.iterdir()] == [before]
