"""The Export page, and the downloads that it starts."""

from typing import Any

from django.http.response import HttpResponseBase

from ontology_registry import registry
from ontology_registry.registry import Registry
from relationships.frame.attachments import attachment
from relationships.reads import collections
from relationships.reads.pairs import PairFilter
from relationships.transfer.export.downloads import download
from relationships.transfer.export.sheet import export_sheet
from relationships.transfer.pages.forms import ExportForm
from rucore.formats.sheets.sheet_writer import MEDIA_TYPES
from rucore.objects import storage
from rucore.pages import PageRequest, page, show

_COLLECTIONS_OFFERED = 200


@page("get")
def export(request: PageRequest) -> HttpResponseBase:
    """With a format, the file; without one, the form, filled in from the address."""
    terms = registry.current()
    form = ExportForm(terms, request.GET or None)
    if form.is_valid() and form.cleaned_data["format"]:
        return _file(terms, form.cleaned_data["format"], form.chosen(), form.cleaned_data["without_content"])
    context = form_context(terms, form)
    if form.is_valid() and form.is_a_list():
        listed = form.chosen()
        context |= {"listed": listed, "label": storage.labels([listed.collection]).get(listed.collection)}
    return show(request, "transfer/export.html", context, status=422 if form.errors else 200)


def form_context(terms: Registry, form: ExportForm) -> dict[str, Any]:
    offered = collections.listed(terms, _COLLECTIONS_OFFERED).items
    return {"export_form": form, "terms": terms.terms, "collections": offered}


def _file(terms: Registry, format: str, chosen: PairFilter, without_content: bool) -> HttpResponseBase:
    stem = chosen.collection.replace(":", "_") or "store"
    if format in MEDIA_TYPES:
        return attachment(export_sheet(terms, format, chosen), MEDIA_TYPES[format], f"{stem}.{format}")
    chunks, content_type, suffix = download(format, chosen, without_content=without_content)
    return attachment(chunks, content_type, f"{stem}-{format}.zip" if suffix == ".zip" else stem + suffix)
