"""How Django connects to either database."""

from pathlib import Path
from typing import Any

import dj_database_url

from rucore import limits


def database_settings(url: str, data_dir: Path) -> dict[str, Any]:
    """PostgreSQL at this URL, or with no URL the embedded database in this folder."""
    return _postgres(url) if url else _embedded(data_dir)


def _embedded(data_dir: Path) -> dict[str, Any]:
    return {
        "ENGINE": "django.db.backends.sqlite3",
        "NAME": data_dir / "rucore.sqlite3",
        "CONN_MAX_AGE": None,
        "OPTIONS": {
            "transaction_mode": "IMMEDIATE",
            "timeout": limits.WRITE_WAIT_SECONDS.value,
            "init_command": "PRAGMA journal_mode=WAL; PRAGMA synchronous=FULL; PRAGMA cache_size=-32000;",
        },
    }


def _postgres(url: str) -> dict[str, Any]:
    if not url.startswith(("postgres://", "postgresql://")):
        raise SystemExit("RUCORE_DATABASE_URL must start with postgres://, or be unset for the embedded one.")
    database = dict(dj_database_url.parse(url, conn_max_age=None, conn_health_checks=True))
    # Our queries are short index look-ups, which compiling would only slow down.
    options = f"-c lock_timeout={limits.WRITE_WAIT_SECONDS.value}s -c jit=off -c random_page_cost=1.1"
    given: Any = database.get("OPTIONS", {})
    return database | {"OPTIONS": {"connect_timeout": 5, "options": options, **given}}
