"""The editor for an unreadable datastream's text."""

from django.http import HttpResponse

from relationships.frame.notices import announce
from relationships.frame.tags import record_url
from relationships.health.pages.filters import labels_of
from relationships.health.rewriting import mend_text, unreadable_datastream
from relationships.writes.edit import editing
from rucore import limits
from rucore.formats.identifiers import parse_pid
from rucore.formats.rels_writer import write_rels
from rucore.objects import storage
from rucore.pages import PageRequest, go, page, show

_PROBLEMS_SHOWN = 20


@page("get", post="ingest")
def editor(request: PageRequest, pid: str, dsid: str) -> HttpResponse:
    """Checking the text as it is typed is a dry run of saving it."""
    record = storage.load_one(parse_pid(pid))
    broken = unreadable_datastream(record, dsid)
    text = request.POST.get("text", broken.text or write_rels(record.pid, dsid, []))
    context = {"record": record, "broken": broken, "text": text}
    if "ingest" not in request.actor.rights:
        return show(request, "health/unreadable.html", context)

    saving = "save" in request.POST
    with editing(request.actor, "repair", request.POST.get("note", ""), dry_run=not saving) as edit:
        problems = mend_text(edit, record.pid, dsid, text)
    if saving and not problems:
        announce(request, edit)
        return go(request, record_url(record.pid))
    triples = list(edit.delta.added)[: limits.PAGE_ROWS.value]
    checked = {
        "problems": problems[:_PROBLEMS_SHOWN],
        "problem_count": len(problems),
        "triples": triples,
        "triple_count": len(edit.delta.added),
        "labels": labels_of(triple.object for triple in triples),
    }
    return show(request, "health/unreadable.html", context | checked, "checked", status=422 if saving else 200)
