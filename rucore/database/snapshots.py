"""Reading the whole store as it was at one moment, while others go on writing."""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager

from django.db import connection, transaction

from rucore.database import sql


@contextmanager
def snapshot() -> Iterator[None]:
    """Every query inside sees the store as the first one did. It holds up no writer, and must not write."""
    with ExitStack() as stack:
        if connection.in_atomic_block:
            pass
        elif sql.is_postgres():
            stack.enter_context(transaction.atomic())
            sql.execute("SET TRANSACTION ISOLATION LEVEL REPEATABLE READ, READ ONLY")
        else:
            # Connecting sets the mode, so that comes first.
            connection.ensure_connection()
            usual, connection.transaction_mode = connection.transaction_mode, "DEFERRED"  # type: ignore[attr-defined]
            stack.callback(setattr, connection, "transaction_mode", usual)
            stack.enter_context(transaction.atomic())
        yield
