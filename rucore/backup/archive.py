"""The backup file: gzip, with one JSON value on each line.

    {"format": "rucore-backup-1", "made": TIME, "migrations": [[APP, NAME], …]}
    {"table": NAME, "columns": [NAME, …], "rows": [[VALUE, …], …]}      any number of these
    {"counts": {TABLE: ROWS, …}}

gzip's checksum shows damage, and the last line shows that nothing is missing.
"""

import gzip
import json
import os
import tempfile
import zlib
from collections import Counter
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import IO, Any, NamedTuple

from django.utils import timezone

from rucore import limits
from rucore.backup.tables import Row, as_json
from rucore.database.opening import RETIRED_APPS
from rucore.errors import Refusal

FORMAT = "rucore-backup-1"
# A batch is split until its line is short, so that long literals do not add up to a line that fills the memory.
_USUAL_LINE = 4 * limits.MIB
_DAMAGE = (gzip.BadGzipFile, zlib.error, EOFError, ValueError, RecursionError)

Migration = tuple[str, str]


class Batch(NamedTuple):
    table: str
    columns: list[str]
    rows: list[Row]


def write(path: Path, migrations: Iterable[Migration], batches: Iterable[Batch]) -> Counter[str]:
    """Write the file whole or not at all, readable only by its owner. Returns the rows of each table."""
    counts: Counter[str] = Counter()
    with tempfile.TemporaryDirectory(prefix=f".{path.name[:100]}.", dir=path.parent) as folder:
        draft = Path(folder, "draft")
        draft.touch(0o600)
        with draft.open("wb") as file:
            with gzip.GzipFile("", "wb", compresslevel=3, fileobj=file) as packed:
                packed.write(_line({"format": FORMAT, "made": timezone.now(), "migrations": sorted(migrations)}))
                for batch in batches:
                    packed.writelines(_lines(batch))
                    counts[batch.table] += len(batch.rows)
                packed.write(_line({"counts": counts}))
            file.flush()
            os.fsync(file.fileno())
        draft.replace(path)
    return counts


def _line(value: Any) -> bytes:
    return json.dumps(value, separators=(",", ":"), default=as_json).encode() + b"\n"


def _lines(batch: Batch) -> Iterator[bytes]:
    line = _line(batch._asdict())
    if len(line) <= _USUAL_LINE or len(batch.rows) == 1:
        yield line
        return
    del line
    half = len(batch.rows) // 2
    yield from _lines(batch._replace(rows=batch.rows[:half]))
    yield from _lines(batch._replace(rows=batch.rows[half:]))


class Reader:
    def __init__(self, path: Path, file: IO[bytes]) -> None:
        self._path = path
        self._packed = gzip.GzipFile(fileobj=file)
        self.counts: Counter[str] = Counter()
        try:
            head = json.loads(self._packed.readline(_USUAL_LINE))
            kind, self.made = head["format"], str(head.get("made", ""))
            listed = head["migrations"] if kind == FORMAT else []
            self.migrations = {(str(app), str(name)) for app, name in listed if app not in RETIRED_APPS}
        except (*_DAMAGE, KeyError, TypeError):
            raise Refusal("invalid", f"{path} is not a backup. Give a file that `rucore backup` made.") from None
        if kind != FORMAT:
            raise self.too_new()

    def batches(self) -> Iterator[Batch]:
        try:
            while "counts" not in (value := json.loads(self._next_line())):
                batch = Batch(**value)
                self.counts[batch.table] += len(batch.rows)
                yield batch
            # Reading to the end makes gzip compare its checksum.
            if value["counts"] != self.counts or self._packed.read(1):
                raise self.damaged()
        except (*_DAMAGE, TypeError):
            raise self.damaged() from None

    def _next_line(self) -> bytes:
        # The longest row is the raw text of a datastream that came in one upload.
        return self._packed.readline(limits.UPLOAD_BYTES.value + _USUAL_LINE)

    def damaged(self) -> Refusal:
        return Refusal("invalid", f"{self._path} is damaged or cut short. Nothing was changed; try another copy.")

    def too_new(self) -> Refusal:
        return Refusal("invalid", f"{self._path} was made by a newer release. Install that release to restore it.")
