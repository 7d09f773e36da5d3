"""The files that belong to an OCFL inventory or an Atom manifest: those in and below its folder, and no others."""

import os
import stat

from relationships.transfer.ingest.catalogue import Catalogue
from relationships.transfer.ingest.entries import Entry, printable
from rucore import limits
from rucore.errors import Refusal, quoted
from rucore.formats.ocfl.inventory import is_inside


class Package:
    def __init__(self, catalogue: Catalogue, source: int, main: Entry) -> None:
        self.catalogue, self.source, self.main = catalogue, source, main
        self._folder = os.path.dirname(main.path) or b"."  # noqa: PTH120
        self._modes: dict[bytes, int] = {}
        self._most = limits.XML_BYTES.value

    def entry(self, path: str) -> Entry | None:
        if not is_inside(path):
            raise Refusal("invalid", f"{quoted(path)} is outside the object's own folder, and so is not read.")
        name = self.main.folder + printable(path)
        if not self.main.path:
            return self.catalogue.unpacked(self.source, name)
        place = self._folder
        for step in path.encode(errors="replace").split(b"/"):
            place += b"/" + step
            if not (mode := self._mode(place)):
                return None
            if stat.S_ISLNK(mode):
                raise Refusal("invalid", f"{quoted(path)} goes through a link, which may lead outside the object.")
        return Entry(name, place) if stat.S_ISREG(mode) else None

    def read(self, path: str) -> bytes | None:
        entry = self.entry(path)
        return entry and self.whole(entry)

    def whole(self, entry: Entry) -> bytes:
        data, is_whole = entry.read(self.catalogue.spool, self._most, 0)
        if not is_whole:
            raise limits.XML_BYTES.refusal()
        return data

    def _mode(self, path: bytes) -> int:
        if path not in self._modes:
            try:
                self._modes[path] = os.lstat(path).st_mode
            except (FileNotFoundError, NotADirectoryError):
                self._modes[path] = 0
        return self._modes[path]


class Claims:
    """Which of the files still to come are parts of a package. Files come in order, each package's own first."""

    def __init__(self) -> None:
        # By source and folder: the names claimed in it, or None for all.
        self._folders: dict[tuple[int, str], set[str] | None] = {}

    def add(self, package: Package, names: set[str] | None = None) -> None:
        self._folders[package.source, package.main.folder] = names and {name.partition("/")[0] for name in names}

    def cover(self, source: int, entry: Entry) -> bool:
        for key, names in list(self._folders.items()):
            if key[0] != source or not entry.name.startswith(key[1]):
                del self._folders[key]
            elif names is None or entry.name.removeprefix(key[1]).partition("/")[0] in names:
                return True
        return False
