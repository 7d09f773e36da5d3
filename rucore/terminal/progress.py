"""Progress of a long command: a bar on a terminal, and elsewhere a line now and then."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

# Told how much is done, and of how much if that is known.
Show = Callable[[int, int | None], None]

_SECONDS_BETWEEN_LINES = 10


@contextmanager
def progress_bar(title: str, say: Callable[[str], None]) -> Iterator[Show]:
    if not sys.stderr.isatty():
        yield _lines(title, say)
        return
    from rich.console import Console
    from rich.progress import MofNCompleteColumn, Progress

    columns = (*Progress.get_default_columns(), MofNCompleteColumn())
    with Progress(*columns, console=Console(stderr=True), transient=True, redirect_stdout=False) as bar:
        task = bar.add_task(title, total=None)
        yield lambda done, total: bar.update(task, completed=done, total=total or None)


def _lines(title: str, say: Callable[[str], None]) -> Show:
    last = time.monotonic()

    def show(done: int, total: int | None) -> None:
        nonlocal last
        if time.monotonic() - last > _SECONDS_BETWEEN_LINES:
            last = time.monotonic()
            say(f"{title}: {done:,}" + (f" of {total:,}" if total else ""))

    return show
