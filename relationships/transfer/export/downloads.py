"""Exports as one stream, for a browser."""

import time
import zipfile
from collections.abc import Iterable, Iterator
from itertools import chain
from typing import Any, NamedTuple

from ontology_registry import registry
from relationships.reads.pairs import PairFilter
from relationships.transfer.export import documents
from relationships.transfer.export.documents import Document
from relationships.transfer.export.rdf import rdf_chunks
from relationships.transfer.export.report import ExportReport
from rucore.database.snapshots import snapshot

_RDF = {"ntriples": ("application/n-triples", ".nt"), "turtle": ("text/turtle; charset=utf-8", ".ttl")}


class Download(NamedTuple):
    chunks: Iterator[bytes]
    content_type: str
    suffix: str


def download(format: str, chosen: PairFilter, *, without_content: bool = False) -> Download:
    """`ntriples` or `turtle`; or `rels` or `foxml` as a zip, in which READ-ME.txt names anything left out."""
    return Download(_chunks(format, chosen, without_content), *_RDF.get(format, ("application/zip", ".zip")))


def _chunks(format: str, chosen: PairFilter, without_content: bool) -> Iterator[bytes]:
    with snapshot():
        terms, report = registry.current(), ExportReport()
        if format in _RDF:
            yield from rdf_chunks(terms, format, chosen, report)
            return
        stored = documents.objects(terms, chosen)
        if format == "rels":
            files = documents.rels_documents(stored, report)
        else:
            files = documents.foxml_documents(stored, report, without_content=without_content)
        yield from _zipped(chain(files, _read_me(report)))


def _read_me(report: ExportReport) -> Iterator[Document]:
    if next(report.lines(), None):
        yield Document("READ-ME.txt", (f"{line}\n".encode() for line in report.lines()))


class _Outlet:
    """What zipfile has written since it was last taken."""

    def __init__(self) -> None:
        self.waiting = bytearray()

    def write(self, data: bytes) -> int:
        self.waiting += data
        return len(data)

    def flush(self) -> None:
        pass

    def take(self) -> bytes:
        taken, self.waiting = bytes(self.waiting), bytearray()
        return taken


def _zipped(files: Iterable[Document]) -> Iterator[bytes]:
    outlet: Any = _Outlet()
    now = time.localtime()[:6]
    with zipfile.ZipFile(outlet, "w") as archive:
        for name, chunks in files:
            info = zipfile.ZipInfo(name, now)
            info.compress_type, info.external_attr = zipfile.ZIP_DEFLATED, 0o100644 << 16
            with archive.open(info, "w") as member:
                member.writelines(chunks)
            if len(outlet.waiting) > 64 * 1024:
                yield outlet.take()
    yield outlet.take()
