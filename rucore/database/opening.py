"""Opening the store: making or upgrading the database, and naming the ways in which it can be unavailable."""

import fcntl

from django.conf import settings
from django.core.management import call_command
from django.db import connection
from django.db.migrations.executor import MigrationExecutor

from rucore.database import sql
from rucore.database.troubles import trouble_of
from rucore.errors import Refusal

_OLDEST_POSTGRES = 15
# Earlier releases had these apps, so their stores and backups list migrations that are no longer on disk.
RETIRED_APPS = {"django_tasks_database"}


def open_store() -> None:
    """Make sure that the database is there and fits this release."""
    if sql.is_postgres():
        if _needs_migrating():
            raise Refusal("invalid", "The database is not set up for this release. Run `rucore migrate`.")
        return
    settings.DATA_DIR.mkdir(mode=0o700, parents=True, exist_ok=True)
    with (settings.DATA_DIR / "migrate.lock").open("w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        if _needs_migrating():
            call_command("migrate", verbosity=0)


def prepare_to_migrate() -> None:
    if sql.is_postgres():
        _refuse_unfit_database()
        # Nodes that start together take turns, however long that takes. The lock ends with the process.
        sql.execute("SET lock_timeout = 0")
        sql.execute("SELECT pg_advisory_lock(hashtext('rucore migrate'))")
    else:
        settings.DATA_DIR.mkdir(mode=0o700, parents=True, exist_ok=True)
    refuse_newer_store(MigrationExecutor(connection))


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


def refuse_newer_store(executor: MigrationExecutor) -> None:
    loader = executor.loader
    for app, name in loader.applied_migrations:
        if (app, name) not in loader.disk_migrations and app not in RETIRED_APPS:
            raise Refusal(
                "invalid",
                f"This store was upgraded by a newer release (it has the migration {app}.{name}). "
                "Install that release, or restore a backup made before the upgrade.",
            )


def _needs_migrating() -> bool:
    executor = MigrationExecutor(connection)
    refuse_newer_store(executor)
    return bool(executor.migration_plan(executor.loader.graph.leaf_nodes()))


def as_refusal(error: BaseException) -> Refusal | None:
    """The refusal that an error amounts to, or None if it is a fault of ours."""
    if isinstance(error, Refusal):
        return error
    trouble = trouble_of(error)
    return Refusal("busy", trouble) if trouble else None
