import sys
from argparse import ArgumentParser
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from django.core.management import CommandError

from ontology_registry import registry
from ontology_registry.registry import Registry
from relationships.reads.members import Scope
from relationships.reads.pairs import PairFilter
from relationships.transfer.export import documents, saving
from relationships.transfer.export.documents import Document
from relationships.transfer.export.originals import copied_documents
from relationships.transfer.export.rdf import rdf_chunks
from relationships.transfer.export.report import ExportReport
from relationships.transfer.export.sheet import export_sheet
from rucore.database.snapshots import snapshot
from rucore.errors import counted
from rucore.formats.identifiers import parse_pid
from rucore.objects import storage
from rucore.terminal.commands import StoreCommand
from rucore.terminal.progress import progress_bar

SHEETS, RDF, FOLDERS = ("csv", "xlsx"), ("ntriples", "turtle"), ("rels", "foxml")


class Command(StoreCommand):
    help = "Write the store, or a part of it, as a spreadsheet, RDF, RELS documents or FOXML."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("out", metavar="OUT", help="a file (- is standard output), or a folder for rels and foxml")
        parser.add_argument("--format", required=True, choices=(*SHEETS, *RDF, *FOLDERS))
        parser.add_argument("--collection", metavar="PID", help="only what is in this collection")
        parser.add_argument("--deep", action="store_true", help="with --collection, also all that lies below it")
        parser.add_argument("--relationship", metavar="NAME", help="only this relationship and its inverse")
        parser.add_argument("--source", metavar="DIR", type=Path, help="for foxml, the original files to copy")
        parser.add_argument("--without-content", action="store_true", help="for foxml, accept the loss of content")

    def handle(self, *args: Any, out: str, format: str, **options: Any) -> None:
        _check_usage(out, format, options)
        with snapshot(), progress_bar("Exporting", self.say) as progress:
            terms, report = registry.current(), ExportReport(lambda written: progress(written, None))
            chosen = _chosen(terms, options)
            if format in FOLDERS:
                saving.save_folder(Path(out), _documents(terms, format, chosen, report, options))
            else:
                chunks = (
                    export_sheet(terms, format, chosen)
                    if format in SHEETS
                    else rdf_chunks(terms, format, chosen, report)
                )
                if out == "-":
                    sys.stdout.buffer.writelines(chunks)
                else:
                    saving.save_file(Path(out), chunks)
        for line in report.lines():
            self.say(line)
        what = "the links" if format in SHEETS else counted(report.written, "statement" if format in RDF else "object")
        self.say(f"Wrote {what} to {'standard output' if out == '-' else out}.")
        if report.errors:
            raise CommandError("")


def _check_usage(out: str, format: str, options: dict[str, Any]) -> None:
    if format != "foxml" and (options["source"] or options["without_content"]):
        raise CommandError("--source and --without-content go only with --format foxml.", returncode=2)
    if options["deep"] and not options["collection"]:
        raise CommandError("--deep goes only with --collection.", returncode=2)
    if out == "-" and format in FOLDERS:
        raise CommandError(f"--format {format} makes many files, so OUT must be a folder.", returncode=2)


def _chosen(terms: Registry, options: dict[str, Any]) -> PairFilter:
    collection = "" if options["collection"] is None else parse_pid(options["collection"])
    # A collection that is not loaded still has the members that point at it.
    if collection and not next(Scope(terms, collection).member_batches(1), None):
        storage.label_of(collection)
    predicate = "" if options["relationship"] is None else terms.predicate(options["relationship"])
    return PairFilter(collection, predicate, options["deep"])


def _documents(
    terms: Registry, format: str, chosen: PairFilter, report: ExportReport, options: dict[str, Any]
) -> Iterator[Document]:
    stored = documents.objects(terms, chosen)
    if format == "rels":
        return documents.rels_documents(stored, report)
    if options["source"]:
        # A slip in its name is refused before OUT is made.
        options["source"].stat()
        return copied_documents(stored, options["source"], report, without_content=options["without_content"])
    return documents.foxml_documents(stored, report, without_content=options["without_content"])
