"""A queue for SQLite's writers.

SQLite has none: a writer that finds the database locked sleeps for ever longer, so under load an unlucky one
waits for seconds while newcomers pass it. Here writers sleep in the kernel and are woken in turn. This only
orders them; SQLite's own lock is what keeps them apart.
"""

import fcntl
import os
import threading
import time
from concurrent.futures import Future, InvalidStateError
from contextlib import suppress
from pathlib import Path

from rucore.database.writers import Holder

# Two bytes of the lock file. The process that is next holds the first while it waits for the second, so one
# that writes in a loop cannot take turn after turn.
_NEXT, _WRITING = 0, 1
# The file's content is one line of this length: when the turn was taken, and by whom.
_SIGNATURE_BYTES = 128


class Turns:
    """One to a process and database, because a lock on a file belongs to the whole process."""

    def __init__(self, path: Path) -> None:
        self._file = os.open(path, os.O_RDWR | os.O_CREAT, 0o600)
        self._threads = threading.Lock()

    def take(self, seconds: float) -> bool:
        """Wait for a turn, which must then be given back. False if none came in time."""
        deadline = time.monotonic() + seconds
        if not self._threads.acquire(timeout=seconds):
            return False
        try:
            self._lock_file(fcntl.LOCK_EX | fcntl.LOCK_NB)
        except OSError:
            return self._wait(deadline - time.monotonic())
        return True

    def sign(self, name: str) -> None:
        self._write(f"{time.time():.1f} {name}")

    def holder(self) -> Holder | None:
        since, _, name = os.pread(self._file, _SIGNATURE_BYTES, 0).decode(errors="ignore").strip().partition(" ")
        return Holder(name, time.time() - float(since)) if since.replace(".", "", 1).isdecimal() else None

    def _write(self, line: str) -> None:
        with suppress(OSError):
            os.pwrite(self._file, line.encode(errors="replace").ljust(_SIGNATURE_BYTES)[:_SIGNATURE_BYTES], 0)

    def give_back(self) -> None:
        self._write("")
        fcntl.lockf(self._file, fcntl.LOCK_UN, 1, _WRITING)
        self._threads.release()

    def _lock_file(self, how: int) -> None:
        fcntl.lockf(self._file, how, 1, _NEXT)
        try:
            fcntl.lockf(self._file, how, 1, _WRITING)
        finally:
            fcntl.lockf(self._file, fcntl.LOCK_UN, 1, _NEXT)

    def _wait(self, seconds: float) -> bool:
        # Waiting for a file's lock cannot time out, so a thread does it, and passes on a turn that comes too late.
        turn: Future[None] = Future()

        def wait_for_file() -> None:
            self._lock_file(fcntl.LOCK_EX)
            try:
                turn.set_result(None)
            except InvalidStateError:
                self.give_back()

        try:
            threading.Thread(target=wait_for_file, daemon=True).start()
            turn.result(seconds)
        except TimeoutError:
            return not turn.cancel()
        except BaseException:
            if not turn.cancel():
                self.give_back()
            raise
        return True


_by_database: dict[str, Turns] = {}
_opening = threading.Lock()
os.register_at_fork(after_in_child=_by_database.clear)


def turns_at(database: str) -> Turns:
    with _opening:
        if database not in _by_database:
            _by_database[database] = Turns(Path(database).with_name("writers.lock"))
        return _by_database[database]
