"""A small store from each release, which every later one must open.

`python -m tests.operations.kept_stores` makes this release's. Once a release is out, never make its store again.
"""

import gzip
import json
import sqlite3
import tempfile
from contextlib import closing
from pathlib import Path

from tests.operations.samples import as_users_see_it, fill
from tests.sites import Site

FOLDER = Path(__file__).parent / "kept"
KEY = "the-key-of-the-kept-store"
DATABASE, BACKUP, ANSWERS = "rucore.sqlite3.gz", "backup.gz", "answers.json"


def keep(site):
    folder = FOLDER / site.run("--version").stdout.strip()
    folder.mkdir(parents=True, exist_ok=True)
    site.person()
    site.run("shell", "--command", f"from rucore.access import keys; keys.create_key('app', ['all'], secret='{KEY}')")
    try:
        fill(site.start(), KEY)
        answers = as_users_see_it(site, KEY)
    finally:
        site.kill()
    (folder / ANSWERS).write_text(json.dumps(answers, indent=1, ensure_ascii=False) + "\n")
    site.run("backup", folder / BACKUP)
    copy = site.directory / "copy"
    with closing(sqlite3.connect(site.database_path)) as database:
        database.execute("VACUUM INTO ?", [str(copy)])
    (folder / DATABASE).write_bytes(gzip.compress(copy.read_bytes(), mtime=0))
    print(f"Wrote {folder}")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        keep(Site(Path(scratch)))
