"""/api/terms"""

from typing import Any

from drf_spectacular.utils import extend_schema
from rest_framework.request import Request
from rest_framework.response import Response

from ontology_registry import registry
from ontology_registry.api import shapes
from ontology_registry.api.naming import named_inverse, naming_fields
from ontology_registry.models import FLAGS, RULES, Term
from ontology_registry.registry import Registry, TermInfo
from ontology_registry.revisions import Revision, ontology_row, revise, revising, term_row
from rucore.access.actors import Actor
from rucore.database import paging
from rucore.errors import Refusal
from rucore.rest.parameters import NoParameters, WriteParameters, page_size
from rucore.rest.views import KeyedView

_AS_THEY_ARE = ("id", "name", "uri", "ontology", "prefix", "term", "label", "definition")


@extend_schema(tags=["registry"])
class Terms(KeyedView):
    rights = {"GET": "get", "POST": "registry"}

    @extend_schema(operation_id="list_terms", parameters=[shapes.TermListParameters], responses=shapes.TermList)
    def get(self, request: Request) -> Response:
        """List the registry's terms."""
        given = self.parameters(shapes.TermListParameters)
        terms = registry.current()
        alias = ontology_row(given["ontology"]).alias if "ontology" in given else None
        [after] = paging.decode_cursor(given.get("cursor"), int) or [0]
        chosen = (term for term in terms.terms if term.id > after and alias in (None, term.ontology))
        page = paging.take((([term.id], term) for term in chosen), page_size(given))
        return Response({"results": [_json(term, terms) for term in page.items], "next": self.next_url(page.next)})

    @extend_schema(
        operation_id="create_term",
        request=shapes.TermParameters,
        responses={201: shapes.SavedTerm, 200: shapes.SavedTerm},
    )
    def post(self, request: Request) -> Response:
        """Create a term. For a pair, create one half, then the other with `inverse`. A dry run answers 200."""
        given = self.parameters(shapes.TermParameters)
        return Response(_save(self.actor, None, given), 200 if given.get("dry_run") else 201)


@extend_schema(tags=["registry"])
class OneTerm(KeyedView):
    rights = {"GET": "get", "PATCH": "registry", "DELETE": "registry"}

    @extend_schema(operation_id="get_term", responses=shapes.TermShape)
    def get(self, request: Request, name: str) -> Response:
        """Read a term, named by `hasPart`, `rel:hasPart` or its URI."""
        self.parameters(NoParameters)
        terms = registry.current()
        return Response(_json(_addressed(name, terms), terms))

    @extend_schema(operation_id="change_term", request=shapes.TermParameters, responses=shapes.SavedTerm)
    def patch(self, request: Request, name: str) -> Response:
        """Change a term. A new name rewrites its statements; `dry_run` says how many."""
        return Response(_save(self.actor, name, self.parameters(shapes.TermParameters)))

    @extend_schema(operation_id="delete_term", parameters=[WriteParameters], responses={204: None})
    def delete(self, request: Request, name: str) -> Response:
        """Delete a term. One that statements use is refused with their `count`."""
        given = self.parameters(WriteParameters)
        with revising(self.actor, given.get("note") or "") as revision:
            revision.delete_term(term_row(_addressed(name, registry.current()).uri))
        return Response(status=204)


def _addressed(name: str, terms: Registry) -> TermInfo:
    try:
        return terms.term(name)
    except Refusal as refusal:
        raise Refusal("not-found", refusal.detail) from None


def _save(actor: Actor, name: str | None, given: dict[str, Any]) -> dict[str, Any]:
    note, dry_run = given.get("note") or "", given.get("dry_run", False)
    revision, saved = revise(actor, lambda revision: _change(revision, name, given), note, dry_run=dry_run)
    return saved | shapes.revision_json(revision)


def _change(revision: Revision, name: str | None, given: dict[str, Any]) -> dict[str, Any]:
    now = None if name is None else _addressed(name, revision.before)
    term = revision.rows.terms[now.id] if now else Term()
    if now and given.get("id", now.id) != now.id:
        raise Refusal("invalid", f"{now.name} has the ID {now.id}, which cannot be changed. Leave `id` out.")
    fields = naming_fields(given, now)
    if "inverse" in given:
        fields["inverse"] = named_inverse(given["inverse"], term, fields)
    fields |= {name: given[name] or "" for name in ("label", "definition") if name in given}
    revision.save_term(term, **fields, **{name: given[name] for name in (*FLAGS, *RULES) if name in given})
    terms = revision.rows.registry()
    return _json(terms.by_uri[term.uri], terms)


def _json(term: TermInfo, terms: Registry) -> dict[str, Any]:
    inverse = term.inverse and terms.name(term.inverse)
    return {name: getattr(term, name) for name in (*_AS_THEY_ARE, *FLAGS, *RULES)} | {"inverse": inverse}
