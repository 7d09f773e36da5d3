from pathlib import Path
from typing import Any

from django.core.management import CommandParser

from rucore.backup.checking import check
from rucore.backup.saving import back_up
from rucore.backup.terminal import contents, showing_progress
from rucore.terminal.commands import StoreCommand


class Command(StoreCommand):
    help = "Save the whole store in one file, as it is at this moment. The server can go on running."
    needs_store = False

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("file", type=Path, metavar="FILE", help="replaced only once the new backup is complete")
        parser.add_argument("--verify", action="store_true", help="save nothing, but check that FILE is whole")

    def handle(self, *args: Any, file: Path, verify: bool, **options: Any) -> None:
        if verify:
            with showing_progress("Checking") as progress:
                backup = check(file, progress)
            self.say(f"{file} is whole. It was made at {backup.made[:19]} UTC, and holds {contents(backup.counts)}.")
            return
        self.open_store()
        with showing_progress("Saving") as progress:
            counts = back_up(file, progress)
        self.say(f"Saved {contents(counts)} in {file}.")
