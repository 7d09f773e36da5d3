"""Applying a sheet as one change. A dry run does the same, and saves nothing."""

from collections import Counter
from collections.abc import Callable
from typing import Any

from ontology_registry.folding import listed
from relationships.transfer.sheets.placing import MOVE, PLACE, Placement, Placing
from relationships.transfer.sheets.report import Problem, SheetReport
from relationships.transfer.sheets.rows import Request, RowReader, carry_out
from relationships.transfer.sheets.spelling import Speller, Spelt
from relationships.transfer.sheets.splits import Splits
from relationships.writes import drafts, links
from relationships.writes.edit import Edit
from relationships.writes.operations import Operation
from rucore.access.actors import Actor
from rucore.database import sql
from rucore.errors import Refusal, counted
from rucore.formats.identifiers import is_outside, pid_of
from rucore.formats.sheets.sheet_reader import Sheet
from rucore.formats.triples import Literal

_PREVIEW_ROWS = 50
_LONGEST_SHOWN = 300
_TOLD = {
    MOVE: ("moved", "object"),
    PLACE: ("placed", "object"),
    "add": ("added", "link"),
    "delete": ("removed", "link"),
    "replace": ("replaced", "link"),
}
_POSITION_IGNORED = (
    "The position is ignored here and in rows like it, since it counts only where a row places or moves an object. "
    "Give such rows the action place; or say which column is which, on the page or with --columns position=position."
)

# Told how many rows are done, and of how many. It may raise, and then nothing is saved.
Progress = Callable[[int, int], None]


class _Refused(Exception):
    """Abandons the edit, before it has taken the lock."""

    def __init__(self, report: SheetReport) -> None:
        self.report = report


def apply_sheet(
    sheet: Sheet,
    actor: Actor,
    *,
    note: str = "",
    dry_run: bool = False,
    skip_errors: bool = False,
    progress: Progress | None = None,
    when_saved: Callable[[SheetReport], None] = lambda report: None,
) -> SheetReport:
    """Rows act in order, each on the store as the good rows before it leave it.

    `when_saved` is called in the transaction that saves the change, unless this is a dry run or the sheet is refused.
    """

    def work(edit: Edit) -> SheetReport:
        report = _Run(edit, sheet).carry_out()
        report.refused = bool(report.bad and not skip_errors)
        if report.refused:
            raise _Refused(report)
        edit.under_lock(lambda: when_saved(_concluded(report, edit)))
        return report

    try:
        edit, report = drafts.carry_out(actor, "sheet", work, note=note, dry_run=dry_run, progress=progress)
    except _Refused as refused:
        return refused.report
    return _concluded(report, edit)


def _concluded(report: SheetReport, edit: Edit) -> SheetReport:
    report.change = edit.change_id
    if not edit.tally.counts:
        # Rows can cancel each other out, as an add and its replace do when a sheet is applied again.
        report.unchanged, report.actions, report.preview = report.unchanged + report.ready, Counter(), []
    return report


class _Run:
    def __init__(self, edit: Edit, sheet: Sheet) -> None:
        self._edit, self._sheet = edit, sheet
        self._report = SheetReport(problems=[Problem("warning", row, "assumed", text) for row, text in sheet.doubts])
        ordered = "position" in dict(sheet.header.layout.columns)
        self._reader = RowReader(edit.registry, padded=sheet.padded, ordered=ordered)
        self._placing, self._splits = Placing(edit, self._placed), Splits(edit)
        self._last_row, self._told_of_positions = 0, False

    def carry_out(self) -> SheetReport:
        edit, report, rows = self._edit, self._report, self._sheet.rows
        speller, done = Speller(edit, self._reader), 0
        for part in sql.chunks(rows):
            edit.progress(done, len(rows))
            for spelt in sql.chunks(speller.spell(part)):
                self._apply(spelt)
                edit.flush_if_large()
            done += len(part)
        self._placing.finish()
        edit.progress(done, len(rows))
        for row, warning in [*self._splits.warnings(), *((None, warning) for warning in edit.warnings)]:
            report.warn(row, warning)
        if report.actions.keys() & {PLACE, MOVE}:
            # Undoing some of a place's statements and not the rest would split it.
            edit.whole, edit.sentence = True, _sentence(report.actions)
        report.problems.sort(key=lambda problem: problem.row or 0)
        report.preview.sort(key=lambda line: line["row"])
        return report

    def _apply(self, part: list[Spelt]) -> None:
        wishes = [(spelt, wish) for spelt in part if (wish := self._read(spelt))]
        links.prefetch(self._edit, (link for _, wish in wishes if isinstance(wish, Request) for link in wish.links))
        for spelt, wish in wishes:
            if isinstance(wish, Placement):
                wish.doubt = " ".join([*spelt.doubts, wish.doubt]).strip()
                self._placing.add(wish)
                continue
            self._placing.finish()
            number = spelt.row.number
            try:
                changed = carry_out(self._edit, wish)
            except Refusal as refusal:
                self._report.reject(number, refusal)
                continue
            self._count(number, wish.operation, changed, [*spelt.doubts, *wish.doubts])
            if changed:
                self._splits.note(number, wish.operation)

    def _read(self, spelt: Spelt) -> Request | Placement | None:
        row = spelt.row
        if row.number == self._last_row:
            self._report.unit = "link"
        self._last_row = row.number
        try:
            if spelt.refusal:
                raise spelt.refusal
            if self._reader.is_placement(row):
                return self._reader.placement(row)
            if row.position.strip() and not self._told_of_positions:
                self._told_of_positions = True
                self._report.warn(row.number, _POSITION_IGNORED)
            return self._reader.read(row)
        except Refusal as refusal:
            self._report.reject(row.number, refusal)
            return None

    def _placed(self, row: Placement) -> None:
        if row.refusal:
            self._report.reject(row.row, row.refusal)
        else:
            operation = Operation(row.action, row.child, row.relationship, row.parent)
            self._count(row.row, operation, row.changed, [row.doubt] * bool(row.doubt), position=row.position)

    def _count(self, number: int, operation: Operation, changed: bool, doubts: list[str], **more: Any) -> None:
        report = self._report
        if not changed:
            report.unchanged += 1
            return
        report.actions[operation.action] += 1
        for doubt in doubts:
            report.warn(number, doubt)
        if len(report.preview) < _PREVIEW_ROWS:
            report.preview.append({"row": number} | _described(self._edit, operation) | more)


def _sentence(actions: Counter[str]) -> str:
    told = [f"{verb} {counted(actions[action], noun)}" for action, (verb, noun) in _TOLD.items() if actions[action]]
    return f"{listed(told).capitalize()}, by a sheet."


def _described(edit: Edit, operation: Operation) -> dict[str, Any]:
    def label(node: str | None) -> str | None:
        summary = edit.summary(pid_of(node)) if node and not is_outside(node) else None
        return summary.label[:_LONGEST_SHOWN] if summary else None

    target = operation.target
    related = target if isinstance(target, str) else None
    return {
        "action": operation.action,
        "subject": operation.subject,
        "label": label(operation.subject),
        "predicate": operation.predicate,
        "new_predicate": operation.new_predicate,
        "related": related,
        "related_label": label(related),
        "literal": target.text[:_LONGEST_SHOWN] if isinstance(target, Literal) else None,
    }
