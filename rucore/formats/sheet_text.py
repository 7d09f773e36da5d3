"""The rows of a CSV or TSV file, numbered as a spreadsheet program shows them."""

import csv
import io
import re
from collections import deque
from collections.abc import Iterator

SEPARATORS = ",;\t|"

# Excel obeys this first line and does not show it.
_SEPARATOR_LINE = re.compile(r'\s*?"?sep *= ?([^\r\n])"?[,;\t| ]*(?:\r\n|\r|\n)', re.IGNORECASE)

# The default is shorter than a literal may be.
csv.field_size_limit(2**31 - 1)


class Misquoted(list[str]):
    """A row whose quotation marks leave its cells in doubt."""


def split_separator_line(text: str) -> tuple[str, str]:
    """The separators worth trying, the likeliest first, and the rest of the text."""
    text = text.rstrip("\0\x1a")
    found = _SEPARATOR_LINE.match(text)
    return (found[1].strip('"') + SEPARATORS, text[found.end() :]) if found else (SEPARATORS, text)


def text_rows(text: str, separator: str, *, padded: bool) -> Iterator[list[str]]:
    """With `padded`, spaces after a separator are no part of the next cell."""
    lines = _Lines(text)
    reader = csv.reader(lines, delimiter=separator, strict=True, skipinitialspace=padded)
    while True:
        lines.taken.clear()
        try:
            yield next(reader)
        except StopIteration:
            return
        except csv.Error:
            # One stray mark must not swallow the rows after it.
            first, *rest = lines.taken
            lines.waiting.extendleft(reversed(rest))
            yield _loosely(first.rstrip("\r\n"), separator)


def _loosely(line: str, separator: str) -> list[str]:
    """A line that is not strict CSV: spaces follow a closing mark, or its marks are just text."""
    tight = re.sub(f'"[ \xa0]+(?={re.escape(separator)}|$)', '"', line)
    try:
        return next(csv.reader([tight], delimiter=separator, strict=True, skipinitialspace=True))
    except csv.Error:
        cells = line.split(separator)
    paired = all(cell.count('"') % 2 == 0 for cell in cells)
    return cells if paired or separator == "\t" else Misquoted(cells)


class _Lines:
    """Lines, of which those just taken can be put back."""

    def __init__(self, text: str) -> None:
        self._source = io.StringIO(text, newline="")
        self.waiting: deque[str] = deque()
        self.taken: list[str] = []

    def __iter__(self) -> "_Lines":
        return self

    def __next__(self) -> str:
        line = self.waiting.popleft() if self.waiting else next(self._source)
        self.taken.append(line)
        return line
