import signal
from typing import Any

from relationships.jobs.worker import work_for_ever
from rucore.terminal.commands import StoreCommand


class Command(StoreCommand):
    help = "Run the jobs that are started from pages. `serve` keeps one of these running."

    def handle(self, *args: Any, **options: Any) -> None:
        # Stopping at once is safe: an open transaction is rolled back, and the next worker starts the job again.
        signal.signal(signal.SIGINT, signal.SIG_DFL)
        work_for_ever()
