"""What an ingest did."""

import json
import tempfile
import weakref
from collections.abc import Iterator
from typing import Any, NamedTuple

from rucore.limits import MIB


class Problem(NamedTuple):
    # "error" or "warning"
    level: str
    file: str
    pid: str | None
    code: str
    detail: str

    def __str__(self) -> str:
        about = f"{self.file} ({self.pid})" if self.file and self.pid else self.file or self.pid
        return f"{self.level}: {about}: {self.detail}"


class ProblemLog:
    """A store can have a warning for each of millions of objects, so they overflow to disk."""

    def __init__(self) -> None:
        self.errors = self.warnings = 0
        self._log = tempfile.SpooledTemporaryFile(MIB, "w+")  # noqa: SIM115
        weakref.finalize(self, self._log.close)

    def note(self, problem: Problem) -> None:
        self.errors += problem.level == "error"
        self.warnings += problem.level == "warning"
        self._log.write(f"{json.dumps(problem)}\n")

    def problems(self) -> Iterator[Problem]:
        """In the order found. Ask once the work has ended."""
        self._log.seek(0)
        return (Problem(*json.loads(line)) for line in self._log)


class Report(ProblemLog):
    def __init__(self) -> None:
        super().__init__()
        self.created = self.updated = self.unchanged = self.passed_over = 0
        self.changes: list[int] = []
        self.dry_run = self.cancelled = False

    def start_over(self) -> None:
        """Forget what reading the files has found, before anything is saved."""
        self.errors = self.warnings = self.unchanged = self.passed_over = 0
        self._log.truncate(self._log.seek(0))

    def figures(self) -> dict[str, Any]:
        names = ("created", "updated", "unchanged", "passed_over", "changes")
        return {name: getattr(self, name) for name in names}

    def summary(self) -> str:
        counts = f"{self.created:,} created, {self.updated:,} updated, {self.unchanged:,} unchanged"
        rest = {"error": self.errors, "warning": self.warnings, "other file": self.passed_over}
        more = [f"{number:,} {noun}{'s' * (number != 1)}" for noun, number in rest.items() if number]
        text = "; ".join(
            filter(None, [f"Objects: {counts}", ", ".join(more) + " passed over" * bool(self.passed_over)])
        )
        return f"{text}.{' This was a dry run, so nothing was saved.' * self.dry_run}"
