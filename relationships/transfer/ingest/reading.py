"""Files to objects, a batch at a time. This needs no database, so it can run in a process of its own."""

import hashlib
import pickle
import time
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from datetime import datetime
from io import BufferedReader
from itertools import groupby
from pathlib import Path
from typing import IO, NamedTuple, cast

from relationships.transfer.ingest import bare_rels, recognition
from relationships.transfer.ingest.catalogue import Catalogue, unopened
from relationships.transfer.ingest.entries import Entry
from relationships.transfer.ingest.report import Problem
from rucore.errors import Refusal
from rucore.formats import xml
from rucore.formats.foxml import FedoraObject, read_foxml
from rucore.formats.foxml.reader import parse_large
from rucore.limits import MIB

# A path, and what reports call it.
Source = tuple[Path, str]

# A batch is one transaction of a plain ingest. These keep it short enough for other writes to wait out.
BATCH_OBJECTS = 1_000
_BATCH_ROWS = 40_000
_BATCH_BYTES = 32 * MIB
_BATCH_SECONDS = 2
# A larger FOXML file is streamed.
_WHOLE_FILE_BYTES = 4 * MIB

_TABLES = """
    CREATE TABLE seen (pid TEXT PRIMARY KEY, name TEXT, path BLOB, offset INTEGER, size INTEGER) WITHOUT ROWID;
    CREATE TABLE bare (pid TEXT, dsid TEXT, name TEXT, part BLOB, PRIMARY KEY (pid, dsid));
"""


class Found(NamedTuple):
    entry: Entry
    object: FedoraObject
    # What is odd or unreadable in it.
    problems: Sequence[Problem]


@dataclass
class Batch:
    found: list[Found] = field(default_factory=list)
    # Of files that give no object.
    problems: list[Problem] = field(default_factory=list)
    passed_over: int = 0
    # Files with an object that an earlier file had.
    repeats: int = 0
    # Files read so far, and in all; the total is 0 while they are being listed.
    done: int = 0
    total: int = 0


def read(sources: Sequence[Source], now: datetime) -> Iterator[Batch]:
    with Catalogue() as catalogue:
        yield from Reader(catalogue, now).batches(sources)


