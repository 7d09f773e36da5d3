"""How Django connects to either database."""

from pathlib import Path
from typing import Any

import dj_database_url

from rucore import limits

_PRAGMAS = [
    "journal_mode=WAL",
    "synchronous=FULL",
    "cache_size=-32000",
    # The log grows to the size of the largest change, and would otherwise stay that large.
    f"journal_size_limit={64 * limits.MIB}",
]
_POSTGRES_SETTINGS = [
    # Our queries are short index look-ups, which compiling would only slow down.
    "jit=off",
    "random_page_cost=1.1",
    # A node that vanishes in the middle of a write gives up the write lock within a minute, not two hours.
    "tcp_keepalives_idle=30",
    "tcp_keepalives_interval=5",
    "tcp_keepalives_count=4",
]
# Likewise, a node soon notices that the database's machine has gone.
_CONNECTION = {"connect_timeout": 5, "keepalives_idle": 30, "keepalives_interval": 5, "keepalives_count": 4}


def database_settings(url: str, data_dir: Path) -> dict[str, Any]:
    """PostgreSQL at this URL, or with no URL the embedded database in this folder."""
    return _postgres(url) if url else _embedded(data_dir)


def _embedded(data_dir: Path) -> dict[str, Any]:
    return {
        "ENGINE": "rucore.database.embedded",
        "NAME": data_dir / "rucore.sqlite3",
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
    ours = [*_POSTGRES_SETTINGS, f"lock_timeout={limits.WRITE_WAIT_SECONDS.value}s"]
    options = " ".join([*(f"-c {setting}" for setting in ours), given.get("options", "")])
    return database | {"ENGINE": "rucore.database.postgres", "OPTIONS": _CONNECTION | given | {"options": options}}
