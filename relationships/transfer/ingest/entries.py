"""A file to be read, which is on disk or was unpacked from an archive."""

import io
import os
from typing import IO, Any, NamedTuple


class Entry(NamedTuple):
    # What reports call it.
    name: str
    # Empty if it was unpacked: it is then `size` bytes of the spool, from `offset`.
    path: bytes
    offset: int = 0
    size: int = 0

    @property
    def file_name(self) -> str:
        return self.name.rpartition("/")[2]

    @property
    def folder(self) -> str:
        """With its last slash, if it has one."""
        return self.name.removesuffix(self.file_name)

    def open(self, spool: IO[bytes]) -> IO[bytes]:
        if self.path:
            return open(self.path, "rb")  # noqa: PTH123 (a Path costs more than the read)
        return io.BufferedReader(_Window(spool.fileno(), self.offset, self.size))

    def read(self, spool: IO[bytes], most: int, head: int) -> tuple[bytes, bool]:
        """The file and True, or if it is longer than `most`, its first `head` bytes and False."""
        descriptor = os.open(self.path, os.O_RDONLY) if self.path else spool.fileno()
        try:
            size = os.fstat(descriptor).st_size if self.path else self.size
            return os.pread(descriptor, size if size <= most else head, self.offset), size <= most
        finally:
            if self.path:
                os.close(descriptor)


class _Window(io.RawIOBase):
    """Part of a file, as a file."""

    def __init__(self, descriptor: int, offset: int, size: int) -> None:
        self._descriptor, self._offset, self._size = descriptor, offset, size
        self._at = 0

    def readable(self) -> bool:
        return True

    def seekable(self) -> bool:
        return True

    def seek(self, distance: int, whence: int = os.SEEK_SET) -> int:
        self._at = max(0, (0, self._at, self._size)[whence] + distance)
        return self._at

    def readinto(self, buffer: Any) -> int:
        data = os.pread(self._descriptor, max(0, min(len(buffer), self._size - self._at)), self._offset + self._at)
        buffer[: len(data)] = data
        self._at += len(data)
        return len(data)


def printable(name: str) -> str:
    """A file's name with nothing that a terminal, JSON or the database would trip over."""
    return name if name.isprintable() else "".join(c if c.isprintable() else ascii(c)[1:-1] for c in name)
