"""/api/ontologies"""

from typing import Any

from drf_spectacular.utils import extend_schema
from rest_framework.request import Request
from rest_framework.response import Response

from ontology_registry.api import shapes
from ontology_registry.models import Ontology
from ontology_registry.revisions import ontology_row, revise, revising
from rucore.access.actors import Actor
from rucore.database import paging
from rucore.rest.parameters import NoParameters, PageParameters, WriteParameters, page_size
from rucore.rest.views import KeyedView

_FIELDS = ("alias", "namespace", "title")


@extend_schema(tags=["registry"])
class Ontologies(KeyedView):
    rights = {"GET": "get", "POST": "registry"}

    @extend_schema(operation_id="list_ontologies", parameters=[PageParameters], responses=shapes.OntologyList)
    def get(self, request: Request) -> Response:
        """List the ontologies."""
        given = self.parameters(PageParameters)
        [after] = paging.decode_cursor(given.get("cursor"), int) or [0]
        page = paging.take((([row.pk], row) for row in Ontology.objects.filter(pk__gt=after)), page_size(given))
        return Response({"results": [_json(ontology) for ontology in page.items], "next": self.next_url(page.next)})

    @extend_schema(
        operation_id="create_ontology",
        request=shapes.NewOntologyParameters,
        responses={201: shapes.SavedOntology, 200: shapes.SavedOntology},
    )
    def post(self, request: Request) -> Response:
        """Create an ontology with no terms. A dry run answers 200."""
        given = self.parameters(shapes.NewOntologyParameters)
        return Response(_save(self.actor, None, given), 200 if given.get("dry_run") else 201)


@extend_schema(tags=["registry"])
class OneOntology(KeyedView):
    rights = {"GET": "get", "PATCH": "registry", "DELETE": "registry"}

    @extend_schema(operation_id="get_ontology", responses=shapes.OntologyShape)
    def get(self, request: Request, alias: str) -> Response:
        """Read an ontology."""
        self.parameters(NoParameters)
        return Response(_json(ontology_row(alias)))

    @extend_schema(operation_id="change_ontology", request=shapes.OntologyParameters, responses=shapes.SavedOntology)
    def patch(self, request: Request, alias: str) -> Response:
        """Change an ontology. A new namespace rewrites its terms' statements; `dry_run` says how many."""
        given = self.parameters(shapes.OntologyParameters)
        return Response(_save(self.actor, ontology_row(alias).pk, given))

    @extend_schema(operation_id="delete_ontology", parameters=[WriteParameters], responses={204: None})
    def delete(self, request: Request, alias: str) -> Response:
        """Delete an ontology and all its terms. Refused, with the `count`, if statements use any."""
        given = self.parameters(WriteParameters)
        with revising(self.actor, given.get("note") or "") as revision:
            revision.delete_ontology(ontology_row(alias))
        return Response(status=204)


def _save(actor: Actor, row_id: int | None, given: dict[str, Any]) -> dict[str, Any]:
    fields = {name: given[name] or "" for name in _FIELDS if name in given}
    revision, saved = revise(
        actor,
        lambda revision: revision.save_ontology(Ontology(pk=row_id), **fields),
        given.get("note") or "",
        dry_run=given.get("dry_run", False),
    )
    return _json(saved) | shapes.revision_json(revision)


def _json(ontology: Ontology) -> dict[str, Any]:
    return {name: getattr(ontology, name) for name in _FIELDS}
