"""Django's PostgreSQL backend, able to prepare a query once and run it many times.

Django puts the values into each query's text, so the server parses and plans it anew. For an index look-up
that takes longer than running it.
"""

from collections.abc import Sequence
from functools import lru_cache
from typing import Any

import psycopg
from django.db.backends.postgresql import base
from django.db.backends.utils import CursorWrapper
from psycopg.pq import TransactionStatus

from rucore.database.writers import Holder

# As many as psycopg keeps prepared.
_KEPT = 100
# What the database's address sets in its own `options` stays as it is.
_SET_UP = """
    SELECT set_config(name, wanted, false)
    FROM unnest(%s::text[], %s::text[]) AS ours (name, wanted) JOIN pg_settings USING (name)
    WHERE source <> 'client' OR name = 'application_name'
"""
# Only a transaction that has written, or locked a row, has a number.
_HOLDER = """
    SELECT application_name, EXTRACT(EPOCH FROM clock_timestamp() - xact_start) FROM pg_stat_activity
    WHERE datname = current_database() AND backend_xid IS NOT NULL AND pid <> pg_backend_pid()
        AND wait_event_type IS DISTINCT FROM 'Lock'
    ORDER BY xact_start LIMIT 1
"""
_OURS = "rucore: "


class DatabaseWrapper(base.DatabaseWrapper):
    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self._session = dict(self.settings_dict["SESSION"])

    def introduce(self, name: str) -> None:
        self._set("application_name", _OURS + name)

    def wait_at_most(self, seconds: float) -> None:
        self._set("lock_timeout", f"{seconds:g}s")

    def holder(self) -> Holder | None:
        with self.cursor() as cursor:
            cursor.execute(_HOLDER)
            name, seconds = cursor.fetchone() or ("", None)
        name = name.removeprefix(_OURS) if name.startswith(_OURS) else ""
        return None if seconds is None else Holder(name, float(seconds))

    def _set(self, name: str, value: str) -> None:
        """Now, and whenever it connects again."""
        if self._session.get(name) != value:
            self._session[name] = value
            try:
                if self.connection:
                    self.connection.execute(_SET_UP, [[name], [value]])
            except psycopg.OperationalError:
                self.close()

    def init_connection_state(self) -> None:
        # psycopg skips its own setting up when a cursor is given the very same string again.
        self._kept = lru_cache(_KEPT)(lambda query: (query, base.ServerBindingCursor(self.connection)))  # type: ignore[call-arg]
        super().init_connection_state()
        with self.wrap_database_errors:
            self.connection.execute(_SET_UP, [list(self._session), list(self._session.values())])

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
