"""Search, collections and their pairs."""

from drf_spectacular.utils import extend_schema
from rest_framework.request import Request
from rest_framework.response import Response

from ontology_registry import registry
from relationships.api import answers, parameters
from relationships.api.places import filters
from relationships.reads import collections, pairs, search
from rucore.database.snapshots import snapshot
from rucore.formats.identifiers import parse_pid, written
from rucore.objects import storage
from rucore.rest.parameters import PageParameters, page_size
from rucore.rest.views import KeyedView


def _known(text: str) -> str:
    pid = parse_pid(text)
    storage.label_of(pid)
    return pid


class SearchView(KeyedView):
    rights = {"GET": "get"}

    @extend_schema(parameters=[parameters.Search], responses=answers.Hits)
    def get(self, request: Request) -> Response:
        """Find objects by PID, label and Dublin Core, the best first. A dependent's words find its hosts."""
        given = self.parameters(parameters.Search)
        collection = _known(given["collection"]) if given.get("collection") else ""
        query = search.Query(given["q"], collection, given["deep"], **filters(given))
        with snapshot():
            page = search.search(query, page_size(given), given.get("cursor"))
            count = {"count": search.count(query)} if given["count"] else {}
        results = [
            {name: getattr(card, name) for name in ("pid", "label", "title", "state")}
            | {"parents": parents, "matched": matched}
            for card, parents, matched in page.items
        ]
        return Response({"results": results, "next": self.next_url(page.next), **count})


class CollectionsView(KeyedView):
    rights = {"GET": "get"}

    @extend_schema(parameters=[PageParameters], responses=answers.Collections)
    @snapshot()
    def get(self, request: Request) -> Response:
        """Every object that has members, with their number. Dependents of members count."""
        given, terms = self.parameters(PageParameters), registry.current()
        page = collections.listed(terms, page_size(given), given.get("cursor"))
        sizes = collections.sizes(terms, [collection.pid for collection in page.items])
        results = [{"pid": pid, "label": label, "members": sizes[pid]} for pid, label in page.items]
        return Response({"results": results, "next": self.next_url(page.next)})


class PairsView(KeyedView):
    rights = {"GET": "get"}

    @extend_schema(parameters=[parameters.Pairs], responses=answers.PairList)
    @snapshot()
    def get(self, request: Request, pid: str) -> Response:
        """The links of which either end is in a collection, each once."""
        given, terms = self.parameters(parameters.Pairs), registry.current()
        name = given.get("relationship")
        chosen = pairs.PairFilter(_known(pid), terms.predicate(name) if name else "", given["deep"])
        page = pairs.page(terms, chosen, page_size(given), given.get("cursor"))
        results = [
            {
                "pid": written(pair.pid),
                "label": pair.label,
                "relationship": terms.name(pair.predicate),
                "related": written(pair.related),
                "related_label": pair.related_label,
                "held": pair.held,
            }
            for pair in page.items
        ]
        count = {"count": pairs.count(terms, chosen)} if given["count"] else {}
        return Response({"results": results, "next": self.next_url(page.next), **count})
