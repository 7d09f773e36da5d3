"""The job that checks or applies an uploaded sheet."""

from contextlib import nullcontext
from functools import partial
from typing import Any

from django.db import transaction

from relationships.jobs import uploads
from relationships.jobs.models import Job
from relationships.jobs.running import Watch, end
from relationships.transfer.sheets.applying import SheetReport, apply_sheet, load_sheet
from rucore.errors import Refusal


def run(job: Job, watch: Watch) -> None:
    watch.step("Reading the sheet")
    data, options = uploads.content(job.upload), job.options
    try:
        sheet = load_sheet(data, worksheet=options.get("worksheet", ""), encoding=options.get("encoding", ""))
    except Refusal as refusal:
        worksheets = refusal.extra.get("worksheets")
        _end(job, SheetReport.unreadable(refusal), worksheets=worksheets, encoding=options.get("encoding"))
        return
    # The change and the word that it was made are saved together, so that a crash cannot part them.
    with nullcontext() if job.dry_run else transaction.atomic():
        report = apply_sheet(
            sheet,
            job.acting,
            note=job.note,
            dry_run=job.dry_run,
            skip_errors=options.get("skip_errors", False),
            progress=partial(watch.step, "Checking rows" if job.dry_run else "Applying rows"),
        )
        _end(job, report, encoding=sheet.guessed or options.get("encoding"))


def _end(job: Job, report: SheetReport, **more: Any) -> None:
    unreadable = report.refused and not report.bad
    end(
        job,
        Job.State.FAILED if unreadable or (report.refused and not job.dry_run) else Job.State.DONE,
        report.sentence(dry_run=job.dry_run),
        ((level, str(row or ""), "", code, detail) for level, row, code, detail in report.problems),
        ready=report.ready,
        actions=sorted(report.actions.items()),
        errors=report.bad + unreadable,
        warnings=sum(problem.level == "warning" for problem in report.problems),
        changes=[report.change] * bool(report.change),
        preview=report.preview,
        unreadable=unreadable,
        **more,
    )
