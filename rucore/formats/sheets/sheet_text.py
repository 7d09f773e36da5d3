"""The rows of a CSV or TSV file, numbered as a spreadsheet program shows them."""

import csv
import re
from collections.abc import Iterator

SEPARATORS = ",;\t|"

# Excel obeys this first line and does not show it.
_SEPARATOR_LINE = re.compile(r'\s*?"?sep *= ?([^\r\n])"?[,;\t| ]*(?:\r\n|\r|\n)', re.IGNORECASE)
_LINE = re.compile(r"[^\r\n]*(?:\r\n?|\n)|[^\r\n]+")
_PID_CELL = re.compile(r"\s*(?:info:fedora/)?[\w.-]+:[\w.~%-]+\s*")

# The default is shorter than a literal may be.
csv.field_size_limit(2**31 - 1)


class Misquoted(list[str]):
    """A row whose quotation marks leave its cells in doubt."""


class Swallowing(list[str]):
    """A row with a quoted cell whose later lines look like rows, as when two stray marks pair up."""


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
            cells = next(reader)
        except StopIteration:
            return
        except csv.Error:
            # One stray mark must not swallow the rows after it. The last of them may open a cell of its own.
            if len(lines.taken) > 1:
                lines.put_back_last()
            yield from (_alone(line.rstrip("\r\n"), separator, padded) for line in lines.taken)
        else:
            swallows = any(_looks_like_a_row(line, separator) for line in lines.taken[1:])
            yield Swallowing(cells) if swallows else cells


def _looks_like_a_row(line: str, separator: str) -> bool:
    cells = line.partition('"')[0].split(separator)
    return len(cells) > 2 and any(map(_PID_CELL.fullmatch, cells))


def _alone(line: str, separator: str, padded: bool) -> list[str]:
    """A line as a row, even if it is not strict CSV: spaces follow a closing mark, or its marks are just text."""
    tight = re.sub(f'"[ \xa0]+(?={re.escape(separator)}|$)', '"', line)
    try:
        return next(csv.reader([tight], delimiter=separator, strict=True, skipinitialspace=padded or tight != line))
    except csv.Error:
        cells = line.split(separator)
    paired = all(cell.count('"') % 2 == 0 for cell in cells)
    return cells if paired or separator == "\t" else Misquoted(cells)


class _Lines:
    """Lines, with a note of those just taken."""

    def __init__(self, text: str) -> None:
        self._source = _LINE.finditer(text)
        self._waiting: list[str] = []
        self.taken: list[str] = []

    def __iter__(self) -> "_Lines":
        return self

    def __next__(self) -> str:
        line = self._waiting.pop() if self._waiting else next(self._source)[0]
        self.taken.append(line)
        return line

    def put_back_last(self) -> None:
        self._waiting.append(self.taken.pop())
