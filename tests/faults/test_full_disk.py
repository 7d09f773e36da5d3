"""The database's disk fills, and somebody frees space again."""

import os
import shutil
import subprocess
import tempfile
from contextlib import suppress
from pathlib import Path

import pytest

from tests.faults.writers import Writers, assert_busy, create_objects
from tests.sites import Postgres, Site, wait_for


class Disk:
    def __init__(self, path):
        self.path = path
        self._filler = path / "filler"

    def fill(self):
        with self._filler.open("ab", buffering=0) as file, suppress(OSError):
            while True:
                file.write(bytes(2**20))

    def free(self):
        self._filler.unlink()


@pytest.fixture
def disk():
    """A small file system of the test's own, where PostgreSQL's user can reach it."""
    with tempfile.TemporaryDirectory(prefix="rucore-disk-") as folder:
        mount = ["mount", "-t", "tmpfs", "-o", "size=64m", "tmpfs", folder]
        if os.geteuid() or subprocess.run(mount, capture_output=True).returncode:
            pytest.skip("this user may not mount a file system")
        yield Disk(Path(folder))
        subprocess.run(["umount", "--lazy", folder], check=True)


def fill_under_writes(site, disk):
    key = site.key()
    api = site.start().client(key)
    pids = create_objects(api, 8)
    with Writers([site], key, pids) as writers:
        writers.wait_for_more()
        disk.fill()
        wait_for(lambda: writers.refusals or writers.faults)
        assert not writers.faults
        assert_busy(writers.refusals[0], "disk is full")
        assert api.get("/api/relationship/get", params={"pid": pids[0]}).status_code == 200
        disk.free()
        writers.wait_for_more()
    assert not writers.unanswered
    writers.assert_nothing_lost(api)
    assert "Traceback" not in site.log


def test_the_embedded_database_refuses_writes_until_there_is_room(disk, tmp_path):
    site = Site(tmp_path)
    site.env["RUCORE_DATA_DIR"] = str(disk.path / "data")
    try:
        fill_under_writes(site, disk)
        site.run("backup", disk.path / "backup")
        kept = (disk.path / "backup").read_bytes()
        disk.fill()
        assert "No space left" in site.run("backup", disk.path / "backup", status=1).stderr
        assert (disk.path / "backup").read_bytes() == kept
    finally:
        site.kill()


def test_postgresql_refuses_writes_until_there_is_room(disk, cluster, tmp_path):
    tables = disk.path / "tables"
    tables.mkdir()
    shutil.chown(tables, cluster.user)
    Postgres(cluster.url).run(f"CREATE TABLESPACE small LOCATION '{tables}'")
    Postgres(cluster.url).run("CREATE DATABASE cramped TABLESPACE small")
    site = Site(tmp_path, cluster.url.removesuffix("postgres") + "cramped")
    site.run("migrate")
    try:
        fill_under_writes(site, disk)
    finally:
        site.kill()
