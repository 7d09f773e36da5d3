"""FOXML as copies of the original files, with a new version wherever statements or an annotation have changed."""

import tempfile
from collections.abc import Iterable, Iterator
from datetime import UTC, datetime
from pathlib import Path
from typing import IO

from relationships.transfer.export.documents import Document, file_stem, foxml_documents
from relationships.transfer.export.report import ExportReport
from relationships.transfer.ingest.catalogue import Catalogue
from relationships.transfer.ingest.entries import Entry
from relationships.transfer.ingest.reading import Reader
from relationships.writes.restating import DOCUMENTS, differences, in_document, without_loss
from rucore.errors import Refusal
from rucore.formats import kept
from rucore.formats.foxml import FedoraObject
from rucore.formats.foxml.splicing import with_new_versions
from rucore.formats.rels_writer import write_rels
from rucore.limits import MIB


def copied_documents(
    stored: Iterable[FedoraObject], source: Path, report: ExportReport, *, without_content: bool = False
) -> Iterator[Document]:
    """Each copy keeps its path within the source. An object with no original is written from the store."""
    with Catalogue() as catalogue:
        copier = _Copier(Reader(catalogue, datetime.now(UTC)), report)
        copier.survey(source)
        for current in stored:
            if entry := copier.reader.foxml_of(current.record.pid):
                yield from copier.copy(entry, current)
            else:
                yield from foxml_documents([current], report, without_content=without_content)
        report.remark("Objects in the source that were not chosen, or are not in the store: {}.", copier.unused)


class _Copier:
    def __init__(self, reader: Reader, report: ExportReport) -> None:
        self.reader, self.report = reader, report
        self.unused = 0

    def survey(self, source: Path) -> None:
        for batch in self.reader.batches([(source, "" if source.is_dir() else source.name)]):
            self.unused += sum(bool(self.reader.foxml_of(found.object.record.pid)) for found in batch.found)
            for problem in batch.problems:
                self.report.note(problem._replace(level="warning", detail=f"Not copied. {problem.detail}"))
            self.report.advance(0)

    def copy(self, entry: Entry, current: FedoraObject) -> Iterator[Document]:
        pid, catalogue = current.record.pid, self.reader.catalogue
        self.unused -= 1
        with entry.open(catalogue.spool) as stream, tempfile.SpooledTemporaryFile(16 * MIB) as mended:
            try:
                original = self.reader.read_stream(stream)
                changed = _changed_documents(original, current)
                if changed:
                    self._mend(stream, mended, changed, current)
            except Refusal as refusal:
                self.report.error(pid, f"Not written, because {entry.name} cannot be changed. {refusal.detail}")
                return
            yield Document(_safe_path(entry, pid), _chunks(mended if changed else stream))
        # Without these the copy's Dublin Core and statements could not be read again.
        for content in catalogue.content_of(pid):
            with content.open(catalogue.spool) as stream:
                yield Document(_safe_path(content, pid), _chunks(stream))
        self._tell(original, current, bool(changed))

    def _mend(self, stream: IO[bytes], mended: IO[bytes], changed: dict[str, str], current: FedoraObject) -> None:
        for chunk in with_new_versions(stream, changed, self.reader.now):
            mended.write(chunk)
        mended.seek(0)
        # These files may become the only copy, so each is read back as Fedora would read it.
        if _changed_documents(self.reader.read_stream(mended), current):
            raise Refusal("invalid", "A new version would not be the current one. Check the dates of its versions.")

    def _tell(self, original: FedoraObject, current: FedoraObject, changed: bool) -> None:
        record = current.record
        copied = original.record
        for dsid, text in kept.whole_texts(record).items():
            copied = kept.with_text(copied, dsid, text, record.modified)
        parts = differences(without_loss(current, original._replace(record=copied)), current)
        if described := [part for part in parts if part not in DOCUMENTS]:
            self.report.warn(record.pid, f"The copy keeps the original's {', '.join(described)}; the store's differ.")
        for broken in record.unreadable:
            self.report.warn(record.pid, f"Its {broken.dsid} is unreadable, so it is copied as it was.")
        self.report.remark("Objects with a new RELS version: {}.", changed)
        self.report.remark(
            "Objects whose managed content stays where it is, in a datastream store or on a server: {}.",
            any(stream.control_group == "M" and stream.location for stream in original.record.datastreams),
        )
        self.report.advance()


def _changed_documents(original: FedoraObject, current: FedoraObject) -> dict[str, str]:
    unreadable_now, unreadable_then = ({broken.dsid for broken in o.record.unreadable} for o in (current, original))
    texts = kept.whole_texts(current.record)
    return {dsid: text for dsid, text in texts.items() if text != original.record.text_of(dsid)} | {
        dsid: write_rels(current.record.pid, dsid, in_document(current.triples, dsid))
        for dsid in DOCUMENTS
        if dsid not in unreadable_now
        and (dsid in unreadable_then or in_document(current.triples, dsid) != in_document(original.triples, dsid))
    }


def _safe_path(entry: Entry, pid: str) -> str:
    """An archive's member may have any name, so only the parts that lead downwards are kept."""
    parts = [part for part in entry.name.split("/") if part not in ("", ".", "..")]
    fits = parts and all(len(part.encode()) <= 255 for part in parts)
    return "/".join(parts) if fits else f"{file_stem(pid)}.xml"


def _chunks(stream: IO[bytes]) -> Iterator[bytes]:
    stream.seek(0)
    while chunk := stream.read(MIB):
        yield chunk
