"""The job that checks or loads uploaded objects."""

from functools import partial

from relationships.jobs import channel, uploads
from relationships.jobs.kinds import Kind
from relationships.jobs.models import Job
from relationships.jobs.running import Watch, end, what_stands
from relationships.transfer.ingest.run import ingest


def run(job: Job, watch: Watch) -> None:
    watch.step("Reading the files")
    with uploads.written_out(job.upload) as names:
        report = ingest(
            list(names),
            job.acting,
            update=job.options.get("update", False),
            dry_run=job.dry_run,
            note=job.note,
            names=names,
            progress=partial(watch.note, "Checking files" if job.dry_run else "Loading files"),
            cancelled=partial(channel.cancel_asked, job),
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


INGEST = Kind(run, verb="Load", place="file", right="ingest", saves_in_parts=lambda job: not job.options.get("update"))
