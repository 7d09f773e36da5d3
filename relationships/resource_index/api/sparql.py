"""`/api/sparql`: the query operation of the SPARQL 1.1 protocol."""

from collections.abc import Sequence
from typing import Any

from django.http import QueryDict
from django.http.request import MediaType
from django.http.response import HttpResponseBase
from django.utils.cache import patch_vary_headers
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request

from relationships.resource_index import engine
from relationships.resource_index.parser import mulgara
from relationships.resource_index.parser.parsing import READ_ONLY
from relationships.resource_index.results import streaming
from relationships.resource_index.results.w3c import GRAPH_FORMATS, TABLE_FORMATS, ResultFormat, formats_for
from rucore.errors import Refusal, quoted
from rucore.rest import decoding
from rucore.rest.parameters import Text, validated
from rucore.rest.views import KeyedView, single_values

_QUERY, _UPDATE, _FORM = "application/sparql-query", "application/sparql-update", "application/x-www-form-urlencoded"
# There is one graph, whatever a request calls it. SPARQLWrapper repeats `format` under the last two names.
_IGNORED = ("default-graph-uri", "named-graph-uri", "output", "results")
_ANSWERS = {
    (200, kind.media_types[0]): OpenApiTypes.OBJECT if kind.name == "json" else OpenApiTypes.STR
    for kind in (*TABLE_FORMATS, *GRAPH_FORMATS)
}


class SparqlParameters(serializers.Serializer):
    query = Text(help_text="A SPARQL 1.1 query.")
    inverses = serializers.BooleanField(default=False, help_text="Also answer for halves that are not stored.")
    format = Text(required=False, help_text="In place of Accept: json, xml, csv or tsv; for a graph ttl, nt or rdf.")


class SparqlView(KeyedView):
    rights = {"GET": "query", "POST": "query"}
    takes_basic = True

    @extend_schema(operation_id="sparql_get", parameters=[SparqlParameters], responses=_ANSWERS)
    def get(self, request: Request) -> HttpResponseBase:
        """Query the Resource Index. The Accept header chooses the format."""
        return self._answer({})

    @extend_schema(
        operation_id="sparql_post", request={_FORM: SparqlParameters, _QUERY: OpenApiTypes.STR}, responses=_ANSWERS
    )
    def post(self, request: Request) -> HttpResponseBase:
        """Query the Resource Index, with the query in a form or as the whole body."""
        plain = request._request
        if plain.content_type == _UPDATE:
            raise Refusal("invalid", READ_ONLY)
        if plain.content_type == _QUERY:
            return self._answer({"query": decoding.decoded(plain.body, decoding.charset_of(plain), "The query")})
        if plain.content_type == _FORM and not plain.body.lstrip().startswith(b"{"):
            return self._answer(_wanted(decoding.form_of(plain)))
        if plain.content_type not in (_FORM, "multipart/form-data", "application/json"):
            raise Refusal("invalid", f"Send the query as {_QUERY}, or as the field `query` of a form.", status=415)
        return self._answer(self.body())

    def _answer(self, body: dict[str, Any]) -> HttpResponseBase:
        given = _wanted(self.request.query_params)
        if twice := given.keys() & body.keys():
            raise Refusal("invalid", f"{quoted(min(twice))} is both in the URL and in the body. Give it once.")
        given |= {name: value for name, value in body.items() if name != "key"}
        if "update" in given:
            raise Refusal("invalid", READ_ONLY)
        given = validated(SparqlParameters, given)
        plan = engine.prepare(given["query"])
        chosen = _format(formats_for(plan.form), given.get("format"), self.request._request.accepted_types)
        with streaming.while_client_waits(self.request._request):
            answer = engine.run(plan, inverses=given["inverses"])
        response = streaming.respond(answer, chosen.write(answer), chosen.content_type)
        patch_vary_headers(response, ["Accept"])
        return response


def _wanted(given: QueryDict) -> dict[str, Any]:
    if any(mulgara.is_full_text(graph) for name in _IGNORED[:2] for graph in given.getlist(name)):
        raise Refusal("invalid", mulgara.NO_FULL_TEXT)
    kept = given.copy()
    for name in _IGNORED:
        kept.pop(name, None)
    if "format" in kept:
        kept.setlist("format", kept.getlist("format")[:1])
    return single_values(kept)


def _format(offered: Sequence[ResultFormat], named: str | None, accepted: Sequence[MediaType]) -> ResultFormat:
    """The one that is named, or else the most acceptable."""
    if named:
        for kind in offered:
            if named.lower() in (kind.name, kind.title.lower(), *kind.media_types):
                return kind
        # A client that always names one format still sends a fitting Accept header.
        if not any(wanted.sub_type != "*" for wanted in accepted):
            names = ", ".join(kind.name for kind in offered)
            raise Refusal("invalid", f"This query's answer has no format {quoted(named)}. Use one of {names}.")
    for wanted in sorted(accepted, key=lambda media: (-media.quality, -media.specificity)):
        for kind in offered:
            if any(
                _covers(wanted, media_type) for media_type in kind.media_types[: 1 if wanted.sub_type == "*" else None]
            ):
                return kind
    if not accepted:
        return offered[0]
    listed = ", ".join(kind.media_types[0] for kind in offered)
    raise Refusal("invalid", f"This query's answer comes as {listed}. Accept one of them.", status=406)


def _covers(wanted: MediaType, media_type: str) -> bool:
    """Parameters such as `charset` do not count."""
    main, sub = media_type.split("/")
    return wanted.main_type in ("*", main) and wanted.sub_type in ("*", sub)
