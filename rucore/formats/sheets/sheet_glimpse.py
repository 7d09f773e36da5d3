"""What a sheet's columns hold, for asking its user which is which."""

import re
from collections.abc import Iterable
from typing import NamedTuple

_SAMPLED = 12
_LONGEST_SAMPLE = 200
_MOST_COLUMNS = 300
# A time of day has a colon too, but no letter.
_PID = r"""\s*['<]?(?:info:fedora/)?(?=[\d.-]*[A-Za-z])[A-Za-z0-9.-]+:[\w.~%-]+(?:[/|;,>]|\s*$|\s+\S+:)"""
_REFERENCE = re.compile(rf"{_PID}|\s*<?https?://\S")
_PID_OR_ITS_ADDRESS = re.compile(rf"{_PID}|\s*<?https?://[^/\s]+/\S*(?::|%3[Aa]|%253[Aa])")


class Column(NamedTuple):
    heading: str
    # Its first filled cells.
    samples: list[str]

    def mostly(self, fits: "re.Pattern[str]") -> bool:
        return 2 * sum(1 for cell in self.samples if fits.match(cell)) >= len(self.samples) > 0

    @property
    def names_objects(self) -> bool:
        return self.mostly(_REFERENCE)

    @property
    def has_a_pid(self) -> bool:
        return any(map(_PID_OR_ITS_ADDRESS.match, self.samples))


class Glimpse:
    def __init__(self, header_row: int, headings: list[str]) -> None:
        # 0 if the sheet has no header.
        self.header_row = header_row
        self.worksheet = ""
        self.columns = [Column(heading.strip()[:_LONGEST_SAMPLE], []) for heading in headings[:_MOST_COLUMNS]]
        self.width = len(headings)
        self._open = list(enumerate(self.columns))

    def take(self, cells: list[str]) -> None:
        for place, column in self._open:
            if place < len(cells) and (cell := cells[place].strip()):
                column.samples.append(cell[:_LONGEST_SAMPLE])
                if len(column.samples) == _SAMPLED:
                    self._open = [other for other in self._open if other[0] != place]


def likely_header(rows: Iterable[tuple[int, list[str]]]) -> tuple[int, list[str]]:
    """The row above the first that names an object, else the first of the fullest. Row 0 if there is none above."""
    tabular = [(number, cells) for number, cells in rows if _filled(cells) > 1]
    width = max((len(cells) for _, cells in tabular), default=0)
    for index, (_, cells) in enumerate(tabular):
        if any(map(_REFERENCE.match, cells)):
            above = max(tabular[:index], key=lambda row: _filled(row[1]), default=None)
            return above or (0, [""] * width)
    return max(tabular, key=lambda row: _filled(row[1]), default=(0, []))


def _filled(cells: list[str]) -> int:
    return sum(1 for cell in cells if cell.strip())
