"""Making a store with no objects equal to a backup, from either database and any earlier release."""

from collections import Counter
from collections.abc import Callable
from pathlib import Path

from django.apps import apps
from django.apps.registry import Apps
from django.core.exceptions import ValidationError
from django.core.management import call_command
from django.core.management.color import no_style
from django.db import DataError, IntegrityError, connection, transaction
from django.db.migrations.executor import MigrationExecutor

from rucore.backup import archive
from rucore.backup.saving import Progress
from rucore.backup.tables import Table, tables
from rucore.database import dialects, sql
from rucore.errors import Refusal
from rucore.objects.models import DigitalObject


def restore(path: Path, progress: Progress, finish: Callable[[], None]) -> Counter[str]:
    """All or nothing, with `finish` as the last step. Returns how many rows of each table were loaded."""
    # SQLite can change a table inside a transaction only with its checks off. `_load` makes them itself.
    with path.open("rb") as file, connection.constraint_checks_disabled(), transaction.atomic():
        backup = archive.Reader(path, file)
        executor = MigrationExecutor(connection)
        if backup.migrations - executor.loader.applied_migrations.keys():
            raise backup.too_new()
        _claim_empty_store()
        older = backup.migrations != executor.loader.applied_migrations.keys()
        _load(backup, tables(_go_back(executor, backup.migrations) if older else apps), progress)
        if older:
            call_command("migrate", verbosity=0)
        finish()
    return backup.counts


def _claim_empty_store() -> None:
    # Edits lock `head` first, so this does too.
    dialects.lock_tables(sorted(tables(apps), key=lambda name: name != "head"))
    if DigitalObject.objects.exists():
        raise Refusal(
            "exists",
            "This store has objects, and restore never overwrites any. "
            "Set RUCORE_DATA_DIR to a new folder, or RUCORE_DATABASE_URL to a new database.",
        )


def _go_back(executor: MigrationExecutor, migrations: set[archive.Migration]) -> Apps:
    """Give the tables the shape that they had for the backup, so that later migrations upgrade its rows."""
    graph = executor.loader.graph
    in_order = dict.fromkeys(key for leaf in graph.leaf_nodes() for key in graph.forwards_plan(leaf))
    executor.migrate([], plan=[(graph.nodes[key], True) for key in reversed(in_order) if key not in migrations])
    return executor.loader.project_state([key for key in in_order if key in migrations]).apps


def _load(backup: archive.Reader, known: dict[str, Table], progress: Progress) -> None:
    for table in known.values():
        table.empty()
    try:
        for batch in backup.batches():
            known[batch.table].insert(batch.columns, batch.rows)
            progress(batch.table, len(batch.rows))
        connection.check_constraints()
    except (LookupError, TypeError, ValueError, ValidationError, IntegrityError):
        raise backup.damaged() from None
    except DataError as error:
        cause = str(error).partition("\n")[0]
        raise Refusal("invalid", f"This database cannot hold a row of {batch.table}: {cause}.") from None
    for command in connection.ops.sequence_reset_sql(no_style(), [table.model for table in known.values()]):
        sql.execute(command)
