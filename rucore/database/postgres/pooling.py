"""Telling a pooler that keeps our connections from one that passes them round."""

from contextlib import closing
from typing import Any

from django.db import connection

from rucore.errors import Refusal

_TRIES = 3


def refuse_transaction_pooling() -> None:
    """Our locks, settings and prepared queries last as long as a connection, so each needs a backend of its own."""
    connection.ensure_connection()
    with connection.wrap_database_errors:
        ours = connection.connection
        # A pooler makes up the number that it gives at the start.
        if _backend(ours) != ours.info.backend_pid and _is_shared(ours):
            raise Refusal(
                "invalid",
                "RUCORE_DATABASE_URL leads to a pooler in transaction or statement mode, where locks and settings "
                "are lost. Set its pool_mode to session, or connect directly.",
            )


def _is_shared(ours: Any) -> bool:
    """A shared backend that has just served us goes to the next client, or we get another next time."""
    with closing(type(ours).connect(**connection.get_connection_params(), autocommit=True)) as other:
        first = _backend(ours)
        return any(_backend(other) == first or _backend(ours) != first for _ in range(_TRIES))


def _backend(link: Any) -> int:
    [(number,)] = link.execute("SELECT pg_backend_pid()").fetchall()
    return int(number)
