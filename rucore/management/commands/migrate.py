from typing import Any

from django.conf import settings
from django.core.management.commands import migrate
from django.db import connection
from django.db.migrations.executor import MigrationExecutor

from rucore import sql
from rucore.commands import StoreCommand
from rucore.store import refuse_newer_store


class Command(StoreCommand, migrate.Command):  # type: ignore[misc,unused-ignore]
    help = "Create the database, or upgrade it to this release."
    needs_store = False

    def handle(self, *args: Any, **options: Any) -> None:
        if not sql.is_postgres():
            settings.DATA_DIR.mkdir(mode=0o700, parents=True, exist_ok=True)
        refuse_newer_store(MigrationExecutor(connection))
        super().handle(*args, **options)
