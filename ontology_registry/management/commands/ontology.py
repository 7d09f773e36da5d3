import sys
from pathlib import Path
from typing import Any

from django.core.management import CommandParser

from ontology_registry.files.loading import Loaded, load
from ontology_registry.files.reader import read_vocabulary
from ontology_registry.files.writer import SYNTAXES, write_ontology
from ontology_registry.revisions import ontology_row
from rucore import limits
from rucore.terminal.commands import StoreCommand

_XML_ENDINGS = (".rdf", ".rdfs", ".owl", ".xml")


class Command(StoreCommand):
    help = "Load an RDFS or OWL file into the registry, or write an ontology out."

    def add_arguments(self, parser: CommandParser) -> None:
        actions = parser.add_subparsers(dest="action", required=True)
        read = actions.add_parser("import", help="add and reword terms from RDF/XML, Turtle or JSON-LD")
        read.add_argument("file", metavar="FILE", help="- is standard input")
        read.add_argument("--alias", required=True, help="a short name for the ontology, like skos")
        read.add_argument("--namespace", default="", metavar="URI", help="which of the file's namespaces to load")
        read.add_argument("--accept-pairs", action="store_true", help="make the suggested pairs inverses")
        read.add_argument("--note", default="", help="why; kept in the history")
        read.add_argument("--dry-run", action="store_true", help="report, but save nothing")
        write = actions.add_parser("export", help="write an ontology with all its flags")
        write.add_argument("alias", metavar="ALIAS")
        write.add_argument("out", metavar="OUT", help="- is standard output")
        write.add_argument(
            "--format", choices=list(SYNTAXES), help=f"default: rdfxml if OUT ends in {' '.join(_XML_ENDINGS)}"
        )

    def handle(self, *args: Any, action: str, **options: Any) -> None:
        if action == "export":
            self._export(options["alias"], options["out"], options["format"])
            return
        vocabulary = read_vocabulary(_read(options["file"]), options["namespace"])
        loaded = load(
            self.actor,
            vocabulary,
            options["alias"],
            accept=options["accept_pairs"],
            note=options["note"],
            dry_run=options["dry_run"],
        )
        self._report(loaded)
        if options["dry_run"]:
            self.say("This was a dry run: nothing was saved.")

    def _report(self, loaded: Loaded) -> None:
        self.stdout.write(f"namespace\t{loaded.ontology.namespace}")
        for row in loaded.terms:
            if row.outcome != "unchanged":
                inverse = f"inverse of {row.inverse}" if row.inverse else ""
                detail = ", ".join(row.changes) if row.before else inverse
                self.stdout.write(f"{row.outcome}\t{row.term.name}\t{detail}".rstrip())
        for first, second in loaded.suggestions:
            self.stdout.write(f"suggested\t{first}\t{second}")
        self.stdout.write(str(loaded))
        for warning in loaded.warnings:
            self.say(f"Warning: {warning}")
        if loaded.suggestions:
            self.say("To make the suggested pairs inverses, run this again with --accept-pairs.")

    def _export(self, alias: str, out: str, syntax: str | None) -> None:
        syntax = syntax or ("rdfxml" if out.lower().endswith(_XML_ENDINGS) else "turtle")
        document = write_ontology(ontology_row(alias), syntax)
        if out == "-":
            self.stdout.write(document.decode())
        else:
            Path(out).write_bytes(document)
            self.say(f"Wrote {out}.")


def _read(name: str) -> bytes:
    """No more of the file than it takes to see that it is over the limit."""
    most = limits.ONTOLOGY_BYTES.value + 1
    if name == "-":
        return sys.stdin.buffer.read(most)
    with Path(name).open("rb") as stream:
        return stream.read(most)
