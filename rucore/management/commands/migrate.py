from typing import Any

from django.conf import settings
from django.core.management.commands import migrate
from django.db import connection
from django.db.migrations.executor import MigrationExecutor

from rucore.database import sql
from rucore.database.opening import refuse_newer_store
from rucore.errors import Refusal
from rucore.terminal.commands import StoreCommand

_OLDEST_POSTGRES = 15


class Command(StoreCommand, migrate.Command):  # type: ignore[misc,unused-ignore]
    help = "Create the database, or upgrade it to this release."
    needs_store = False

    def handle(self, *args: Any, **options: Any) -> None:
        if sql.is_postgres():
            _refuse_unfit_database()
            # Nodes that start together take turns, however long that takes. The lock ends with the process.
            sql.execute("SET lock_timeout = 0")
            sql.execute("SELECT pg_advisory_lock(hashtext('rucore migrate'))")
        else:
            settings.DATA_DIR.mkdir(mode=0o700, parents=True, exist_ok=True)
        refuse_newer_store(MigrationExecutor(connection))
        super().handle(*args, **options)


def _refuse_unfit_database() -> None:
    [(version, encoding)] = sql.rows(
        "SELECT current_setting('server_version_num')::int / 10000, current_setting('server_encoding')"
    )
    if version < _OLDEST_POSTGRES:
        raise Refusal("invalid", f"This is PostgreSQL {version}. Use {_OLDEST_POSTGRES} or later.")
    if encoding != "UTF8":
        raise Refusal(
            "invalid",
            f"The database's encoding is {encoding}, which cannot hold every character. "
            "Create one with: createdb --encoding UTF8 --template template0 NAME",
        )
