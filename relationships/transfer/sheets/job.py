"""The job that checks or applies an uploaded sheet."""

from functools import partial
from typing import Any

from ontology_registry import registry
from relationships.jobs import uploads
from relationships.jobs.models import Job
from relationships.jobs.running import Watch, end
from relationships.transfer.sheets.applying import apply_sheet
from relationships.transfer.sheets.asking import question
from relationships.transfer.sheets.loading import load_sheet
from relationships.transfer.sheets.report import SheetReport
from rucore.errors import Refusal
from rucore.formats.sheets.sheet_layout import Layout


def run(job: Job, watch: Watch) -> None:
    watch.step("Reading the sheet")
    options = job.options
    worksheet, encoding = options.get("worksheet", ""), options.get("encoding", "")
    layout = Layout.from_list(options.get("layout", [()]))
    try:
        sheet = load_sheet(uploads.content(job.upload), worksheet=worksheet, encoding=encoding, layout=layout)
    except Refusal as refusal:
        asked = (glimpse := refusal.extra.get("glimpse")) and question(registry.current(), glimpse, layout)
        if asked and job.dry_run and not layout.is_given:
            watch.done("The sheet’s headings are not ours, so say which column is which.", question=asked, asks=True)
        else:
            worksheets = refusal.extra.get("worksheets")
            _end(job, SheetReport.unreadable(refusal), worksheets=worksheets, encoding=encoding, question=asked)
        return
    finish = partial(
        _end,
        job,
        encoding=sheet.guessed or encoding,
        question=job.dry_run and question(registry.current(), sheet.glimpse, layout),
    )
    report = apply_sheet(
        sheet,
        job.acting,
        note=job.note,
        dry_run=job.dry_run,
        skip_errors=options.get("skip_errors", False),
        progress=partial(watch.step, "Checking rows" if job.dry_run else "Applying rows"),
        # The change and the word that it was made are saved together, so that a crash cannot part them.
        when_saved=finish,
    )
    if job.dry_run or report.refused:
        finish(report)


def _end(job: Job, report: SheetReport, **more: Any) -> None:
    unreadable = report.refused and not report.bad
    end(
        job,
        Job.State.FAILED if unreadable or (report.refused and not job.dry_run) else Job.State.DONE,
        report.sentence(dry_run=job.dry_run),
        ((level, str(row or ""), "", code, detail) for level, row, code, detail in report.problems),
        ready=report.ready,
        unit=report.unit,
        actions=sorted(report.actions.items()),
        errors=report.bad + unreadable,
        warnings=sum(problem.level == "warning" for problem in report.problems),
        asks=unreadable or any("--columns" in problem.detail for problem in report.problems),
        changes=[report.change] * bool(report.change),
        preview=report.preview,
        unreadable=unreadable,
        **more,
    )
