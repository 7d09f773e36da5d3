"""Backing up the whole store while it is in use."""

from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import suppress
from pathlib import Path

from django.apps import apps
from django.conf import settings
from django.db import connection
from django.db.migrations.recorder import MigrationRecorder

from rucore.backup import archive
from rucore.backup.tables import tables
from rucore.database.config import SIGN_INS_FILE, STORE_FILE
from rucore.database.snapshots import snapshot
from rucore.errors import Refusal
from rucore.objects.models import DigitalObject

# Told the name of a table, and how many more of its rows are done.
Progress = Callable[[str, int], None]

_STORE_FILES = (STORE_FILE, SIGN_INS_FILE, "secret-key")


def back_up(path: Path, progress: Progress) -> Counter[str]:
    """Returns how many rows of each table were saved."""
    target = path.resolve()
    if target.exists() and not target.is_file():
        raise Refusal("invalid", f"{path} is not a plain file. Give the name of a file to write.")
    if not target.parent.is_dir():
        raise Refusal("invalid", f"There is no folder {path.parent}. Make it first.")
    if target.parent == settings.DATA_DIR and target.name.startswith(_STORE_FILES):
        raise Refusal("invalid", f"{path} is part of the store itself. Give another name.")
    # A server that starts without its disk makes an empty store, which must not take the place of the last backup.
    if not DigitalObject.objects.exists() and _has_objects(target):
        raise Refusal("exists", f"This store has no objects, but {path} has. Check the settings, or give another name.")
    with snapshot():
        return archive.write(target, MigrationRecorder(connection).applied_migrations(), _batches(progress))


def _has_objects(backup: Path) -> bool:
    with suppress(OSError, Refusal), backup.open("rb") as file:
        return any(batch.table == DigitalObject._meta.db_table for batch in archive.Reader(backup, file).batches())
    return False


def _batches(progress: Progress) -> Iterator[archive.Batch]:
    for table in tables(apps).values():
        for rows in table.batches() if table.lasting else ():
            yield archive.Batch(table.name, list(table.fields), rows)
            progress(table.name, len(rows))
