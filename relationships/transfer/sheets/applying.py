"""Applying a sheet as one change. A dry run does the same, and saves nothing."""

from collections import Counter
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from relationships.reads.sentences import counted
from relationships.transfer.sheets.rows import Request, RowReader, carry_out
from relationships.writes import links
from relationships.writes.edit import Edit, editing
from relationships.writes.upstream import read_absent
from rucore.access.actors import Actor
from rucore.database import sql
from rucore.errors import Refusal
from rucore.formats.identifiers import is_outside, pid_of
from rucore.formats.sheets.sheet_process import read_workbook_apart
from rucore.formats.sheets.sheet_reader import Row, Sheet, read_sheet
from rucore.formats.sheets.sheet_workbook import is_workbook
from rucore.formats.triples import Literal

_PREVIEW_ROWS = 50
_LONGEST_SHOWN = 300
# A change is written out in parts of this many rows, inside its one transaction, to keep memory flat.
_ROWS_IN_A_PART = 5_000

# Told how many rows are done, and of how many. It may raise, and then nothing is saved.
Progress = Callable[[int, int], None]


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
        parts = [f"{counted(self.ready, 'row')} {'ready' if dry_run or self.refused else 'done'}"]
        parts += [f"{self.unchanged:,} already so"] * bool(self.unchanged)
        parts += [f"{self.bad:,} {'with errors' if dry_run or self.refused else 'not done'}"] * bool(self.bad)
        return f"{', '.join(parts)}.{'' if self.change else ' Nothing was changed.'}"


class _Refused(Exception):
    """Rolls back the parts already written."""


def load_sheet(data: bytes, *, worksheet: str = "", encoding: str = "") -> Sheet:
    """Read a sheet, and from a linked Fedora any object that it names and the store lacks."""
    sheet = read_workbook_apart(data, worksheet) if is_workbook(data) else read_sheet(data, encoding=encoding)
    read_absent(cell for row in sheet.rows for cell in (row.pid, row.related))
    return sheet


def apply_sheet(
    sheet: Sheet,
    actor: Actor,
    *,
    note: str = "",
    dry_run: bool = False,
    skip_errors: bool = False,
    progress: Progress = lambda done, total: None,
) -> SheetReport:
    """Rows act in order, each on the store as the good rows before it leave it."""
    report = SheetReport(problems=[Problem("warning", row, "assumed", detail) for row, detail in sheet.doubts])
    done = 0
    with suppress(_Refused):
        with editing(actor, "sheet", note, dry_run=dry_run) as edit:
            reader = RowReader(edit.registry, padded=sheet.padded)
            for rows in sql.chunks(sheet.rows):
                progress(done, len(sheet.rows))
                _apply_rows(edit, reader, rows, report)
                done += len(rows)
                report.refused = bool(report.bad and not skip_errors)
                if done % _ROWS_IN_A_PART == 0 and not (dry_run or report.refused):
                    edit.flush()
            progress(done, len(sheet.rows))
            if report.refused:
                raise _Refused
        report.change = edit.change_id
        if not edit.tally.counts:
            # Rows can cancel each other out, as an add and its replace do when a sheet is applied again.
            report.unchanged, report.actions, report.preview = report.unchanged + report.ready, Counter(), []
    report.problems.sort(key=lambda problem: problem.row or 0)
    return report


def _apply_rows(edit: Edit, reader: RowReader, rows: list[Row], report: SheetReport) -> None:
    def reject(number: int, refusal: Refusal) -> None:
        report.bad += 1
        report.problems.append(Problem("error", number, refusal.code, refusal.detail))

    requests = {}
    for row in rows:
        try:
            requests[row.number] = reader.read(row)
        except Refusal as refusal:
            reject(row.number, refusal)
    links.prefetch(edit, (link for request in requests.values() for link in request.links))
    for number, request in requests.items():
        try:
            changed = carry_out(edit, request)
        except Refusal as refusal:
            reject(number, refusal)
            continue
        if not changed:
            report.unchanged += 1
            continue
        report.actions[request.operation.action] += 1
        report.problems += [Problem("warning", number, "assumed", doubt) for doubt in request.doubts]
        if len(report.preview) < _PREVIEW_ROWS:
            report.preview.append(_described(edit, number, request))


def _described(edit: Edit, number: int, request: Request) -> dict[str, Any]:
    def label(node: str | None) -> str | None:
        summary = edit.summary(pid_of(node)) if node and not is_outside(node) else None
        return summary.label[:_LONGEST_SHOWN] if summary else None

    operation, target = request.operation, request.operation.target
    related = target if isinstance(target, str) else None
    return {
        "row": number,
        "action": operation.action,
        "subject": operation.subject,
        "label": label(operation.subject),
        "predicate": operation.predicate,
        "new_predicate": operation.new_predicate,
        "related": related,
        "related_label": label(related),
        "literal": target.text[:_LONGEST_SHOWN] if isinstance(target, Literal) else None,
    }
