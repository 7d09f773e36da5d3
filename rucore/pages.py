"""What every page shares: who may see it, how htmx gets a part of it, and how its errors look."""

from collections.abc import Callable
from functools import wraps
from typing import Any
from urllib.parse import urlsplit

from django.conf import settings
from django.contrib import messages
from django.http import HttpRequest, HttpResponse, HttpResponseNotAllowed
from django.http.response import HttpResponseBase
from django.shortcuts import redirect, render
from django.template.loader import render_to_string
from django.urls import reverse
from django.utils.cache import patch_vary_headers
from django_htmx.http import HttpResponseClientRedirect
from django_htmx.middleware import HtmxDetails

from rucore.access.actors import ADMIN, RIGHTS, Actor
from rucore.access.models import Person
from rucore.access.way_back import redirect_to, sign_in_url
from rucore.errors import Refusal
from rucore.rest.problems import problem_response, refusal_for

View = Callable[..., HttpResponseBase]

_TITLES = {400: "That could not be done", 403: "Not allowed", 404: "Not found", 503: "The store is busy"}
_EXPIRED = "Your sign-in has expired, so nothing was saved. Sign in again, and you will be back at what you typed."


class PageRequest(HttpRequest):
    """A request as a `page` view gets it."""

    actor: Actor
    htmx: HtmxDetails


def page(right: str, *, post: str | None = None, get: bool = True) -> Callable[[View], View]:
    """Mark a view as a page for people who have `right`. It takes POST only if `post` names the right for that."""
    rights = ({"GET": right, "HEAD": right} if get else {}) | ({"POST": post} if post else {})

    def decorate(view: View) -> View:
        @wraps(view)
        def guarded(request: PageRequest, *args: Any, **kwargs: Any) -> HttpResponseBase:
            if not isinstance(request.user, Person):
                return _to_sign_in(request)
            request.actor = request.user.actor
            if request.method not in rights:
                return HttpResponseNotAllowed(rights)
            request.actor.require(right, rights[request.method])
            if "\0" in request.path or "%00" in request.GET.urlencode() + request.POST.urlencode():
                raise Refusal("invalid", "The text holds a null character, which cannot be stored. Remove it.")
            response = view(request, *args, **kwargs)
            patch_vary_headers(response, ["HX-Request", "HX-Target"])
            response.headers.setdefault("Cache-Control", "private, no-cache")
            return response

        guarded.rights = rights  # type: ignore[attr-defined]
        return guarded

    return decorate


def show(request: PageRequest, template: str, context: dict[str, Any], *parts: str, status: int = 200) -> HttpResponse:
    """Render a page; or, if htmx is aiming at an element whose id is one of `parts`, the partial of that name."""
    if request.htmx.target in parts and not request.htmx.history_restore_request:
        template = f"{template}#{request.htmx.target}"
    return render(request, template, context, status=status)


def go(request: PageRequest, url: str) -> HttpResponse:
    """Send the browser to a whole new page, whether or not htmx made the request."""
    return HttpResponseClientRedirect(url) if request.htmx else redirect(url)


def _to_sign_in(request: HttpRequest) -> HttpResponse:
    """Someone who was in the middle of something is told why, and comes back to the page that they were on."""
    htmx = HtmxDetails(request)
    if request.method in ("GET", "HEAD") and not htmx:
        return redirect_to(sign_in_url(request.get_full_path()))
    # Reading them drops any that an earlier request of the same page has left.
    list(messages.get_messages(request))
    messages.warning(request, _EXPIRED)
    came_from = urlsplit(htmx.current_url or request.headers.get("Referer", ""))
    is_ours = came_from.netloc == request.get_host() and came_from.path.startswith(reverse("home"))
    url = sign_in_url(came_from._replace(scheme="", netloc="").geturl() if is_ours else reverse("home"))
    return HttpResponseClientRedirect(url) if htmx else redirect_to(url)


def site_context(request: HttpRequest) -> dict[str, Any]:
    actor = getattr(request, "actor", None)
    return {
        "may": {right: bool(actor and right in actor.rights) for right in (*RIGHTS, ADMIN)},
        "fedora_linked": bool(settings.FEDORA_URL),
    }


def error_response(request: HttpRequest, refusal: Refusal) -> HttpResponse:
    """A refusal in the form that the asker can use: JSON for a program, a line for htmx, or a page."""
    if request.path_info.startswith("/api/") or request.path_info in ("/healthz", "/metrics"):
        return problem_response(refusal)
    if request.headers.get("HX-Request") or request.path_info.startswith("/fedora/"):
        response = HttpResponse(refusal.detail, "text/plain; charset=utf-8", refusal.status)
    else:
        context = {"title": _TITLES.get(refusal.status, _TITLES[400]), "detail": refusal.detail}
        # The page's frame reads the session, which a database in trouble may not give.
        framed = request if hasattr(request, "actor") else None
        response = HttpResponse(render_to_string("error.html", context, framed), status=refusal.status)
    if refusal.code == "busy":
        response["Retry-After"] = "5"
    return response


class PageMiddleware:
    """Shows a refusal that a page lets through."""

    def __init__(self, get_response: Callable[[HttpRequest], HttpResponse]) -> None:
        self.get_response = get_response

    def __call__(self, request: HttpRequest) -> HttpResponse:
        return self.get_response(request)

    def process_exception(self, request: HttpRequest, error: Exception) -> HttpResponse | None:
        refusal = refusal_for(error)
        return error_response(request, refusal) if refusal else None


def bad_request(request: HttpRequest, exception: Exception) -> HttpResponse:
    detail = "The request could not be understood. If this is a new address, add it to RUCORE_ALLOWED_HOSTS."
    return error_response(request, refusal_for(exception) or Refusal("invalid", detail))


def not_found(request: HttpRequest, exception: Exception) -> HttpResponse:
    hint = " Routes have no trailing slash; /api/schema lists them." if request.path_info.startswith("/api/") else ""
    return error_response(request, Refusal("not-found", f"There is nothing at this address.{hint}"))


def server_error(request: HttpRequest) -> HttpResponse:
    detail = "Something went wrong on our side, and is in the server's log. The history shows what was saved."
    return error_response(request, Refusal("error", detail, status=500))


def stale_form(request: HttpRequest, reason: str = "") -> HttpResponse:
    if not request.user.is_authenticated and request.path != reverse("login") and "Referer" in request.headers:
        return _to_sign_in(request)
    detail = "This form is out of date, or cookies are off. Nothing was changed. Reload the page and try again."
    return error_response(request, Refusal("forbidden", detail))
