from pathlib import Path
from typing import Any

from django.core.management import CommandParser

from relationships.store.planner import refresh_statistics
from relationships.writes import derived
from rucore.access import sign_ins
from rucore.backup.restoring import restore
from rucore.backup.terminal import contents, showing_progress
from rucore.terminal.commands import StoreCommand


class Command(StoreCommand):
    help = (
        "Load a backup, from either database, into a store with no objects. "
        "Its registry, history, keys and people take the place of the store's."
    )

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("file", type=Path, metavar="FILE", help="a file that `rucore backup` made")

    def handle(self, *args: Any, file: Path, **options: Any) -> None:
        with showing_progress("Restoring") as progress:
            counts = restore(file, progress, lambda: derived.fill(lambda done: progress("the indexes", done)))
        refresh_statistics()
        sign_ins.end_all()
        self.say(f"Restored {contents(counts)}. Only the backup's keys and people have access now.")
