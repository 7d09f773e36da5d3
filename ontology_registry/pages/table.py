"""The registry as a table."""

from django.db.models import Count
from django.http import HttpResponse

from ontology_registry import registry
from ontology_registry.ledger import ledger
from ontology_registry.models import Ontology
from ontology_registry.registry import TermInfo, folded
from rucore import limits
from rucore.database import paging
from rucore.pages import PageRequest, page, show

# Counting stops here, so that the page costs the same on a store of any size.
_COUNTED_TO = 10_000


@page("get")
def term_table(request: PageRequest) -> HttpResponse:
    terms = registry.current()
    alias, words = request.GET.get("ontology", ""), request.GET.get("q", "").split()
    [after] = paging.decode_cursor(request.GET.get("cursor"), int) or [0]
    matching = [term for term in terms.terms if alias in ("", term.ontology) and _mentions(term, words)]
    shown = paging.take((([term.id], term) for term in matching if term.id > after), limits.PAGE_ROWS.value)
    usage = _usage([term.uri for term in shown.items])
    context = {
        "rows": [(term, terms.by_uri.get(term.inverse or ""), usage[term.uri]) for term in shown.items],
        "count": len(matching),
        "next": shown.next,
        "ontologies": list(Ontology.objects.annotate(size=Count("terms")).order_by("id")),
    }
    return show(request, "registry/table.html", context, "terms")


def _usage(uris: list[str]) -> dict[str, str]:
    counts = ledger().usage(uris, _COUNTED_TO + 1)
    return {uri: f"{count:,}" if count <= _COUNTED_TO else f"over {_COUNTED_TO:,}" for uri, count in counts.items()}


def _mentions(term: TermInfo, words: list[str]) -> bool:
    text = folded(f"{term.ontology}:{term.local_name}|{term.label}|{term.definition}")
    return all(folded(word) in text or word == term.uri for word in words)
