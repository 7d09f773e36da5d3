"""Exports that make a file for each object: RELS documents, and FOXML from what the store holds."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

from ontology_registry.registry import Registry
from relationships.reads.pairs import PairFilter
from relationships.transfer.export.report import ExportReport
from relationships.transfer.export.selection import chosen_objects
from relationships.transfer.ingest import bare_rels
from relationships.writes.restating import DOCUMENTS, in_document, stored_objects
from rucore.formats.foxml import FedoraObject, content_not_held, write_foxml
from rucore.formats.foxml.reader import USES_MECHANISM
from rucore.formats.records import Record
from rucore.formats.rels_writer import write_rels

_DECLARATION = '<?xml version="1.0" encoding="UTF-8"?>\n'


class Document(NamedTuple):
    # A relative path.
    name: str
    # To be read before the next document is asked for.
    chunks: Iterable[bytes]


def objects(registry: Registry, chosen: PairFilter) -> Iterator[FedoraObject]:
    for pids in chosen_objects(registry, chosen):
        stored = stored_objects(pids)
        yield from (stored[pid] for pid in pids if pid in stored)


def file_stem(pid: str) -> str:
    """As Fedora names an object's file. A namespace has no underscore, so no two PIDs meet."""
    return pid.replace(":", "_")


def rels_documents(stored: Iterable[FedoraObject], report: ExportReport) -> Iterator[Document]:
    for record, triples, *_ in stored:
        present = {stream.dsid for stream in record.datastreams}
        for broken in record.unreadable:
            present.discard(broken.dsid)
            report.warn(record.pid, f"Its {broken.dsid} is unreadable, so it was not written.")
        held = {dsid: own for dsid in DOCUMENTS if (own := in_document(triples, dsid)) or dsid in present}
        for dsid, own in held.items():
            text = _DECLARATION + write_rels(record.pid, dsid, own)
            yield Document(f"{file_stem(record.pid)}-{dsid}.xml", [text.encode()])
        report.advance(bool(held))


def foxml_documents(
    stored: Iterable[FedoraObject], report: ExportReport, *, without_content: bool = False
) -> Iterator[Document]:
    """An object whose content is not held is left out, unless `without_content` accepts the loss."""
    for record, triples, *_ in stored:
        if lacking := ", ".join(_lacking(record)):
            if not without_content:
                report.error(record.pid, f"Not written, because the store does not hold its content: {lacking}.")
                report.remark(
                    "Objects left out: {}. To keep their content, export with --source and the folder of their "
                    "original files; to write them without it, use --without-content."
                )
                continue
            report.warn(record.pid, f"Written without this content: {lacking}.")
        if record.origin == bare_rels.ORIGIN:
            report.remark("Objects known only from RELS files, and so written with no content of their own: {}.")
        elif record.origin:
            report.remark("Objects written without any audit trail, older versions or extensions to Dublin Core: {}.")
        yield Document(f"{file_stem(record.pid)}.xml", [write_foxml(record, triples).encode()])
        report.advance()


def _lacking(record: Record) -> list[str]:
    # A managed DC whose file was not found was replaced by the minimal one, which is not the object's own.
    stand_in = {value.element for value in record.dc} <= {"title", "identifier"}
    return [
        *content_not_held(record),
        *[stream.dsid for stream in record.datastreams if stream.dsid == "DC" and stream.location and stand_in],
        *["disseminators"] * any(name == USES_MECHANISM for name, _ in record.properties),
    ]
