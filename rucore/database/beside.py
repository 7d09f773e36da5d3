"""What must be seen by others while this process has a transaction open.

On PostgreSQL that goes through the server, so that every node sees it. SQLite has one writer and one node, so there
it is small files in the data folder.
"""

import fcntl
import json
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from django.conf import settings
from django.db import DEFAULT_DB_ALIAS, Error, connections, models

from rucore.database import sql


def _file(name: str) -> Path:
    folder: Path = settings.DATA_DIR / "jobs"
    folder.mkdir(parents=True, exist_ok=True)
    return folder / name


@contextmanager
def sole_turn(name: str) -> Iterator[bool]:
    """Whether this process got the turn of this name (8 letters at most). One has it at a time, until it dies."""
    number = int.from_bytes(name.encode())
    if not sql.is_postgres():
        with _file(f"{name}.lock").open("w") as lock:
            try:
                fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
            except BlockingIOError:
                yield False
            else:
                yield True
    elif sql.rows("SELECT pg_try_advisory_lock(%s)", [number])[0][0]:
        try:
            yield True
        finally:
            sql.execute("SELECT pg_advisory_unlock(%s)", [number])
    else:
        yield False


class LiveFields:
    """Fields of one row, whose values are JSON and change while a long transaction holds the store."""

    def __init__(self, row: models.Model, name: str) -> None:
        self._row, self._name = row, name
        self._rows = type(row)._base_manager.filter(pk=row.pk)
        self._beside: Any = None

    def get(self, field: str) -> Any:
        if sql.is_postgres():
            return self._rows.values_list(field, flat=True).first()
        try:
            return json.loads(_file(f"{self._name}.{field}").read_text())
        except (OSError, ValueError):
            return None

    def set(self, field: str, value: Any) -> None:
        """From outside the long transaction."""
        if sql.is_postgres():
            self._rows.update(**{field: value})
        else:
            draft = _file(f"{self._name}.{field}-draft")
            draft.write_text(json.dumps(value))
            draft.replace(_file(f"{self._name}.{field}"))

    def publish(self, field: str, value: Any) -> None:
        """From inside it. A failure is passed over, since the work matters more than word of it."""
        if not sql.is_postgres():
            with suppress(OSError):
                self.set(field, value)
            return
        self._beside = self._beside or connections.create_connection(DEFAULT_DB_ALIAS)
        try:
            with self._beside.cursor() as cursor:
                change = f"UPDATE {self._row._meta.db_table} SET {field} = %s WHERE id = %s"
                cursor.execute(change, [json.dumps(value), self._row.pk])
        except Error:
            self.close()

    def close(self) -> None:
        if self._beside:
            self._beside.close()

    def forget(self) -> None:
        if not sql.is_postgres():
            for path in _file(self._name).parent.glob(f"{self._name}.*"):
                path.unlink(missing_ok=True)
