"""Who may call Fedora's routes: HTTP Basic, with any user name and a key as the password."""

from collections.abc import Callable
from functools import wraps
from typing import Any

from django.http import HttpRequest, HttpResponse, HttpResponseNotAllowed
from django.http.response import HttpResponseBase
from django.views.decorators.csrf import csrf_exempt

from rucore.access import keys
from rucore.access.actors import Actor
from rucore.errors import Refusal
from rucore.pages import View
from rucore.rest import decoding
from rucore.rest.problems import refusal_for
from rucore.rest.views import basic_password


class FedoraRequest(HttpRequest):
    """A request as a `fedora_route` view gets it."""

    actor: Actor


def fedora_route(**rights: str | None) -> Callable[[View], View]:
    """Mark a view as a route for keys, naming each method's right: `@fedora_route(GET="get", PUT="ingest")`.

    None stands for a right that depends on what is asked, and which the view checks.
    """
    if "GET" in rights:
        rights["HEAD"] = rights["GET"]

    def decorate(view: View) -> View:
        @wraps(view)
        def guarded(request: FedoraRequest, *args: Any, **kwargs: Any) -> HttpResponseBase:
            try:
                request.actor = keys.authenticate(_password(request))
                if request.method not in rights:
                    return HttpResponseNotAllowed(rights)
                if right := rights[request.method]:
                    request.actor.require(right)
                _refuse_other_sites(request)
                if "\0" in request.path or "%00" in request.META.get("QUERY_STRING", ""):
                    raise Refusal("invalid", "The request holds a null character, which cannot be stored. Remove it.")
                request.GET = decoding.query_of(request)  # type: ignore[assignment]
                return view(request, *args, **kwargs)
            except Exception as error:
                if refusal := refusal_for(error):
                    return refusal_response(refusal)
                raise

        guarded.rights = rights  # type: ignore[attr-defined]
        return csrf_exempt(guarded)

    return decorate


def refusal_response(refusal: Refusal) -> HttpResponse:
    # eulfedora shows the reason only if the type is exactly `text/plain`, and without a charset that means ASCII.
    plain = refusal.detail.replace("“", '"').replace("”", '"').replace("…", "...")
    response = HttpResponse(plain.encode("ascii", "backslashreplace"), "text/plain", refusal.status)
    if refusal.code == "bad-key":
        response["WWW-Authenticate"] = 'Basic realm="Fedora Repository Server"'
    if refusal.code == "busy":
        response["Retry-After"] = "5"
    return response


def _password(request: HttpRequest) -> str:
    if not (password := basic_password(request)):
        raise Refusal("bad-key", "Use HTTP Basic authentication, with any user name and a key as the password.")
    return password


def _refuse_other_sites(request: HttpRequest) -> None:
    """A browser that was once given a key sends it again by itself, even with another site's form."""
    if request.method not in ("GET", "HEAD") and request.headers.get("Sec-Fetch-Site") in ("cross-site", "same-site"):
        raise Refusal("forbidden", "A page of another site cannot use this route.")
