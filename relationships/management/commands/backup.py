from pathlib import Path
from typing import Any

from django.core.management import CommandParser

from rucore.backup.saving import back_up
from rucore.backup.terminal import contents, showing_progress
from rucore.terminal.commands import StoreCommand


class Command(StoreCommand):
    help = "Save the whole store in one file, as it is at this moment. The server can go on running."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("file", type=Path, metavar="FILE", help="replaced only once the new backup is complete")

    def handle(self, *args: Any, file: Path, **options: Any) -> None:
        with showing_progress("Saving") as progress:
            counts = back_up(file, progress)
        self.say(f"Saved {contents(counts)} in {file}.")
