"""`/oai`, which is open to anyone once an admin has named collections to publish."""

import threading
import time
from collections import defaultdict

from django.http import Http404, HttpRequest, HttpResponse, HttpResponseNotAllowed
from django.urls import reverse
from django.views.decorators.csrf import csrf_exempt

from relationships.oai import verbs
from relationships.oai.arguments import OaiError, checked
from relationships.oai.catching_up import catch_up
from relationships.oai.config import Feed, feed
from rucore import limits
from rucore.database.snapshots import snapshot
from rucore.errors import Refusal
from rucore.rest.decoding import form_of
from rucore.rest.problems import refusal_for

_METHODS = ("GET", "HEAD", "POST")
# While one request does a long catching-up, the others are soon sent away, and so leave the threads to readers.
_catching_up = threading.Lock()
_SECONDS_FOR_A_TURN, _SECONDS_TO_RETRY = 2, 10


@csrf_exempt
def harvest(request: HttpRequest) -> HttpResponse:
    published = feed()
    if not published.collections:
        raise Http404
    if request.method not in _METHODS:
        return HttpResponseNotAllowed(_METHODS)
    # Before catching up, so that whatever this answer lacks is dated no earlier than it.
    asked = verbs.Asked(published, request.build_absolute_uri(reverse("oai")), int(time.time()), {})
    try:
        asked = asked._replace(arguments=checked(_given(request)))
        _bring_level(published)
        with snapshot():
            text = verbs.answer(asked)
    except OaiError as fault:
        text = verbs.error(asked, fault)
    except Exception as error:
        if not (refusal := error if isinstance(error, Refusal) else refusal_for(error)):
            raise
        retry = {"Retry-After": str(_SECONDS_TO_RETRY)} if refusal.status == 503 else {}
        return HttpResponse(refusal.detail, "text/plain; charset=utf-8", refusal.status, headers=retry)
    return HttpResponse(text, "text/xml; charset=utf-8")


def _given(request: HttpRequest) -> dict[str, list[str]]:
    given: dict[str, list[str]] = defaultdict(list)
    try:
        is_form = request.content_type == "application/x-www-form-urlencoded"
        sources = [request.GET, form_of(request)] if is_form else [request.GET]
    except Refusal as refusal:
        raise OaiError("badArgument", refusal.detail) from None
    for source in sources:
        for name, values in source.lists():
            given[name] += values
    return given


def _bring_level(published: Feed) -> None:
    """A list that is behind could show what has since been restricted, so none is sent."""
    is_level = False
    if _catching_up.acquire(timeout=_SECONDS_FOR_A_TURN):
        try:
            is_level = catch_up(published, limits.QUERY_SECONDS.value)
        finally:
            _catching_up.release()
    if not is_level:
        raise Refusal("busy", "The list of records is being brought up to date. Ask again shortly.")
