"""Every file under the given paths, listed before any is read, since an object's content may come after it.

The list is in a scratch database and archives unpack into one scratch file, so that a million files need no more
memory than ten. Neither has a name, so not even a killed process leaves anything behind.
"""

import os
import sqlite3
import stat
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager
from pathlib import Path
from typing import IO

from relationships.transfer.ingest import archives, recognition
from relationships.transfer.ingest.entries import Entry, printable
from relationships.transfer.ingest.recognition import HEAD_BYTES, SKIPPED_FOLDERS
from relationships.transfer.ingest.report import Problem
from rucore import limits
from rucore.errors import Refusal
from rucore.formats import xml
from rucore.formats.foxml.versions import READ
from rucore.formats.ocfl.inventory import INVENTORY

_TABLES = """
    PRAGMA journal_mode = OFF;
    PRAGMA cache_size = -16000;
    CREATE TABLE file (source INTEGER, name TEXT, path BLOB, offset INTEGER, size INTEGER, content TEXT);
    CREATE INDEX file_content ON file (content, name) WHERE content IS NOT NULL;
    CREATE INDEX file_unpacked ON file (name) WHERE path = x'';
"""
_MOST_NESTED_ARCHIVES = 3


class Catalogue(ExitStack):
    def __init__(self) -> None:
        super().__init__()
        self.enter_context(_naming_scratch_trouble())
        self.database = self.enter_context(closing(sqlite3.connect("")))
        self.database.executescript(_TABLES)
        self.database.create_function("reading_order", 1, recognition.reading_order)
        self.spool = self.enter_context(tempfile.TemporaryFile())  # noqa: SIM115
        self.problems: list[Problem] = []
        # Files that hold no object, managed content included.
        self.passed_over = 0
        self._sources = 0

    def add(self, path: Path, name: str) -> Iterator[None]:
        """List a file, folder or archive. Yields for each file, so that the caller can show progress or stop."""
        self._sources += 1
        entry = Entry(printable(name), os.fsencode(path))
        try:
            mode = path.stat().st_mode
            if stat.S_ISDIR(mode):
                yield from self._add_folder(entry, ())
            elif stat.S_ISREG(mode):
                yield from self._add_file(entry, may_be_archive=True)
            else:
                self._fail(entry.name, "This is neither a file nor a folder. Save it as a file first.")
        except OSError as error:
            self.problems.append(unopened(entry.name, error))

    def count(self) -> int:
        return int(self.database.execute("SELECT COUNT(*) FROM file WHERE content IS NULL").fetchone()[0])

    def entries(self) -> Iterator[tuple[int, Entry]]:
        """What may hold an object, with the number of its path: those in the order given, and their files by name."""
        query = (
            "SELECT source, name, path, offset, size FROM file WHERE content IS NULL "
            "ORDER BY source, reading_order(name)"
        )
        return ((source, Entry(*rest)) for source, *rest in self.database.execute(query))

    def unpacked(self, source: int, name: str) -> Entry | None:
        query = "SELECT name, path, offset, size FROM file WHERE name = ? AND source = ? AND path = x''"
        row = self.database.execute(query, [name, source]).fetchone()
        return Entry(*row) if row else None

    def content_of(self, pid: str) -> list[Entry]:
        """The files of all an object's managed DC and RELS versions. A comma follows a plus in byte order."""
        query = "SELECT name, path, offset, size FROM file WHERE content > ? AND content < ?"
        return [Entry(*row) for row in self.database.execute(query, [f"{pid}+", f"{pid},"])]

    def find_content(self, name: str) -> bytes | None:
        """A managed DC or RELS version. A legacy store may have two files for it, and then the later counts."""
        query = "SELECT name, path, offset, size FROM file WHERE content = ? ORDER BY name DESC LIMIT 1"
        if not (row := self.database.execute(query, [name]).fetchone()):
            return None
        entry = Entry(*row)
        try:
            with entry.open(self.spool) as stream:
                return xml.read_whole(stream)
        except OSError as error:
            raise Refusal("not-found", f"Its content, {entry.name}, cannot be opened: {error.strerror}.") from None

    def _fail(self, name: str, detail: str, code: str = "invalid") -> None:
        self.problems.append(Problem("error", name, None, code, detail))

    def _add_folder(self, folder: Entry, above: tuple[tuple[int, int], ...]) -> Iterator[None]:
        status = os.stat(folder.path)  # noqa: PTH116
        identity = (status.st_dev, status.st_ino)
        if identity in above:
            return
        prefix = folder.name.removesuffix("/") + "/" if folder.name not in ("", ".") else ""
        inventory = Entry(prefix + INVENTORY, b"%s/%s" % (folder.path, INVENTORY.encode()))
        # An OCFL object's files are found through its inventory.
        if os.path.isfile(inventory.path) and recognition.is_inventory(inventory.read(self.spool, 0, HEAD_BYTES)[0]):  # noqa: PTH113
            self._list(inventory, None)
            yield
            return
        with os.scandir(folder.path) as listing:
            for item in listing:
                name = printable(os.fsdecode(item.name))
                entry = Entry(prefix + name, item.path)
                try:
                    if item.is_file():
                        yield from self._add_file(entry, may_be_archive=recognition.is_named_as_archive(name))
                    elif not item.is_dir():
                        item.stat()  # Raises for a link that leads nowhere.
                        self.passed_over += 1
                    elif name not in SKIPPED_FOLDERS:
                        yield from self._add_folder(entry, (*above, identity))
                except OSError as error:
                    self.problems.append(unopened(entry.name, error))

    def _add_file(self, entry: Entry, *, may_be_archive: bool) -> Iterator[None]:
        content = recognition.content_name(entry.file_name)
        if may_be_archive and not content and self._is_archive(entry):
            yield from self._add_archive(entry)
        else:
            self._list(entry, content)
            yield

    def _is_archive(self, entry: Entry) -> bool:
        return bool(recognition.archive_kind(entry.read(self.spool, HEAD_BYTES, HEAD_BYTES)[0]))

    def _list(self, entry: Entry, content: str | None) -> None:
        self.passed_over += bool(content)
        if _is_wanted(content):
            self.database.execute("INSERT INTO file VALUES (?, ?, ?, ?, ?, ?)", (self._sources, *entry, content))

    def _add_archive(self, archive: Entry) -> Iterator[None]:
        [[last_before]] = self.database.execute("SELECT COALESCE(MAX(rowid), 0) FROM file")
        end_before = self.spool.tell()
        try:
            yield from self._unpack(archive, archives.Allowance(), 1)
        except Refusal as refusal:
            self.database.execute("DELETE FROM file WHERE rowid > ?", [last_before])
            self.spool.truncate(self.spool.seek(end_before))
            self._fail(archive.name, f"Nothing in this archive was loaded. {refusal.detail}", refusal.code)

    def _unpack(self, archive: Entry, allowance: archives.Allowance, depth: int) -> Iterator[None]:
        try:
            with archive.open(self.spool) as stream:
                for member in archives.members(stream, archive.file_name, allowance):
                    if SKIPPED_FOLDERS.isdisjoint(member.name.split("/")):
                        yield from self._add_member(archive, member, allowance, depth)
        except archives.DAMAGE as error:
            self._fail(archive.name, f"The archive cannot be read to its end: {_cause(error)}.")

    def _add_member(
        self, archive: Entry, member: archives.Member, allowance: archives.Allowance, depth: int
    ) -> Iterator[None]:
        entry = Entry(f"{archive.name}/{printable(member.name)}", b"", self.spool.tell())
        content = recognition.content_name(entry.file_name)
        try:
            size = self._copy(member, entry.name, content) if _is_wanted(content) else None
        except archives.DAMAGE as error:
            self._fail(entry.name, f"It cannot be unpacked: {_cause(error)}.")
            return
        entry = entry._replace(size=size or 0)
        if size is None:
            self.passed_over += 1
        elif content or not (recognition.is_named_as_archive(entry.name) and self._is_archive(entry)):
            self._list(entry, content)
        elif depth < _MOST_NESTED_ARCHIVES:
            yield from self._unpack(entry, allowance, depth + 1)
        else:
            self._fail(entry.name, f"Archives are opened only {_MOST_NESTED_ARCHIVES} deep. Unpack this one.", "limit")
        yield

    def _copy(self, member: archives.Member, name: str, content: str | None) -> int | None:
        """Add a member to the spool and give its size, unless it is plainly of no use."""
        start = self.spool.tell()
        stream: IO[bytes]
        with member.open() as stream:
            chunk = stream.read(HEAD_BYTES)
            named = content or recognition.is_named_as_archive(name) or recognition.is_named_as_object(name)
            named = named or recognition.may_be_part(name) or bool(recognition.unread_format(name, chunk))
            if not named and recognition.kind_of(chunk) in (None, "other"):
                return None
            while chunk:
                self._write(chunk)
                chunk = stream.read(limits.MIB)
        return self.spool.tell() - start

    def _write(self, chunk: bytes) -> None:
        try:
            self.spool.write(chunk)
            self.spool.flush()
        except OSError as error:
            detail = f"It cannot be unpacked in {tempfile.gettempdir()}: {error.strerror}. Set TMPDIR to a larger disk."
            raise Refusal("limit", detail) from None


@contextmanager
def _naming_scratch_trouble() -> Iterator[None]:
    try:
        yield
    except sqlite3.OperationalError as error:
        raise Refusal("busy", f"The list of files cannot be kept: {error}. Set TMPDIR to a larger disk.") from None


def _is_wanted(content: str | None) -> bool:
    return content is None or content.split("+")[1] in READ


def _cause(error: Exception) -> str:
    return "it is protected by a password" if "encrypted" in str(error) else printable(str(error)[:200]).rstrip(".")


def unopened(name: str, error: OSError) -> Problem:
    code = "not-found" if isinstance(error, FileNotFoundError) else "invalid"
    return Problem("error", name, None, code, f"It cannot be opened: {error.strerror or error}.")
