"""The files in a zip, a tar or a compressed file. Nothing is ever written under a member's own name."""

import bz2
import gzip
import lzma
import tarfile
import zipfile
import zlib
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import PurePath
from typing import IO, Any, NamedTuple, Self

from relationships.transfer.ingest.recognition import archive_kind
from rucore import limits

# What the standard library raises for an archive that is damaged, encrypted or packed by an unknown method.
DAMAGE = (zipfile.BadZipFile, tarfile.TarError, zlib.error, lzma.LZMAError, EOFError, OSError, RuntimeError, ValueError)

_DECOMPRESSORS: dict[str, Callable[[IO[bytes]], Any]] = {"gz": gzip.open, "bz2": bz2.open, "xz": lzma.open}
# So that empty files count too.
_BYTES_PER_MEMBER = tarfile.BLOCKSIZE
_LONGEST_HEADER = 64 * 1024
_HEADER_TYPES = (tarfile.XHDTYPE, tarfile.XGLTYPE, tarfile.SOLARIS_XHDTYPE, b"L", b"K")


class Member(NamedTuple):
    name: str
    open: Callable[[], Any]


class Allowance:
    """What one archive, with any archives inside it, may still unpack to."""

    def __init__(self) -> None:
        self._spent = 0

    def spend(self, size: int) -> None:
        self._spent += size
        limits.UNPACKED_BYTES.check(self._spent)


def members(stream: IO[bytes], name: str, allowance: Allowance) -> Iterator[Member]:
    """Each regular file. Read one before asking for the next."""
    kind = archive_kind(_peek(stream))
    if kind == "zip":
        return _zipped(stream, allowance)
    if kind in _DECOMPRESSORS:
        stream = _DECOMPRESSORS[kind](stream)
        if archive_kind(_peek(stream)) != "tar":
            return _single(stream, name, allowance)
    return _tarred(stream, allowance)


def _peek(stream: IO[bytes]) -> bytes:
    head = stream.read(tarfile.BLOCKSIZE)
    stream.seek(0)
    return head


def _zipped(stream: IO[bytes], allowance: Allowance) -> Iterator[Member]:
    # zipfile holds the whole list of files in memory, and has no public way to tell its size beforehand.
    if end := zipfile._EndRecData(stream):  # type: ignore[attr-defined]
        limits.ZIP_LISTING_BYTES.check(end[zipfile._ECD_SIZE])  # type: ignore[attr-defined]
    with zipfile.ZipFile(stream) as archive:
        # zipfile gives no more of a member than its stated size.
        allowance.spend(sum(info.file_size + _BYTES_PER_MEMBER for info in archive.infolist()))
        for info in archive.infolist():
            if not info.filename.endswith(("/", "\\")):
                yield Member(info.filename.replace("\\", "/"), partial(archive.open, info))


def _single(stream: IO[bytes], name: str, allowance: Allowance) -> Iterator[Member]:
    # Nothing states its size, so it is unpacked once just to be measured.
    while chunk := stream.read(limits.MIB):
        allowance.spend(len(chunk))
    stream.seek(0)
    path = PurePath(name)
    # Short for .tar.gz and the like.
    yield Member(path.stem + ".tar" * path.suffix.lower().startswith(".t"), lambda: stream)


class _CheckedHeader(tarfile.TarInfo):
    """By itself, tarfile takes a damaged header for the end, and reads a long name of any size into memory."""

    @classmethod
    def frombuf(cls, buf: bytes | bytearray, encoding: str, errors: str) -> Self:
        try:
            header = super().frombuf(buf, encoding, errors)
        except tarfile.HeaderError:
            if buf == bytes(tarfile.BLOCKSIZE):
                raise
            raise tarfile.ReadError("it breaks off, or a header is damaged") from None
        if header.size < 0 or (header.type in _HEADER_TYPES and header.size > _LONGEST_HEADER):
            raise tarfile.ReadError("a header is damaged")
        return header


def _tarred(stream: IO[bytes], allowance: Allowance) -> Iterator[Member]:
    with tarfile.open(fileobj=stream, mode="r:", tarinfo=_CheckedHeader) as archive:
        while info := archive.next():
            allowance.spend(info.size + _BYTES_PER_MEMBER)
            # Or tarfile would remember every header.
            archive.members.clear()  # type: ignore[attr-defined]
            if info.isreg():
                yield Member(info.name.removeprefix("./"), partial(archive.extractfile, info))
    # A compressed stream's checksum comes at its very end.
    stream.read(limits.MIB)
