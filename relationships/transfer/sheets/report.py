"""What came of a sheet, or would."""

from collections import Counter
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from rucore.errors import Refusal, counted


class Problem(NamedTuple):
    level: str
    # None if it concerns the whole sheet.
    row: int | None
    code: str
    detail: str


@dataclass
class SheetReport:
    # Good rows that change something, or would, by action.
    actions: Counter[str] = field(default_factory=Counter)
    unchanged: int = 0
    bad: int = 0
    refused: bool = False
    change: int | None = None
    problems: list[Problem] = field(default_factory=list)
    # The first rows that change something, in words.
    preview: list[dict[str, Any]] = field(default_factory=list)
    # What is counted: "row", or "link" where some row has several.
    unit: str = "row"

    def warn(self, row: int | None, detail: str) -> None:
        self.problems.append(Problem("warning", row, "assumed", detail))

    def reject(self, row: int, refusal: Refusal) -> None:
        self.bad += 1
        self.problems.append(Problem("error", row, refusal.code, refusal.detail))

    @classmethod
    def unreadable(cls, refusal: Refusal) -> "SheetReport":
        return cls(refused=True, problems=[Problem("error", refusal.extra.get("row"), refusal.code, refusal.detail)])

    @property
    def ready(self) -> int:
        return self.actions.total()

    @property
    def changed(self) -> int:
        return 0 if self.refused else self.ready

    def as_json(self) -> dict[str, Any]:
        counts = {"changed": self.changed, "unchanged": self.unchanged, "bad": self.bad, "change": self.change}
        return counts | {"problems": [problem._asdict() for problem in self.problems]}

    def sentence(self, *, dry_run: bool) -> str:
        if self.refused and not self.bad:
            return "The sheet could not be read. Nothing was changed."
        if not (self.ready or self.unchanged or self.bad):
            return "The sheet has no rows below its header. Nothing was changed."
        parts = [f"{counted(self.ready, self.unit)} {'ready' if dry_run or self.refused else 'done'}"]
        parts += [f"{self.unchanged:,} already so"] * bool(self.unchanged)
        parts += [f"{self.bad:,} {'with errors' if dry_run or self.refused else 'not done'}"] * bool(self.bad)
        return f"{', '.join(parts)}.{'' if self.change else ' Nothing was changed.'}"
