"""Django's SQLite backend, with write transactions that wait their turn."""

import time

from django.db.backends.sqlite3 import base

from rucore.database import writers
from rucore.database.embedded.turns import Turns, turns_at
from rucore.database.troubles import write_wait_ran_out


class DatabaseWrapper(base.DatabaseWrapper):
    transaction_mode: str | None
    _turn: Turns | None = None
    _name = ""
    _most_wait: float | None = None

    def introduce(self, name: str) -> None:
        self._name = name

    def wait_at_most(self, seconds: float) -> None:
        self._most_wait = seconds

    def holder(self) -> writers.Holder | None:
        return self._turns().holder()

    def _turns(self) -> Turns:
        return turns_at(str(self.settings_dict["NAME"]))

    def _start_transaction_under_autocommit(self) -> None:
        if self.transaction_mode != "DEFERRED":
            turns, start = self._turns(), time.monotonic()
            taken = turns.take(self._most_wait or self.settings_dict["OPTIONS"]["timeout"])
            if taken:
                self._turn = turns
                turns.sign(self._name)
            writers.note_wait(time.monotonic() - start)
            if not taken:
                raise write_wait_ran_out()
        try:
            super()._start_transaction_under_autocommit()  # type: ignore[misc]
        except BaseException:
            self._end_turn()
            raise

    def _commit(self) -> None:
        try:
            super()._commit()  # type: ignore[misc]
        finally:
            self._end_turn()

    def _rollback(self) -> None:
        try:
            super()._rollback()  # type: ignore[misc]
        finally:
            self._end_turn()

    def _close(self) -> None:
        try:
            super()._close()  # type: ignore[misc]
        finally:
            self._end_turn()

    def _end_turn(self) -> None:
        turn, self._turn = self._turn, None
        if turn:
            turn.give_back()
