"""How Django connects to either database."""

from pathlib import Path
from typing import Any

import dj_database_url
from django.conf import settings

from rucore import limits

# SQLite has one writer, so what signing in writes is kept in a database of its own.
SIGN_INS = "sign_ins"
SIGN_IN_APPS = ("sessions", "axes")
STORE_FILE, SIGN_INS_FILE = "rucore.sqlite3", "sign-ins.sqlite3"

_PRAGMAS = [
    "journal_mode=WAL",
    "synchronous=FULL",
    "cache_size=-32000",
    # The log grows to the size of the largest change, and would otherwise stay that large.
    f"journal_size_limit={64 * limits.MIB}",
]
_POSTGRES_SETTINGS = {
    # Our queries are short index look-ups, which compiling would only slow down.
    "jit": "off",
    "random_page_cost": "1.1",
    # A node that vanishes in the middle of a write gives up the write lock within a minute, not two hours.
    "tcp_keepalives_idle": "30",
    "tcp_keepalives_interval": "5",
    "tcp_keepalives_count": "4",
}
# Likewise, a node soon notices that the database's machine has gone.
_CONNECTION = {"connect_timeout": 5, "keepalives_idle": 30, "keepalives_interval": 5, "keepalives_count": 4}


def database_settings(url: str, data_dir: Path) -> dict[str, Any]:
    """PostgreSQL at this URL, or with no URL the embedded database in this folder."""
    return _postgres(url) if url else _embedded(data_dir)


def all_databases(url: str, data_dir: Path) -> dict[str, Any]:
    return {"default": database_settings(url, data_dir)} | ({} if url else {SIGN_INS: _sign_ins(data_dir)})


class SignInRouter:
    def db_for_read(self, model: Any, **hints: Any) -> str | None:
        return SIGN_INS if model._meta.app_label in SIGN_IN_APPS and SIGN_INS in settings.DATABASES else None

    db_for_write = db_for_read

    def allow_migrate(self, db: str, app_label: str, **hints: Any) -> bool:
        """The store keeps empty tables for them too, and so has one shape on both databases."""
        return db != SIGN_INS or app_label in SIGN_IN_APPS


def _sign_ins(data_dir: Path) -> dict[str, Any]:
    return {
        "ENGINE": "django.db.backends.sqlite3",
        "NAME": data_dir / SIGN_INS_FILE,
        "CONN_MAX_AGE": None,
        "OPTIONS": {"transaction_mode": "IMMEDIATE", "timeout": 10, "init_command": "PRAGMA journal_mode=WAL"},
    }


def _embedded(data_dir: Path) -> dict[str, Any]:
    return {
        "ENGINE": "rucore.database.embedded",
        "NAME": data_dir / STORE_FILE,
        "CONN_MAX_AGE": None,
        "OPTIONS": {
            "transaction_mode": "IMMEDIATE",
            "timeout": limits.WRITE_WAIT_SECONDS.value,
            "init_command": "; ".join(f"PRAGMA {pragma}" for pragma in _PRAGMAS),
        },
    }


def _postgres(url: str) -> dict[str, Any]:
    if not url.startswith(("postgres://", "postgresql://")):
        raise SystemExit("RUCORE_DATABASE_URL must start with postgres://, or be unset for the embedded one.")
    try:
        database = dict(dj_database_url.parse(url, conn_max_age=None, conn_health_checks=True))
    except ValueError:
        database = {}
    if not database.get("NAME"):
        raise SystemExit(
            "RUCORE_DATABASE_URL must look like postgres://USER:PASSWORD@HOST:PORT/DATABASE. "
            "In a password, write characters such as / and # as %2F and %23."
        )
    given: Any = database.get("OPTIONS", {})
    return database | {
        "ENGINE": "rucore.database.postgres",
        "OPTIONS": _CONNECTION | given,
        # Set once connected, since PgBouncer refuses them as options of the connection.
        "SESSION": _POSTGRES_SETTINGS | {"lock_timeout": f"{limits.WRITE_WAIT_SECONDS.value}s"},
    }
