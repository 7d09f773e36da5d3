"""Search, collections and their pairs."""

from drf_spectacular.utils import extend_schema
from rest_framework.request import Request
from rest_framework.response import Response

from ontology_registry import registry
from relationships.api import answers, parameters
from relationships.reads import collections, pairs, search
from relationships.reads.members import Scope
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
        """Find objects by PID, label and Dublin Core. A dependent's words find its hosts."""
        given, terms = self.parameters(parameters.Search), registry.current()
        scope = Scope(terms, _known(given["collection"]), deep=given["deep"]) if given.get("collection") else None
        page = search.search(
            terms, given["q"], page_size(given), given.get("cursor"), scope=scope, dependents=given["dependents"]
        )
        return Response({"results": [hit._asdict() for hit in page.items], "next": self.next_url(page.next)})


class CollectionsView(KeyedView):
    rights = {"GET": "get"}

    @extend_schema(parameters=[PageParameters], responses=answers.Collections)
    def get(self, request: Request) -> Response:
        """Every object that has members, with their number. Dependents of members count."""
        given, terms = self.parameters(PageParameters), registry.current()
        page = collections.listed(terms, page_size(given), given.get("cursor"))
        sizes = collections.sizes(terms, [collection.pid for collection in page.items])
        results = [{"pid": pid, "label": label, "members": sizes[pid].members} for pid, label in page.items]
        return Response({"results": results, "next": self.next_url(page.next)})


class PairsView(KeyedView):
    rights = {"GET": "get"}

    @extend_schema(parameters=[parameters.Pairs], responses=answers.PairList)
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
