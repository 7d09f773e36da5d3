"""A nameless SQLite file in the temporary folder, for work that would not fit in memory."""

import sqlite3
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from rucore.database import sql
from rucore.errors import Refusal


class Scratch:
    def __init__(self, tables: str) -> None:
        self._database = sqlite3.connect("", check_same_thread=False)
        self._database.executescript(f"PRAGMA journal_mode = OFF; PRAGMA cache_size = -8000; {tables}")

    def rows(self, query: str, params: Sequence[Any] = ()) -> list[Any]:
        with _naming_trouble():
            return self._database.execute(query, params).fetchall()

    def among(self, query: str, values: Iterable[Any]) -> list[Any]:
        """The rows of a query in which `{}` stands for a list of these values."""
        return [
            row for chunk in sql.chunks(values) for row in self.rows(query.format(",".join("?" * len(chunk))), chunk)
        ]

    def each(self, query: str, values: Iterable[Sequence[Any]]) -> None:
        with _naming_trouble():
            self._database.executemany(query, values)


@contextmanager
def _naming_trouble() -> Iterator[None]:
    try:
        yield
    except sqlite3.OperationalError as error:
        detail = f"A large change cannot be worked out: {error}. Nothing was changed; set TMPDIR to a larger disk."
        raise Refusal("busy", detail) from None
