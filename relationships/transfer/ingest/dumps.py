"""Objects whose datastreams were dumped as loose files, as in a bag. They are put together once all are listed."""

import pickle
import re
import sqlite3
from collections.abc import Iterator
from datetime import datetime
from itertools import groupby
from typing import NamedTuple

from relationships.transfer.ingest import bare_rels
from relationships.transfer.ingest.entries import Entry
from rucore.errors import Refusal
from rucore.formats.foxml import FedoraObject, Note, read_dc
from rucore.formats.identifiers import normal_pid
from rucore.formats.namespaces import FEDORA
from rucore.formats.records import DcValue

_TABLES = """
    CREATE TABLE bare (pid TEXT, dsid TEXT, source INTEGER, name TEXT, stem TEXT, folder TEXT, part BLOB);
    CREATE TABLE loose_dc (source INTEGER, name TEXT, stem TEXT, folder TEXT, reading BLOB);
    CREATE TABLE match (pid TEXT, sureness INTEGER, dc INTEGER);
"""
_INDEXES = ("bare (pid)", "bare (stem, pid)", "bare (folder, pid)", "match (pid, sureness)")
# A datastream's ID in a path, with any version number after it.
_DSID = re.compile(r"(?<![a-z])(?:rels[-_ ]?(?:ext|int)|dc)(?![a-z])(?:\d*\.\d+)?", re.IGNORECASE)
_SUFFIX = re.compile(r"\.[a-z+]+$", re.IGNORECASE)
_NUMBER = re.compile(r"[0-9]{1,30}")


class Document(NamedTuple):
    source: int
    name: str
    part: FedoraObject


class Dump(NamedTuple):
    pid: str
    # One for each datastream, with any Dublin Core first.
    used: list[Document]
    # Each with the one that was used in its place.
    unused: list[tuple[Document, Document]]


class Dumps:
    def __init__(self, database: sqlite3.Connection, now: datetime) -> None:
        self._database, self._now = database, now
        database.executescript(_TABLES)
        # Dublin Core files that belong to no object.
        self.strays = 0

    def add_rels(self, source: int, entry: Entry, part: FedoraObject) -> None:
        row = (part.record.pid, part.record.datastreams[0].dsid, source, *_names(entry), pickle.dumps(part))
        self._database.execute("INSERT INTO bare VALUES (?, ?, ?, ?, ?, ?, ?)", row)

    def add_dc(self, source: int, entry: Entry, data: bytes) -> None:
        reading: object
        try:
            reading = [tuple(value) for value in read_dc(data)]
        except Refusal as refusal:
            reading = refusal.detail
        self._database.execute(
            "INSERT INTO loose_dc VALUES (?, ?, ?, ?, ?)", (source, *_names(entry), pickle.dumps(reading))
        )

    def objects(self) -> Iterator[Dump]:
        for number, index in enumerate(_INDEXES):
            self._database.execute(f"CREATE INDEX dump_{number} ON {index}")
        for number, *row in self._database.execute("SELECT rowid, name, stem, folder, reading FROM loose_dc"):
            self._match(number, *row)
        rows = self._database.execute(
            "SELECT pid, dsid, source, name, part, rowid AS place FROM bare UNION ALL "
            "SELECT m.pid, 'DC', source, name, reading, d.rowid FROM match m JOIN loose_dc d ON d.rowid = m.dc "
            "WHERE sureness = (SELECT MAX(sureness) FROM match WHERE pid = m.pid) ORDER BY 1, 2, 6"
        )
        for pid, files in groupby(rows, key=lambda row: row[0]):
            dump = Dump(pid, [], [])
            for dsid, same in groupby(files, key=lambda row: row[1]):
                rivals = [Document(source, name, self._part(pid, dsid, part)) for _, _, source, name, part, _ in same]
                dump.used.append(chosen := _current(rivals))
                dump.unused.extend((rival, chosen) for rival in rivals if rival is not chosen)
            yield dump

    def _match(self, number: int, name: str, stem: str, folder: str, reading: bytes) -> None:
        """By its name, which is a RELS file's but for the ID; by the PID in it; or by being beside one object only."""
        values = pickle.loads(reading)
        given = [] if isinstance(values, str) else [value for element, value, _ in values if element == "identifier"]
        pids = {pid for text in given if (pid := normal_pid(text.removeprefix(FEDORA)))}
        in_path = {pid for pid in pids if _is_named_for(name, pid)}
        guesses = (
            (3, lambda: self._pids("stem", stem)),
            (2, lambda: in_path or {pid for pid in pids if self._pids("pid", pid)}),
            (1, lambda: {pid for pid in self._pids("folder", folder) if not _names_another(pids, pid)}),
        )
        for sureness, guess in guesses:
            if len(found := guess()) == 1 and (sureness > 1 or len(self._pids("folder", folder)) == 1):
                self._database.execute("INSERT INTO match VALUES (?, ?, ?)", (found.pop(), sureness, number))
                return
        self.strays += 1

    def _pids(self, column: str, value: str) -> set[str]:
        """At most two, which is enough to tell that there are several."""
        query = f"SELECT DISTINCT pid FROM bare WHERE {column} = ? LIMIT 2"
        return {pid for (pid,) in self._database.execute(query, [value])}

    def _part(self, pid: str, dsid: str, stored: bytes) -> FedoraObject:
        part = pickle.loads(stored)
        if dsid != "DC":
            return part  # type: ignore[no-any-return]
        if isinstance(part, str):
            note = Note("dc-unread", f"The Dublin Core could not be read. {part}")
            return bare_rels.described(pid, (), self._now)._replace(notes=[note])
        return bare_rels.described(pid, tuple(map(DcValue._make, part)), self._now)


def _names(entry: Entry) -> tuple[str, str, str]:
    return entry.name, _DSID.sub("*", _SUFFIX.sub("", entry.name)), entry.folder


def _is_named_for(name: str, pid: str) -> bool:
    """Whether the path calls it the DC of this PID, as `islandora_7_DC.xml` and `Bag-islandora_7/data/DC.xml` do."""
    namespace, _, local = pid.partition(":")
    path = name.replace("%3A", ":")
    places = (path.partition(f"{namespace}{colon}{local}") for colon in "_:-")
    return bool(_DSID.search(name)) and any(found and not after[:1].isalnum() for _, found, after in places)


def _names_another(pids: set[str], pid: str) -> bool:
    return pid not in pids and any(other.partition(":")[0] == pid.partition(":")[0] for other in pids)


def _current(rivals: list[Document]) -> Document:
    """The first, or where names differ from its name only in numbers, as versions do, the highest."""
    first = rivals[0]
    if len(rivals) == 1 or not _DSID.search(first.name):
        return first

    def is_version(rival: Document) -> bool:
        # Between folders that were named one by one, the order given decides.
        is_near = rival.source == first.source or rival.name.rpartition("/")[0] == first.name.rpartition("/")[0]
        return is_near and _unnumbered(rival.name) == _unnumbered(first.name)

    return max(filter(is_version, rivals), key=lambda rival: _numbers(rival.name))


def _unnumbered(name: str) -> str:
    return _NUMBER.sub("", name)


def _numbers(name: str) -> list[int]:
    """Fedora calls a first version DC1.0 or RELS-EXT1.0, and the second DC.1."""
    return [int(number) for number in _NUMBER.findall(re.sub(r"(DC|RELS-EXT|RELS-INT)1\.", r"\1.", name))]