class Reader:
    def __init__(self, catalogue: Catalogue, now: datetime) -> None:
        self.catalogue, self.now = catalogue, now
        self._database = catalogue.database
        self._database.executescript(_TABLES)
        self._done = self._total = 0
        self._begin()

    def batches(self, sources: Sequence[Source]) -> Iterator[Batch]:
        """Each object once. The first file with a PID counts, but any FOXML counts above bare RELS files."""
        for _ in self._steps(sources):
            full = len(self._batch.found) + len(self._batch.problems) >= BATCH_OBJECTS
            if full or self._rows > _BATCH_ROWS or self._bytes > _BATCH_BYTES or time.monotonic() > self._due:
                yield self._ended()
                self._begin()
        yield self._ended()

    def first_with(self, pid: str) -> Entry | None:
        """The FOXML file that an object was read from."""
        row = self._database.execute("SELECT name, path, offset, size FROM seen WHERE pid = ?", [pid]).fetchone()
        return Entry(*row) if row else None

    def read_stream(self, stream: IO[bytes]) -> FedoraObject:
        """A FOXML file of any size."""
        head = stream.read(_WHOLE_FILE_BYTES)
        document = head if len(head) < _WHOLE_FILE_BYTES else parse_large(stream)
        return read_foxml(document, now=self.now, find_content=self.catalogue.find_content)

    def _begin(self) -> None:
        self._batch = Batch()
        self._rows = self._bytes = 0
        self._due = time.monotonic() + _BATCH_SECONDS

    def _ended(self) -> Batch:
        self._batch.done, self._batch.total = self._done, self._total
        return self._batch

    def _steps(self, sources: Sequence[Source]) -> Iterator[None]:
        for path, name in sources:
            yield from self.catalogue.add(path, name)
        self._batch.problems += self.catalogue.problems
        self._batch.passed_over += self.catalogue.passed_over
        self._total = self.catalogue.count()
        for entry in self.catalogue.entries():
            self._done += 1
            try:
                self._read(entry)
            except Refusal as refusal:
                self._batch.problems.append(Problem("error", entry.name, None, refusal.code, refusal.detail))
            except OSError as error:
                self._batch.problems.append(unopened(entry.name, error))
            yield
        rows = self._database.execute("SELECT pid, name, part FROM bare ORDER BY pid, dsid")
        for pid, files in groupby(rows, key=lambda row: row[0]):
            self._join_bare(pid, [(name, pickle.loads(part)) for _, name, part in files])
            yield

    def _read(self, entry: Entry) -> None:
        data, is_whole = entry.read(self.catalogue.spool, _WHOLE_FILE_BYTES, recognition.HEAD_BYTES)
        kind = recognition.kind_of(data)
        if kind == "foxml":
            self._read_foxml(entry, data if is_whole else None)
        elif kind == "rels":
            self._read_bare(entry)
        elif recognition.is_named_as_archive(entry.name):
            raise Refusal("invalid", "The file is named as an archive, but is not one. Make or copy it again.")
        elif kind is None and recognition.is_named_as_object(entry.name):
            cause = "does not begin as XML does" if data.strip() else "is empty"
            raise Refusal("invalid", f"The file {cause}. Export or copy it again.")
        else:
            self._batch.passed_over += 1

    def _read_foxml(self, entry: Entry, data: bytes | None) -> None:
        if data is None:
            with entry.open(self.catalogue.spool) as stream:
                read = self.read_stream(stream)
        else:
            read = read_foxml(data, now=self.now, find_content=self.catalogue.find_content)
        pid = read.record.pid
        if self._database.execute("INSERT OR IGNORE INTO seen VALUES (?, ?, ?, ?, ?)", (pid, *entry)).rowcount:
            self._bytes += len(data) if data else _WHOLE_FILE_BYTES
            self._keep(Found(entry, read, _problems(entry.name, read)))
        elif first := self.first_with(pid):
            self._repeat(entry.name, pid, first.name, same=self._digest(first) == self._digest(entry))

    def _read_bare(self, entry: Entry) -> None:
        with entry.open(self.catalogue.spool) as stream:
            part = bare_rels.read_bare(xml.read_whole(stream), self.now)
        if not part:
            self._batch.passed_over += 1
            return
        key = (part.record.pid, part.record.datastreams[0].dsid)
        if first := self._database.execute("SELECT name, part FROM bare WHERE pid = ? AND dsid = ?", key).fetchone():
            self._repeat(entry.name, key[0], first[0], same=pickle.loads(first[1])[:2] == part[:2])
        else:
            self._database.execute("INSERT INTO bare VALUES (?, ?, ?, ?)", (*key, entry.name, pickle.dumps(part)))
            # It is done when its object is made, after all the FOXML.
            self._done -= 1

    def _join_bare(self, pid: str, files: list[tuple[str, FedoraObject]]) -> None:
        self._done += len(files)
        if first := self.first_with(pid):
            for name, _ in files:
                self._repeat(name, pid, first.name, same=False, counted=False)
        else:
            problems = [problem for name, part in files for problem in _problems(name, part)]
            self._keep(Found(Entry(files[0][0], b""), bare_rels.joined([part for _, part in files]), problems))

    def _keep(self, found: Found) -> None:
        record = found.object.record
        self._rows += len(found.object.triples) + len(record.dc) + len(record.datastreams)
        self._batch.found.append(found)

    def _repeat(self, name: str, pid: str, first: str, *, same: bool, counted: bool = True) -> None:
        self._batch.repeats += counted
        if not same:
            detail = f"This file was not used, because {first} also has this object."
            self._batch.problems.append(Problem("warning", name, pid, "duplicate", detail))

    def _digest(self, entry: Entry) -> bytes:
        with entry.open(self.catalogue.spool) as stream:
            return hashlib.file_digest(cast(BufferedReader, stream), "sha256").digest()


def _problems(name: str, read: FedoraObject) -> Sequence[Problem]:
    record = read.record
    if not (record.unreadable or read.notes):
        return ()
    return [
        *[
            Problem("error", name, record.pid, "unreadable", f"{u.dsid} is unreadable. {u.problem}")
            for u in record.unreadable
        ],
        *[Problem("warning", name, record.pid, *note) for note in read.notes],
    ]
