"""Files to objects, a batch at a time. This needs no database, so it can run in a process of its own."""

import hashlib
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from datetime import datetime
from io import BufferedReader
from pathlib import Path
from typing import IO, NamedTuple, cast

from relationships.transfer.ingest import bare_rels, recognition
from relationships.transfer.ingest.catalogue import Catalogue, unopened
from relationships.transfer.ingest.dumps import Dump, Dumps
from relationships.transfer.ingest.entries import Entry
from relationships.transfer.ingest.ocfl_objects import OcflObjects
from relationships.transfer.ingest.packages import Claims, Package
from relationships.transfer.ingest.report import Problem
from rucore import limits
from rucore.errors import Refusal
from rucore.formats import atom, mets, xml
from rucore.formats.foxml import FedoraObject, read_foxml, versions
from rucore.formats.foxml.reader import parse_large
from rucore.formats.ocfl.inventory import INVENTORY
from rucore.limits import MIB

# A path, and what reports call it.
Source = tuple[Path, str]

# A batch is one transaction of a plain ingest. These keep it short enough for other writes to wait out.
BATCH_OBJECTS = 1_000
_BATCH_ROWS = 40_000
_BATCH_BYTES = 32 * MIB
_BATCH_SECONDS = 2
# A larger FOXML, METS or Atom file is streamed.
_WHOLE_FILE_BYTES = 4 * MIB

