"""Telling a database in trouble from a fault of ours, which Django raises as the same classes of error."""

import errno
import sqlite3

from django.db import Error, InterfaceError, OperationalError

from rucore import limits
from rucore.database import writers

_FULL = "The database's disk is full. Nothing was changed; free some space and try again."
_AWAY = "The database is not answering. Try again shortly; if this lasts, tell an admin."
_DISK = "The database's file cannot be read or written. An admin should check its disk for space and permissions."
_DAMAGED = "The database's file is damaged. An admin should restore the last backup into a new data folder."
_LOCKED = (
    "This write waited for its turn for {wait.value} seconds ({wait.setting}). Nothing was changed; try again shortly."
)

_BY_SQLITE_CODE = {
    sqlite3.SQLITE_BUSY: _LOCKED,
    sqlite3.SQLITE_LOCKED: _LOCKED,
    sqlite3.SQLITE_FULL: _FULL,
    sqlite3.SQLITE_IOERR: _DISK,
    sqlite3.SQLITE_CANTOPEN: _DISK,
    sqlite3.SQLITE_READONLY: _DISK,
    sqlite3.SQLITE_CORRUPT: _DAMAGED,
    sqlite3.SQLITE_NOTADB: _DAMAGED,
    sqlite3.SQLITE_PROTOCOL: _AWAY,
    sqlite3.SQLITE_NOMEM: _AWAY,
    sqlite3.SQLITE_INTERRUPT: _AWAY,
}
_BY_SQLSTATE = {
    "55P03": _LOCKED,
    "53100": _FULL,
    "25006": "The database is read-only, as a standby is. Try again shortly; if this lasts, tell an admin.",
}


def trouble_of(error: BaseException) -> str | None:
    """What to tell the user, if the error comes from the state of the database or its disk."""
    if isinstance(error, OSError) and error.errno in (errno.ENOSPC, errno.EDQUOT):
        return "The server's disk is full. Free some space and try again."
    if not isinstance(error, Error):
        return None
    if code := getattr(error.__cause__, "sqlite_errorcode", None):
        # The higher bytes only say which kind of busy, or of I/O error.
        trouble = _BY_SQLITE_CODE.get(code & 0xFF)
    else:
        general = _AWAY if isinstance(error, OperationalError | InterfaceError) else None
        trouble = _BY_SQLSTATE.get(getattr(error.__cause__, "sqlstate", ""), general)
    return locked_out() if trouble == _LOCKED else trouble


def locked_out() -> str:
    """What to tell a write whose turn did not come."""
    return f"{_LOCKED.format(wait=limits.WRITE_WAIT_SECONDS)} {writers.report_holder()}".strip()


def write_wait_ran_out() -> OperationalError:
    """The error that SQLite gives for its own lock, for a wait that ran out before it was asked."""
    cause = sqlite3.OperationalError("database is locked")
    cause.sqlite_errorcode = sqlite3.SQLITE_BUSY
    error = OperationalError(*cause.args)
    error.__cause__ = cause
    return error
