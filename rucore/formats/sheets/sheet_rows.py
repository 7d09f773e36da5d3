"""The rows of a sheet, kept packed, so that a long sheet takes little memory."""

import pickle
import zlib
from collections.abc import Iterator
from typing import NamedTuple

_PACKED_TOGETHER = 1_000


class Row(NamedTuple):
    """Cells as they stand in the file, spaces and all; empty where the sheet has no such column."""

    number: int
    pid: str
    relationship: str
    related: str
    action: str
    new_relationship: str
    literal: str
    datatype: str
    language: str
    position: str
    # "misquoted", "surplus" (it has cells past the header's end), or empty.
    flaw: str = ""


class Rows:
    def __init__(self) -> None:
        self._packed: list[bytes] = []
        self._last: list[tuple[object, ...]] = []

    def append(self, cells: tuple[object, ...]) -> None:
        self._last.append(cells)
        if len(self._last) == _PACKED_TOGETHER:
            self._packed.append(zlib.compress(pickle.dumps(self._last), 1))
            self._last = []

    def __len__(self) -> int:
        return len(self._packed) * _PACKED_TOGETHER + len(self._last)

    def __iter__(self) -> Iterator[Row]:
        for packed in self._packed:
            yield from map(Row._make, pickle.loads(zlib.decompress(packed)))
        yield from map(Row._make, self._last)
