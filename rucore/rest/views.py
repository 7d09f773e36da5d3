"""What every keyed route shares: the key, its rights, strict parameters and paging."""

import base64
from typing import Any

from django.http import HttpRequest, QueryDict
from rest_framework import serializers
from rest_framework.negotiation import BaseContentNegotiation
from rest_framework.parsers import JSONParser
from rest_framework.request import Request
from rest_framework.utils.urls import replace_query_param
from rest_framework.views import APIView

from rucore import limits
from rucore.access import keys
from rucore.access.actors import Actor
from rucore.errors import Refusal, quoted
from rucore.rest import decoding
from rucore.rest.chunks import join_chunks
from rucore.rest.parameters import validated


class FirstRenderer(BaseContentNegotiation):
    """Each route has one kind of answer, or negotiates for itself, so no Accept header is a reason to refuse."""

    def select_renderer(self, request: Request, renderers: Any, format_suffix: str | None = None) -> Any:
        return renderers[0], renderers[0].media_type


class KeyedView(APIView):
    # The right that each method needs. None where that depends on what is asked, and the action checks.
    rights: dict[str, str | None] = {}
    # Only for a route that changes nothing: a browser repeats such credentials by itself, even for another site.
    takes_basic = False
    content_negotiation_class = FirstRenderer
    # Only the schema looks at this. Forms work too, but a generator cannot tell three bodies of one shape apart.
    parser_classes = [JSONParser]
    metadata_class = None
    actor: Actor

    def initial(self, request: Request, *args: Any, **kwargs: Any) -> None:
        super().initial(request, *args, **kwargs)
        request._request.GET = decoding.query_of(request._request)  # type: ignore[assignment]
        length = request.META.get("CONTENT_LENGTH") or ""
        limits.BODY_BYTES.check(int(length) if length.isdecimal() else 0, status=413)
        join_chunks(request._request, limits.BODY_BYTES)
        self._body: dict[str, Any] | None = None
        self.secret = self._secret(request)
        self.actor = keys.authenticate(self.secret)
        # For the request log.
        request._request.actor = self.actor  # type: ignore[attr-defined]
        if right := self.rights.get("GET" if request.method == "HEAD" else request.method or ""):
            self.actor.require(right)

    def _secret(self, request: Request) -> str:
        if "key" in request.query_params:
            raise Refusal("bad-key", "A key never travels in a URL, where logs would keep it. Send it in a header.")
        scheme, _, token = request.META.get("HTTP_AUTHORIZATION", "").strip().partition(" ")
        secret = token if scheme.lower() == "bearer" else request.META.get("HTTP_X_API_KEY")
        if not secret and self.takes_basic:
            secret = basic_password(request._request)
        if not secret and request.method == "POST":
            try:
                secret = self.body().get("key")
            except Refusal:
                secret = None
        if not secret or not isinstance(secret, str):
            raise Refusal("bad-key", "Send a key as `Authorization: Bearer KEY`, or in the header X-API-Key.")
        return secret

    def handle_exception(self, exc: Exception) -> Any:
        response = super().handle_exception(exc)
        if self.takes_basic and response.status_code == 401:
            response["WWW-Authenticate"] = 'Bearer, Basic realm="RUCore Relationships"'
        return response

    def body(self) -> dict[str, Any]:
        """The JSON or form body."""
        if self._body is None:
            self._body = _read_body(self.request._request)
        return self._body

    def parameters(self, shape: type[serializers.Serializer]) -> dict[str, Any]:
        """The checked parameters: from the URL for GET, and from the URL and the body for a write."""
        given = single_values(self.request.query_params)
        if self.request.method not in ("GET", "HEAD"):
            body = {name: value for name, value in self.body().items() if name != "key"}
            if twice := given.keys() & body.keys():
                raise Refusal("invalid", f"{quoted(min(twice))} is both in the URL and in the body. Give it once.")
            given |= body
        return validated(shape, given)

    def next_url(self, cursor: str | int | None, name: str = "cursor") -> str | None:
        return None if cursor is None else replace_query_param(self.request.build_absolute_uri(), name, cursor)


def single_values(query: QueryDict) -> dict[str, Any]:
    for name, values in query.lists():
        if len(values) > 1:
            raise decoding.given_twice(name)
    return dict(query.items())


def basic_password(request: HttpRequest) -> str:
    """The password of HTTP Basic authentication; empty if there is none."""
    scheme, _, credentials = request.headers.get("Authorization", "").strip().partition(" ")
    try:
        password = base64.b64decode(credentials).decode(errors="replace").rpartition(":")[2]
    except ValueError:
        return ""
    return password if scheme.lower() == "basic" else ""


def _read_body(request: HttpRequest) -> dict[str, Any]:
    if not request.body:
        return {}
    # `curl -d '{…}'` calls its JSON a form, and no field name of ours starts with a brace.
    if request.content_type in (decoding.FORM, decoding.MULTIPART) and not request.body.lstrip().startswith(b"{"):
        return single_values(decoding.form_of(request))
    data = decoding.json_of(request.body, decoding.charset_of(request))
    if not isinstance(data, dict):
        raise Refusal("invalid", "The body must be a JSON object that maps parameter names to values.")
    return data
