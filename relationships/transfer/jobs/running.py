"""Running one job, and recording how it ended."""

import logging
import shutil
import time
from collections.abc import Iterable
from contextlib import closing
from functools import partial
from typing import Any

from django.db import Error, transaction
from django.utils import timezone

from relationships.transfer.jobs import channel, uploads
from relationships.transfer.jobs.channel import Progress
from relationships.transfer.models import Job
from relationships.transfer.sheet_apply import SheetReport, apply_sheet, load_sheet
from rucore import limits, sql
from rucore.access.actors import Actor
from rucore.errors import Refusal
from rucore.store import as_refusal

logger = logging.getLogger(__name__)

# (level, row or file, PID, code, detail)
ProblemRow = tuple[str, str, str, str, str]

_SECONDS_BETWEEN_LOOKS = 0.2


class Cancelled(Exception):
    pass


class Watch(channel.Teller):
    """Tells a job's progress and looks for a wish to cancel it, a few times a second at most."""

    def __init__(self, job: Job) -> None:
        super().__init__(job)
        self._stage, self._next_look = "", 0.0
        self.cancelled = False

    def note(self, stage: str, done: int = 0, total: int = 0) -> None:
        if stage != self._stage or done == total or time.monotonic() >= self._next_look:
            self._stage, self._next_look = stage, time.monotonic() + _SECONDS_BETWEEN_LOOKS
            self.tell(Progress(stage, done, total))
            self.cancelled = channel.cancel_asked(self._job)

    def step(self, stage: str, done: int = 0, total: int = 0) -> None:
        self.note(stage, done, total)
        if self.cancelled:
            raise Cancelled


def run(job_id: int) -> None:
    """A failing database is let through: the worker finds the job unfinished later, and starts it again."""
    job = Job.objects.filter(pk=job_id, state=Job.State.WAITING).first()
    if job is None:
        return
    with closing(Watch(job)) as watch:
        try:
            _run_when_free(job, watch)
        except Cancelled:
            end(job, Job.State.CANCELLED, f"Cancelled. {what_stands(job)}")
        except Refusal as refusal:
            end(job, Job.State.FAILED, f"{refusal.detail} {what_stands(job)}")
        except Exception as error:
            if as_refusal(error):
                raise
            logger.exception("Job %s failed", job.pk)
            cause = error.strerror if isinstance(error, OSError) else "the server's log has the cause"
            end(job, Job.State.FAILED, f"Something went wrong on our side: {cause}. {what_stands(job)}")
    channel.forget(job)


def _run_when_free(job: Job, watch: Watch) -> None:
    watch.step("Starting")
    while True:
        try:
            job.change(state=Job.State.RUNNING)
            return (_run_sheet if job.kind == Job.Kind.SHEET else _run_ingest)(job, watch)
        except Error as error:
            refusal = as_refusal(error)
            if not refusal or limits.WRITE_WAIT_SECONDS.setting not in refusal.detail:
                raise
            watch.step("Waiting for another write to finish")


def _run_sheet(job: Job, watch: Watch) -> None:
    watch.step("Reading the sheet")
    data, options = uploads.content(job.upload), job.options
    try:
        sheet = load_sheet(data, worksheet=options.get("worksheet", ""), encoding=options.get("encoding", ""))
    except Refusal as refusal:
        return _end_sheet(job, SheetReport.unreadable(refusal), worksheets=refusal.extra.get("worksheets"))
    apply = partial(
        apply_sheet,
        sheet,
        Actor(job.actor, "person"),
        note=options.get("note") or f"From {job.title}",
        dry_run=job.dry_run,
        skip_errors=options.get("skip_errors", False),
        progress=partial(watch.step, "Checking rows" if job.dry_run else "Applying rows"),
    )
    if job.dry_run:
        return _end_sheet(job, apply(), guessed=sheet.guessed)
    # The change and the word that it was made are saved together, so that a crash cannot part them.
    with transaction.atomic():
        return _end_sheet(job, apply())


def _end_sheet(job: Job, report: SheetReport, **more: Any) -> None:
    unreadable = report.refused and not report.bad
    end(
        job,
        Job.State.FAILED if unreadable or (report.refused and not job.dry_run) else Job.State.DONE,
        report.sentence(dry_run=job.dry_run),
        ((level, str(row or ""), "", code, detail) for level, row, code, detail in report.problems),
        ready=report.ready,
        errors=report.bad + unreadable,
        warnings=sum(problem.level == "warning" for problem in report.problems),
        changes=[report.change] * bool(report.change),
        preview=report.preview,
        unreadable=unreadable,
        **more,
    )


def _run_ingest(job: Job, watch: Watch) -> None:
    from relationships.transfer.ingest.run import ingest

    watch.step("Reading the files")
    # One job runs at a time, so whatever is in this folder was left by a crash.
    scratch = channel.folder() / "scratch"
    shutil.rmtree(scratch, ignore_errors=True)
    scratch.mkdir()
    try:
        names = uploads.write_out(job.upload, scratch)
        report = ingest(
            list(names),
            Actor(job.actor, "person"),
            update=job.options.get("update", False),
            dry_run=job.dry_run,
            note=job.options.get("note") or f"From {job.title}",
            names=names,
            progress=partial(watch.note, "Checking files" if job.dry_run else "Loading files"),
            cancelled=lambda: watch.cancelled,
        )
        end(
            job,
            Job.State.CANCELLED if report.cancelled else Job.State.DONE,
            f"Cancelled. {what_stands(job)} " * report.cancelled + report.summary(),
            ((level, file, pid or "", code, detail) for level, file, pid, code, detail in report.problems()),
            ready=report.created + report.updated,
            errors=report.errors,
            warnings=report.warnings,
            changes=list(report.changes),
        )
    finally:
        shutil.rmtree(scratch, ignore_errors=True)


def end(job: Job, state: str, outcome: str, problems: Iterable[ProblemRow] = (), **report: Any) -> None:
    with transaction.atomic():
        for chunk in sql.chunks(enumerate(problems, 1), 10_000):
            rows = [(job.pk, number, *map(_storable, problem)) for number, problem in chunk]
            sql.insert("job_problem", "job_id, number, level, place, pid, code, detail", rows)
        job.change(state=state, outcome=outcome, report=report, finished=timezone.now())
        if state == Job.State.DONE and not job.dry_run:
            uploads.release(job.upload)


def _storable(text: str) -> str:
    return text.encode(errors="replace").decode().replace("\0", "?")


def what_stands(job: Job) -> str:
    """Of a job that stopped early."""
    in_batches = job.kind == Job.Kind.INGEST and not (job.dry_run or job.options.get("update"))
    if in_batches and (job.state == Job.State.RUNNING or job.interruptions):
        return "Objects loaded until then are kept, and running it again loads the rest."
    return "Nothing was changed."
