"""The Import and export page, and the uploads that start from it."""

from typing import Any

from django.http import HttpResponse
from django.http.response import HttpResponseBase

from ontology_registry import registry
from relationships.frame.attachments import attachment
from relationships.jobs import queue
from relationships.jobs.pages.views import listed_jobs
from relationships.transfer.export import sheet
from relationships.transfer.pages.export import form_context
from relationships.transfer.pages.forms import ExportForm, IngestForm, SheetForm
from rucore import limits
from rucore.formats.sheets.sheet_writer import MEDIA_TYPES
from rucore.pages import PageRequest, go, page, show

_RECENT_JOBS = 5


@page("get")
def transfer(request: PageRequest) -> HttpResponse:
    return _start_page(request)


def _start_page(request: PageRequest, **bound_forms: Any) -> HttpResponse:
    terms = registry.current()
    context = {
        "sheet_form": SheetForm(),
        "ingest_form": IngestForm(),
        **form_context(terms, ExportForm(terms)),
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
    job = queue.submit(request.actor, "sheet", [form.cleaned_data["sheet"]], {}, dry_run=True)
    return go(request, job.get_absolute_url())


@page("ingest", post="ingest", get=False)
def upload_objects(request: PageRequest) -> HttpResponse:
    form = IngestForm(request.POST, request.FILES)
    if not form.is_valid():
        return _start_page(request, ingest_form=form)
    files, options = form.cleaned_data["uploads"], {"update": form.cleaned_data["update"]}
    job = queue.submit(request.actor, "ingest", files, options, dry_run="dry_run" in request.POST)
    return go(request, job.get_absolute_url())


@page("get")
def template(request: PageRequest, format: str) -> HttpResponseBase:
    return attachment(sheet.template(format), MEDIA_TYPES[format], f"links-template.{format}")
