from typing import Any

from django.core.management.commands import migrate

from rucore.database.opening import migrate_sign_ins, prepare_to_migrate
from rucore.terminal.commands import StoreCommand


class Command(StoreCommand, migrate.Command):  # type: ignore[misc,unused-ignore]
    help = "Create the database, or upgrade it to this release."
    needs_store = False

    def handle(self, *args: Any, **options: Any) -> None:
        prepare_to_migrate()
        super().handle(*args, **options)
        migrate_sign_ins()
