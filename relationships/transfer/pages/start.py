"""The Import and export page, and the uploads and downloads that start from it."""

from typing import Any

from django.http import HttpResponse
from django.http.response import HttpResponseBase

from ontology_registry import registry
from relationships import collections
from relationships.transfer import sheet_export
from relationships.transfer.export.downloads import download
from relationships.transfer.jobs import queue
from relationships.transfer.models import Job
from relationships.transfer.pages.attachments import attachment
from relationships.transfer.pages.forms import ExportForm, IngestForm, SheetForm
from relationships.transfer.pages.jobs import listed_jobs
from rucore import limits
from rucore.formats.sheet_writer import MEDIA_TYPES
from rucore.pages import PageRequest, go, page, show

_RECENT_JOBS = 5
_COLLECTIONS_OFFERED = 200


@page("get")
def transfer(request: PageRequest) -> HttpResponse:
    return _start_page(request)


def _start_page(request: PageRequest, **bound_forms: Any) -> HttpResponse:
    terms = registry.current()
    context = {
        "sheet_form": SheetForm(),
        "ingest_form": IngestForm(),
        "export_form": ExportForm(terms),
        "terms": terms.terms,
        "collections": collections.listed(terms, _COLLECTIONS_OFFERED).items,
        "jobs": listed_jobs(_RECENT_JOBS) if "add" in request.actor.rights else None,
        "most_rows": limits.SHEET_ROWS.value,
        "most_bytes": limits.UPLOAD_BYTES.value,
    }
    return show(request, "transfer/start.html", context | bound_forms, status=422 if bound_forms else 200)


@page("add", post="add", get=False)
def upload_sheet(request: PageRequest) -> HttpResponse:
    form = SheetForm(request.POST, request.FILES)
    if not form.is_valid():
        return _start_page(request, sheet_form=form)
    job = queue.submit(request.actor, Job.Kind.SHEET, [form.cleaned_data["sheet"]], {}, dry_run=True)
    return go(request, job.get_absolute_url())


@page("ingest", post="ingest", get=False)
def upload_objects(request: PageRequest) -> HttpResponse:
    form = IngestForm(request.POST, request.FILES)
    if not form.is_valid():
        return _start_page(request, ingest_form=form)
    files, options = form.cleaned_data["files"], {"update": form.cleaned_data["update"]}
    job = queue.submit(request.actor, Job.Kind.INGEST, files, options, dry_run="dry_run" in request.POST)
    return go(request, job.get_absolute_url())


@page("get")
def template(request: PageRequest, format: str) -> HttpResponseBase:
    return attachment(sheet_export.template(format), MEDIA_TYPES[format], f"links-template.{format}")


@page("get")
def export(request: PageRequest) -> HttpResponseBase:
    terms = registry.current()
    form = ExportForm(terms, request.GET)
    if not form.is_valid():
        return _start_page(request, export_form=form)
    format, chosen = form.cleaned_data["format"], form.chosen()
    stem = chosen.collection.replace(":", "_") or "store"
    if format in MEDIA_TYPES:
        return attachment(sheet_export.export_sheet(terms, format, chosen), MEDIA_TYPES[format], f"{stem}.{format}")
    chunks, content_type, suffix = download(format, chosen)
    return attachment(chunks, content_type, f"{stem}{f'-{format}' * suffix.endswith('zip')}.{suffix.lstrip('.')}")
