"""Django's SQLite backend, with write transactions that wait their turn."""

from django.db.backends.sqlite3 import base

from rucore.database.embedded.turns import Turns, turns_at
from rucore.database.troubles import write_wait_ran_out


class DatabaseWrapper(base.DatabaseWrapper):
    transaction_mode: str | None
    _turn: Turns | None = None

    def _start_transaction_under_autocommit(self) -> None:
        if self.transaction_mode != "DEFERRED":
            turns = turns_at(str(self.settings_dict["NAME"]))
            if not turns.take(self.settings_dict["OPTIONS"]["timeout"]):
                raise write_wait_ran_out()
            self._turn = turns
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
