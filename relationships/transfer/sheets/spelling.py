"""Rewriting a sheet's rows so that each names one object at each end, by its PID."""

from collections.abc import Iterator
from itertools import product
from typing import NamedTuple

from relationships.transfer.sheets import naming
from relationships.transfer.sheets.naming import Names
from relationships.transfer.sheets.rows import RowReader, as_written
from relationships.writes import links
from relationships.writes.edit import Edit
from rucore import limits
from rucore.errors import Refusal, quoted
from rucore.formats.identifiers import normal_pid
from rucore.formats.namespaces import FEDORA, MODEL
from rucore.formats.sheets.sheet_rows import Row


class Spelt(NamedTuple):
    row: Row
    doubts: tuple[str, ...] = ()
    refusal: Refusal | None = None


class Speller:
    """A cell that can be taken as it stands always is, so that a sheet which applied before means the same."""

    def __init__(self, edit: Edit, reader: RowReader) -> None:
        self._edit, self._reader = edit, reader
        self._links = 0
        self._told_of_identifiers = False

    def spell(self, rows: list[Row]) -> Iterator[Spelt]:
        cells = {cell: as_written(cell) for row in rows for cell in (row.pid, row.related)}
        pids = {cell: pid for cell, text in cells.items() if (pid := normal_pid(text))}
        self._edit.prefetch(pids=pids.values())
        odd = {
            cell: text for cell, text in cells.items() if text and not (cell in pids and self._edit.summary(pids[cell]))
        }
        parts = {cell: naming.pieces(text) for cell, text in odd.items()}
        listed = {piece for pieces in parts.values() for piece in pieces}
        self._edit.prefetch(pids=filter(None, map(normal_pid, listed)))
        names = Names(self._edit, {*odd.values(), *listed})
        lists = {cell: some for cell, some in parts.items() if some != [odd[cell]] and names.are_names(odd[cell], some)}
        for row in rows:
            if row.flaw == "misquoted" or not (row.pid in odd or row.related in odd):
                yield Spelt(row)
                continue
            subjects, targets = (lists.get(cell, [cell]) for cell in (row.pid, row.related))
            self._links += len(subjects) * len(targets)
            limits.SHEET_ROWS.check(self._links)
            for subject, target in product(subjects, targets):
                yield self._one(row._replace(pid=subject, related=target), names)

    def _one(self, row: Row, names: Names) -> Spelt:
        doubts: list[str] = []
        try:
            row = row._replace(pid=self._subject(row, names, doubts))
            return Spelt(row._replace(related=self._target(row, names, doubts)), tuple(doubts))
        except Refusal as refusal:
            return Spelt(row, refusal=refusal)

    def _subject(self, row: Row, names: Names, doubts: list[str]) -> str:
        text = as_written(row.pid)
        if self._is_stored(text) or not (pid := names.find(text)):
            return row.pid
        return self._read_as(text, pid, doubts)

    def _target(self, row: Row, names: Names, doubts: list[str]) -> str:
        text = as_written(row.related)
        if not text or self._is_stored(text):
            return row.related
        structural, outside = self._reader.is_structural(row), naming.is_outside_target(text)
        if outside and not structural:
            if len(names.holders(text)) < 2 and (pid := names.find(text)):
                doubts.append(f"{quoted(text, 200)} is kept as an outside address. To link to {pid}, write that PID.")
            return row.related
        if (outside or naming.is_node(text)) and (names.holders(text) or outside) and self._stands(row):
            return row.related
        if pid := names.find(text):
            return self._read_as(text, pid, doubts)
        if outside:
            doubts.append(f"{quoted(text, 200)} is no object's address here, so it is kept as an outside address.")
        return row.related

    def _is_stored(self, text: str) -> bool:
        pid = normal_pid(text.removeprefix(FEDORA).partition("/")[0])
        return bool(pid and naming.is_node(text) and self._edit.summary(pid))

    def _stands(self, row: Row) -> bool:
        """Whether the row as written names a link that exists, or an object that need not be here."""
        if self._reader.is_placement(row):
            return False
        request = self._reader.read(row)
        removes = request.operation.action == "delete" and not naming.is_outside_target(as_written(row.related))
        term = self._edit.registry.by_uri.get(request.operation.predicate)
        may_be_absent = bool(term and (term.absent_ok or term.uri.startswith(MODEL)))
        return removes or may_be_absent or any(links.exists(self._edit, link) for link in request.spellings)

    def _read_as(self, text: str, pid: str, doubts: list[str]) -> str:
        if naming.is_address(text):
            doubts.append(f"{quoted(text, 200)} is the address of {pid}, and is read as that object.")
        elif normal_pid(text) or not self._told_of_identifiers:
            doubts.append(
                f"{quoted(text)} is read as {pid}, the one object with that dc:identifier, as are others like it."
            )
            self._told_of_identifiers = True
        return pid
