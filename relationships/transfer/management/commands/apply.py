import sys
from pathlib import Path
from typing import Any

from django.core.management import CommandError, CommandParser

from relationships.transfer.sheets.applying import apply_sheet
from relationships.transfer.sheets.loading import load_sheet
from relationships.transfer.sheets.placing import MOVE, PLACE
from relationships.transfer.sheets.report import SheetReport
from rucore.errors import Refusal
from rucore.formats.sheets.sheet_layout import Layout
from rucore.terminal.commands import StoreCommand
from rucore.terminal.progress import progress_bar


class Command(StoreCommand):
    help = "Add, delete and replace links, and place objects, from a CSV, TSV, XLSX, XLS or ODS sheet, as one change."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("sheet", metavar="SHEET", help="the file; - is standard input")
        parser.add_argument("--dry-run", action="store_true", help="check every row, and save nothing")
        parser.add_argument("--skip-errors", action="store_true", help="apply the good rows even if others are bad")
        parser.add_argument("--json", action="store_true", help="print the report as JSON")
        parser.add_argument("--note", default="", help="for the history")
        parser.add_argument("--worksheet", default="", metavar="NAME", help="if several worksheets hold links")
        parser.add_argument("--encoding", default="", help="of a text file that is not Unicode, such as cp1250")
        parser.add_argument(
            "--columns",
            action="append",
            default=[],
            metavar="pid=HEADER,related=HEADER,…",
            help="which column is which, if the headings are not ours; also position= or hasPart=",
        )
        parser.add_argument("--relationship", default="", metavar="NAME", help="for rows that name none")
        parser.add_argument(
            "--action", default="", choices=["add", "delete", PLACE, MOVE], help="for rows that name none"
        )

    def handle(self, *args: Any, dry_run: bool, skip_errors: bool, **options: Any) -> None:
        report = self._apply(dry_run, skip_errors, options)
        if options["json"]:
            self.print_json(report.as_json())
        else:
            for level, row, _, detail in report.problems:
                self.stdout.write(f"{f'Row {row}: {level}' if row else level.title()}: {detail}")
            self.stdout.write(report.sentence(dry_run=dry_run))
        if report.change:
            self.say(f"Saved as change {report.change}, which can be undone in the history.")
        if report.refused and report.ready:
            self.say("Mend the rows with errors, or add --skip-errors to apply the others.")
        if report.refused or report.bad:
            raise CommandError("")

    def _apply(self, dry_run: bool, skip_errors: bool, options: dict[str, Any]) -> SheetReport:
        try:
            layout = Layout.parse(options["columns"], options["relationship"], options["action"])
            data = _read(options["sheet"])
            sheet = load_sheet(data, worksheet=options["worksheet"], encoding=options["encoding"], layout=layout)
        except Refusal as refusal:
            return SheetReport.unreadable(refusal)
        with progress_bar("Checking rows" if dry_run else "Applying rows", self.say) as progress:
            return apply_sheet(
                sheet, self.actor, note=options["note"], dry_run=dry_run, skip_errors=skip_errors, progress=progress
            )


def _read(name: str) -> bytes:
    try:
        return sys.stdin.buffer.read() if name == "-" else Path(name).read_bytes()
    except OSError as error:
        raise Refusal("invalid", f"{name}: {error.strerror}.") from None
