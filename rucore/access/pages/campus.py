"""Signing in through the campus."""

import logging
from collections.abc import Callable
from datetime import timedelta
from functools import wraps

from django.conf import settings
from django.contrib import auth
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import render
from django.urls import reverse
from django.utils import timezone
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_GET

from rucore.access.campus import accounts, proxy
from rucore.access.way_back import redirect_to, way_back
from rucore.errors import Refusal

log = logging.getLogger(__name__)

View = Callable[[HttpRequest], HttpResponse]


def _step(view: View) -> View:
    @wraps(view)
    def step(request: HttpRequest) -> HttpResponse:
        if not settings.CAMPUS.way:
            raise Http404
        try:
            return view(request)
        except Refusal as refusal:
            log.info("A campus sign-in was refused: %s", refusal.detail)
            return render(request, "access/campus_refused.html", {"detail": refusal.detail}, status=refusal.status)

    return never_cache(require_GET(step))


@_step
def begin(request: HttpRequest) -> HttpResponse:
    back = way_back(request, request.GET.get("next", ""))
    if settings.CAMPUS.way == "proxy":
        return _sign_in(request, proxy.visitor(request), back)
    # Its libraries take long to load, and most sites never need them.
    from rucore.access.campus import oidc

    request.session["way_back"] = back
    return oidc.send_to_provider(request, request.build_absolute_uri(reverse("campus-return")))


@_step
def come_back(request: HttpRequest) -> HttpResponse:
    if settings.CAMPUS.way != "oidc":
        raise Http404
    from rucore.access.campus import oidc

    return _sign_in(request, oidc.visitor(request), request.session.pop("way_back", ""))


def _sign_in(request: HttpRequest, visitor: accounts.Visitor, back: str) -> HttpResponse:
    auth.login(request, accounts.admit(visitor), "django.contrib.auth.backends.ModelBackend")
    # Groups are read only at sign-in, so this is how long someone keeps a role that they have lost.
    request.session.set_expiry(timezone.now() + timedelta(hours=settings.CAMPUS.hours))
    return redirect_to(back or reverse("home"))
