"""The list of jobs, and a job's own page."""

from collections.abc import Iterator
from datetime import timedelta
from typing import Any

from django.db.models import QuerySet
from django.http import HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import render
from django.utils import timezone
from django_htmx.http import HttpResponseClientRefresh

from relationships.frame.attachments import attachment
from relationships.jobs import channel, kinds, queue, uploads
from relationships.jobs.models import Job
from relationships.models import Change
from rucore import limits
from rucore.access.actors import Actor
from rucore.database import paging, sql
from rucore.errors import Refusal
from rucore.formats.sheets.sheet_writer import MEDIA_TYPES, csv_chunks
from rucore.pages import PageRequest, go, page, show

_CHANGES_SHOWN = 20
_START_EXPECTED = timedelta(minutes=1)


def listed_jobs(limit: int, cursor: str | None = None) -> paging.Page[Job]:
    """Newest first."""
    before = paging.decode_cursor(cursor, int)
    jobs = Job.objects.filter(pk__lt=before[0]) if before else Job.objects.all()
    return paging.take((([job.pk], job) for job in jobs.order_by("-pk")[: limit + 1]), limit)


@page("add")
def job_list(request: PageRequest) -> HttpResponse:
    jobs = listed_jobs(limits.PAGE_ROWS.value, request.GET.get("cursor"))
    return show(request, "jobs/list.html", {"jobs": jobs, "days": limits.JOB_DAYS.value})


@page("add")
def job_page(request: PageRequest, number: int) -> HttpResponse:
    job = _job(number)
    if job.active and request.htmx.target == "progress":
        return show(request, "jobs/job.html", {"job": job, **_progress(request, job)}, "progress")
    if request.htmx.target == "progress":
        return HttpResponseClientRefresh()
    context = _progress(request, job) if job.active else _result(job, request.GET.get("cursor"))
    return render(request, [f"jobs/kinds/{job.kind}.html", "jobs/job.html"], {"job": job, **context})


def _job(number: int) -> Job:
    if job := Job.objects.filter(pk=number).first():
        return job
    raise Refusal("not-found", f"There is no job {number}. Finished jobs are kept for {limits.JOB_DAYS.value} days.")


def _may_cancel(actor: Actor, job: Job) -> bool:
    return not actor.within or actor.name == job.actor


def _progress(request: PageRequest, job: Job) -> dict[str, Any]:
    waiting = job.state == Job.State.WAITING
    return {
        "progress": None if waiting else channel.progress_of(job),
        "ahead": Job.objects.filter(state__in=Job.ACTIVE, pk__lt=job.pk).count() if waiting else 0,
        "overdue": waiting and timezone.now() - job.created > _START_EXPECTED,
        "cancelling": channel.cancel_asked(job),
        "may_cancel": _may_cancel(request.actor, job),
    }


def _result(job: Job, cursor: str | None) -> dict[str, Any]:
    limit, after = limits.PAGE_ROWS.value, paging.decode_cursor(cursor, int) or (0,)
    problems = job.problems.filter(number__gt=after[0]).order_by("number")[: limit + 1]
    changes = job.report.get("changes", [])
    followers: QuerySet[Job] = job.followers.exclude(state__in=[Job.State.FAILED, Job.State.CANCELLED])
    kind, kept = kinds.named(job.kind), uploads.is_kept(job.upload)
    stopped = job.state == Job.State.CANCELLED or (job.state == Job.State.FAILED and not job.report.get("errors"))
    return {
        "report": job.report,
        "place": kind.place,
        "tone": _tone(job),
        "saved_in_parts": not job.dry_run and kind.saves_in_parts(job),
        "can_carry_out": kept and job.report.get("ready") and not changes and job.state != Job.State.CANCELLED,
        "can_repeat": kept and stopped,
        "form": kind.again_form(),
        "problems": paging.take((([problem.number], problem) for problem in problems), limit),
        "changes": Change.objects.filter(pk__in=changes[:_CHANGES_SHOWN]).order_by("pk"),
        "undone": len(changes) == 1 and Change.objects.filter(undoes=changes[0]).first(),
        "carried_out": followers.filter(dry_run=False).last(),
        "upload_kept": kept,
    }


def _tone(job: Job) -> str:
    if job.state == Job.State.FAILED:
        return "error"
    return "warning" if job.state == Job.State.CANCELLED or job.report.get("errors") else "success"


@page("add", post="add", get=False)
def cancel(request: PageRequest, number: int) -> HttpResponse:
    job = _job(number)
    if not _may_cancel(request.actor, job):
        raise Refusal("forbidden", f"You are limited to some collections, so you cannot cancel a job of {job.actor}.")
    if job.active:
        channel.ask_to_cancel(job)
    return go(request, job.get_absolute_url())


@page("add", post="add", get=False)
def run_again(request: PageRequest, number: int) -> HttpResponse:
    """Carry out a dry run, or repeat a job, with the upload that it already has."""
    earlier = _job(number)
    kind = kinds.named(earlier.kind)
    request.actor.require(kind.right)
    form = kind.again_form(request.POST)
    if not form.is_valid():
        raise Refusal("invalid", " ".join(str(error) for errors in form.errors.values() for error in errors))
    options = {name: value for name, value in form.cleaned_data.items() if value and name != "dry_run"}
    job = queue.follow(request.actor, earlier, options, dry_run=form.cleaned_data["dry_run"])
    return go(request, job.get_absolute_url())


@page("add")
def problems_csv(request: PageRequest, number: int) -> HttpResponseBase:
    job = _job(number)
    place = kinds.named(job.kind).place
    fields = ["level", "place", *["pid"] * (place != "row"), "code", "detail"]
    header = [{"place": "row" if place == "row" else "file"}.get(name, name) for name in fields]

    def rows() -> Iterator[Any]:
        for start in range(0, job.problems.count(), sql.CHUNK):
            numbers = (start + 1, start + sql.CHUNK)
            yield from job.problems.filter(number__range=numbers).order_by("number").values_list(*fields)

    return attachment(csv_chunks(header, rows()), MEDIA_TYPES["csv"], f"job-{job.pk}-problems.csv")
