import json
from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from django.core.management import CommandError

from ontology_registry import registry
from relationships.reads import habits
from relationships.transfer.ingest.report import Report
from relationships.transfer.ingest.run import ingest
from rucore.terminal.commands import StoreCommand
from rucore.terminal.progress import progress_bar


class Command(StoreCommand):
    help = "Load FOXML, METS, Atom, OCFL, bags and bare RELS files from files, folders, and zip or tar archives."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("paths", nargs="+", type=Path, metavar="PATH")
        parser.add_argument("--update", action="store_true", help="make stored objects match the files, as one change")
        parser.add_argument("--dry-run", action="store_true", help="say what would be done, and save nothing")
        parser.add_argument("--json", action="store_true", help="print the report as JSON")
        parser.add_argument("--note", default="", help="a reason, for the history")

    def handle(self, *args: Any, **options: Any) -> None:
        report = Report()
        chosen = {name: options[name] for name in ("update", "dry_run", "note")}
        try:
            with progress_bar("Reading files", self.say) as progress:
                ingest(options["paths"], self.actor, progress=progress, report=report, **chosen)
        except BaseException:
            if report.changes:
                self._print_problems(report)
                self.say(f"Stopped with {report.created:,} objects saved. Run the same command again to finish.")
            raise
        if options["json"]:
            self._print_json(report)
        else:
            self._print_problems(report)
            self.stdout.write(report.summary())
        if not (report.created or report.updated or report.unchanged or report.errors):
            self.say("No FOXML or RELS file was found there, nor any other form of a Fedora object.")
        if report.changes and (hint := habits.looks_like(registry.current())):
            self.say(hint)
        if report.errors:
            raise CommandError("")

    def _print_problems(self, report: Report) -> None:
        for problem in report.problems():
            self.say(str(problem))

    def _print_json(self, report: Report) -> None:
        """A problem at a time, since there may be millions."""
        self.stdout.write(f'{json.dumps(report.figures())[:-1]}, "problems": [', ending="")
        for number, problem in enumerate(report.problems()):
            self.stdout.write(f"{',' * bool(number)}\n  {json.dumps(problem._asdict())}", ending="")
        self.stdout.write("\n]}" if report.errors or report.warnings else "]}")
