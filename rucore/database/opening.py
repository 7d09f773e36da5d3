"""Opening the store: making or upgrading the database, and naming the ways in which it can be unavailable."""

import fcntl
import os
from pathlib import Path

from django.conf import settings
from django.core.management import call_command
from django.db import connection, connections
from django.db.migrations.executor import MigrationExecutor
from django.db.migrations.recorder import MigrationRecorder

from rucore.database import sql
from rucore.database.config import SIGN_IN_APPS, SIGN_INS
from rucore.database.postgres.pooling import refuse_transaction_pooling
from rucore.database.troubles import trouble_of
from rucore.errors import Refusal

_OLDEST_POSTGRES = 15
# Earlier releases had these apps, so their stores and backups list migrations that are no longer on disk.
RETIRED_APPS = {"django_tasks_database"}


def open_store(*, create: bool = True) -> None:
    """Make sure that the database is there and fits this release."""
    if sql.is_postgres():
        require_ready()
        return
    if not create:
        _require_file()
    _make_data_folder()
    with (settings.DATA_DIR / "migrate.lock").open("w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        if _needs_migrating():
            call_command("migrate", verbosity=0)


def require_ready() -> None:
    """As `open_store`, but it changes nothing."""
    if sql.is_postgres():
        refuse_transaction_pooling()
    else:
        _require_file()
        _refuse_root()
    if _needs_migrating():
        raise Refusal("invalid", "The database is not set up for this release. Run `rucore migrate`.")


def _require_file() -> None:
    path = Path(connection.settings_dict["NAME"])
    if not (path.is_file() and path.stat().st_size):
        raise Refusal(
            "not-found",
            f"There is no store in {settings.DATA_DIR}. Check RUCORE_DATA_DIR or RUCORE_DATABASE_URL, and that the "
            "disk is mounted. `rucore migrate` makes a new, empty one.",
        )


def _make_data_folder() -> None:
    settings.DATA_DIR.mkdir(mode=0o700, parents=True, exist_ok=True)
    _refuse_root()


def _refuse_root() -> None:
    store = Path(connection.settings_dict["NAME"])
    if os.geteuid() == 0 and store.exists() and store.stat().st_uid != 0:
        raise Refusal(
            "invalid",
            f"{store} belongs to another user, whom a file of root's beside it could lock out. "
            "Run this as that user, such as with: sudo -u rucore",
        )


def migrate_sign_ins() -> None:
    if SIGN_INS in connections:
        executor = MigrationExecutor(connections[SIGN_INS])
        executor.migrate(_of_sign_ins(executor))


def _of_sign_ins(executor: MigrationExecutor) -> list[tuple[str, str]]:
    return [leaf for leaf in executor.loader.graph.leaf_nodes() if leaf[0] in SIGN_IN_APPS]


def prepare_to_migrate() -> None:
    if sql.is_postgres():
        refuse_transaction_pooling()
        _refuse_unfit_database()
        # Nodes that start together take turns, however long that takes. The lock ends with the process.
        sql.execute("SET lock_timeout = 0")
        sql.execute("SELECT pg_advisory_lock(hashtext('rucore migrate'))")
    else:
        _make_data_folder()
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
    if executor.migration_plan(executor.loader.graph.leaf_nodes()):
        return True
    if SIGN_INS not in connections:
        return False
    return not MigrationRecorder(connections[SIGN_INS]).applied_migrations().keys() >= set(_of_sign_ins(executor))


def as_refusal(error: BaseException) -> Refusal | None:
    """The refusal that an error amounts to, or None if it is a fault of ours."""
    if isinstance(error, Refusal):
        return error
    trouble = trouble_of(error)
    return Refusal("busy", trouble) if trouble else None
