"""RELS documents as pages show them."""

from collections.abc import Collection
from typing import Any

from django.http import HttpResponse
from django.shortcuts import render
from django.utils.http import content_disposition_header

from relationships.frame.heading import known_object, record_frame
from relationships.store import statements
from relationships.writes import links
from rucore.database.snapshots import snapshot
from rucore.formats.identifiers import RELS_EXT, RELS_INT, document_of
from rucore.formats.rels_writer import rels_lines, write_rels
from rucore.formats.triples import Triple
from rucore.objects.models import UnreadableDatastream
from rucore.pages import PageRequest, page

_IN_A_CHECK = 40
_ON_THE_PAGE = 1_000


@snapshot()
def excerpt(pid: str, dsid: str, marked: Collection[Triple] = (), most: int = _IN_A_CHECK) -> dict[str, Any]:
    """A document read back from the store: its first statements, and the marked ones wherever they are."""
    broken = UnreadableDatastream.objects.filter(pid=pid, dsid=dsid).first()
    if dsid == RELS_EXT:
        condition, params = f"s.pid = %s AND {statements.whole('s.subject')}", [pid]
    else:
        condition, params = statements.datastreams_of("s.subject", pid)
    placed = statements.select(condition, params, f"ORDER BY s.position LIMIT {most + 1}")
    cut = len(placed) > most
    placed |= statements.positions(t for t in marked if t.pid == pid and document_of(t.subject) == dsid)
    lines = rels_lines(pid, dsid, sorted(placed, key=placed.__getitem__))
    return {
        "pid": pid,
        "dsid": dsid,
        "broken": broken,
        "cut": cut,
        "lines": [(line.text, line.triple in marked) for line in lines],
    }


@page("get")
def xml(request: PageRequest, pid: str) -> HttpResponse:
    context = record_frame(pid, "xml")
    shown = [excerpt(context["pid"], dsid, most=_ON_THE_PAGE) for dsid in (RELS_EXT, RELS_INT)]
    return render(request, "editor/xml.html", context | {"documents": shown})


@page("get")
def download(request: PageRequest, pid: str, dsid: str) -> HttpResponse:
    pid, _ = known_object(pid)
    if UnreadableDatastream.objects.filter(pid=pid, dsid=dsid).exists():
        raise links.unreadable(pid, dsid)
    disposition = content_disposition_header(True, f"{pid.replace(':', '_')}-{dsid}.xml") or ""
    text = write_rels(pid, dsid, statements.document(pid, dsid))
    return HttpResponse(text, "application/rdf+xml; charset=utf-8", headers={"Content-Disposition": disposition})
