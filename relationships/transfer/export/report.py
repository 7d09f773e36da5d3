"""What an export did."""

from collections import Counter
from collections.abc import Callable, Iterator

from relationships.transfer.ingest.report import Problem, ProblemLog


class ExportReport(ProblemLog):
    def __init__(self, progress: Callable[[int], None] = lambda written: None) -> None:
        super().__init__()
        # Statements, or objects, as the format has them.
        self.written = 0
        self._progress = progress
        self._remarks: Counter[str] = Counter()

    def advance(self, count: int = 1) -> None:
        self.written += count
        self._progress(self.written)

    def error(self, pid: str, detail: str) -> None:
        self.note(Problem("error", "", pid, "invalid", detail))

    def warn(self, pid: str, detail: str) -> None:
        self.note(Problem("warning", "", pid, "invalid", detail))

    def remark(self, text: str, count: int = 1) -> None:
        """Something that holds for so many that it is said once. `{}` in the text stands for how many."""
        self._remarks[text] += count

    def lines(self) -> Iterator[str]:
        yield from map(str, self.problems())
        yield from (text.format(f"{count:,}") for text, count in self._remarks.items() if count)