_TABLES = """
    CREATE TABLE seen (
        pid TEXT PRIMARY KEY, name TEXT, path BLOB, offset INTEGER, size INTEGER, kind TEXT, modified REAL
    ) WITHOUT ROWID;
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
        self._dumps, self._ocfl, self._claims = Dumps(self._database, now), OcflObjects(catalogue, now), Claims()
        self._most_xml = limits.XML_BYTES.value
        self._done = self._total = 0
        self._begin()

    def batches(self, sources: Sequence[Source]) -> Iterator[Batch]:
        """Each object once. The first file with a PID counts, but a whole object counts above loose datastreams."""
        for _ in self._steps(sources):
            full = len(self._batch.found) + len(self._batch.problems) >= BATCH_OBJECTS
            if full or self._rows > _BATCH_ROWS or self._bytes > _BATCH_BYTES or time.monotonic() > self._due:
                yield self._ended()
                self._begin()
        yield self._ended()

    def foxml_of(self, pid: str) -> Entry | None:
        """The file that an object was read from, if that was FOXML."""
        query = "SELECT name, path, offset, size FROM seen WHERE pid = ? AND kind = 'foxml'"
        row = self._database.execute(query, [pid]).fetchone()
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
        for source, entry in self.catalogue.entries():
            self._done += 1
            if not self._claims.cover(source, entry):
                with self._reporting(entry):
                    self._batch.passed_over += not self._read(source, entry)
            yield
        for pid, packages in self._ocfl.put_off():
            with self._reporting(main := next(iter(packages.values())).main):
                self._take(main, "ocfl", self._ocfl.joined(pid, packages))
            yield
        for dump in self._dumps.objects():
            self._join_dump(dump)
            yield
        self._batch.passed_over += self._dumps.strays
        self._done = self._total

    @contextmanager
    def _reporting(self, entry: Entry) -> Iterator[None]:
        try:
            yield
        except Refusal as refusal:
            self._batch.problems.append(Problem("error", entry.name, None, refusal.code, refusal.detail))
        except OSError as error:
            self._batch.problems.append(unopened(entry.name, error))

    def _read(self, source: int, entry: Entry) -> bool:
        """False for a file of another kind."""
        data, is_whole = entry.read(self.catalogue.spool, _WHOLE_FILE_BYTES, recognition.HEAD_BYTES)
        kind = recognition.kind_of(data)
        if kind == "foxml":
            document = data if is_whole else self._large(entry, versions.Sieve)
            self._take(entry, kind, read_foxml(document, now=self.now, find_content=self.catalogue.find_content))
        elif kind == "mets":
            root = xml.parse(data) if is_whole else self._large(entry, mets.Sieve)
            self._take(entry, kind, mets.read_mets(root, self.now, self.catalogue.find_content))
        elif kind == "atom":
            self._read_atom(source, entry, xml.parse(data) if is_whole else self._large(entry, atom.Sieve))
        elif kind == "rels":
            return self._read_bare(source, entry, data if is_whole else None)
        elif kind == "dc" and is_whole:
            self._dumps.add_dc(source, entry, data)
            self._done -= 1
        elif entry.file_name == INVENTORY and recognition.is_inventory(data):
            self._read_ocfl(Package(self.catalogue, source, entry), data if is_whole else None)
        else:
            _refuse_if_meant_as_object(entry, kind, data)
            return False
        self._bytes += len(data) if is_whole else _WHOLE_FILE_BYTES
        return True

    def _large(self, entry: Entry, sieve: type[versions.Sieve]) -> xml.Element:
        with entry.open(self.catalogue.spool) as stream:
            return parse_large(stream, sieve)

    def _read_atom(self, source: int, entry: Entry, feed: xml.Element) -> None:
        package, parts = Package(self.catalogue, source, entry), atom.parts_of(feed)
        if parts:
            self._claims.add(package, parts)

        def find(name: str) -> bytes | None:
            return package.read(name) if name in parts else self.catalogue.find_content(name)

        self._take(entry, "atom", atom.read_atom(feed, self.now, find))

    def _read_ocfl(self, package: Package, data: bytes | None) -> None:
        # Claimed even if the inventory is damaged, or its old versions would be loaded as loose files.
        self._claims.add(package)
        found = self._ocfl.read(package, data)
        if isinstance(found, FedoraObject):
            self._take(package.main, "ocfl", found)
        elif found is not None and not sum(self._read(package.source, entry) for entry in found):
            raise Refusal("invalid", "This OCFL object has no PID as its ID, or holds no Fedora 3 object.")

    def _take(self, entry: Entry, kind: str, read: FedoraObject) -> None:
        pid, modified = read.record.pid, read.record.modified.timestamp()
        row = (pid, *entry, kind, modified)
        if self._database.execute("INSERT OR IGNORE INTO seen VALUES (?, ?, ?, ?, ?, ?, ?)", row).rowcount:
            self._keep(Found(entry, read, _problems(entry.name, read)))
            return
        query = "SELECT name, path, offset, size, modified FROM seen WHERE pid = ?"
        *first, first_modified = self._database.execute(query, [pid]).fetchone()
        is_newer = first_modified < modified < self.now.timestamp()
        self._batch.repeats += 1
        if self._digest(Entry(*first)) != self._digest(entry):
            self._unused(entry.name, pid, first[0], " This one is newer: load it alone, as an update." * is_newer)

    def _read_bare(self, source: int, entry: Entry, data: bytes | None) -> bool:
        if data is None or len(data) > self._most_xml:
            with entry.open(self.catalogue.spool) as stream:
                data = xml.read_whole(stream)
        if part := bare_rels.read_bare(data, self.now):
            self._dumps.add_rels(source, entry, part)
            # It is done when its object is made, after all the others.
            self._done -= 1
        return bool(part)

    def _join_dump(self, dump: Dump) -> None:
        pid, used, unused = dump
        self._done += len(used) + len(unused)
        for rival, chosen in unused:
            self._batch.repeats += not _is_dc(rival.part)
            if rival.part[:2] != chosen.part[:2]:
                self._unused(rival.name, pid, chosen.name)
        rels = [document for document in used if not _is_dc(document.part)]
        if first := self._database.execute("SELECT name FROM seen WHERE pid = ?", [pid]).fetchone():
            self._batch.passed_over += len(used) - len(rels)
            for document in rels:
                self._unused(document.name, pid, first[0])
        else:
            problems = [problem for _, name, part in used for problem in _problems(name, part)]
            joined = bare_rels.joined([document.part for document in used])
            self._keep(Found(Entry((rels or used)[0].name, b""), joined, problems))

    def _keep(self, found: Found) -> None:
        record = found.object.record
        self._rows += len(found.object.triples) + len(record.dc) + len(record.datastreams)
        self._batch.found.append(found)

    def _unused(self, name: str, pid: str, used: str, advice: str = "") -> None:
        detail = f"This file was not used, because {used} also has this object.{advice}"
        self._batch.problems.append(Problem("warning", name, pid, "duplicate", detail))

    def _digest(self, entry: Entry) -> bytes:
        with entry.open(self.catalogue.spool) as stream:
            return hashlib.file_digest(cast(BufferedReader, stream), "sha256").digest()


def _refuse_if_meant_as_object(entry: Entry, kind: str | None, data: bytes) -> None:
    if recognition.is_named_as_archive(entry.name):
        raise Refusal("invalid", "The file is named as an archive, but is not one. Make or copy it again.")
    if detail := recognition.unread_format(entry.name, data):
        raise Refusal("invalid", detail)
    if kind is None and recognition.is_named_as_object(entry.name):
        cause = "does not begin as XML does" if data.strip() else "is empty"
        raise Refusal("invalid", f"The file {cause}. Export or copy it again.")


def _is_dc(part: FedoraObject) -> bool:
    return part.record.datastreams[0].dsid == "DC"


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
