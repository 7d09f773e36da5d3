"""Django's PostgreSQL backend, able to prepare a query once and run it many times.

Django puts the values into each query's text, so the server parses and plans it anew. For an index look-up
that takes longer than running it.
"""

from collections.abc import Sequence
from functools import lru_cache
from typing import Any

from django.db.backends.postgresql import base
from django.db.backends.utils import CursorWrapper
from psycopg.pq import TransactionStatus

# As many as psycopg keeps prepared.
_KEPT = 100


class DatabaseWrapper(base.DatabaseWrapper):
    def init_connection_state(self) -> None:
        # psycopg skips its own setting up when a cursor is given the very same string again.
        self._kept = lru_cache(_KEPT)(lambda query: (query, base.ServerBindingCursor(self.connection)))  # type: ignore[call-arg]
        super().init_connection_state()

    def run_prepared(self, query: str, params: Sequence[Any]) -> CursorWrapper:
        """The cursor that holds the result. It is used again, so do not close it."""
        self.close_if_health_check_failed()
        self.ensure_connection()
        with self.wrap_database_errors:
            query, kept = self._kept(query)
        cursor: CursorWrapper = self._prepare_cursor(kept)  # type: ignore[attr-defined]
        self.connection.prepare_threshold = 0
        try:
            cursor.execute(query, params)
        finally:
            self.connection.prepare_threshold = None
        return cursor

    def _rollback(self) -> None:
        # psycopg's own rollback drops every prepared statement, even those that SPARQL queries made and still count on.
        if self.connection is not None and self.connection.info.transaction_status != TransactionStatus.IDLE:
            with self.wrap_database_errors:
                self.connection.execute("ROLLBACK")
