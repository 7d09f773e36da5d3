"""What the calls share: Fedora's statuses for errors, and its ways of writing parameters and dates."""

import re
from collections.abc import Callable
from contextlib import AbstractContextManager, nullcontext, suppress
from datetime import UTC, datetime
from email.utils import parsedate_to_datetime
from functools import wraps
from typing import Any

from django.http import HttpRequest
from django.http.response import HttpResponseBase

from relationships.fedora.api.auth import FedoraRequest, fedora_route, refusal_response
from relationships.fedora.api.versions import WRITABLE
from relationships.writes.edit import Edit, editing
from relationships.writes.upstream import read_absent
from rucore.database.snapshots import snapshot
from rucore.errors import Refusal, quoted
from rucore.formats.identifiers import normal_pid
from rucore.formats.records import timestamp
from rucore.pages import View

_DATE = re.compile(r"[0-9]{4}-[0-9]{2}-[0-9]{2}(T[0-9]{2}:[0-9]{2}:[0-9]{2}(\.[0-9]{1,3})?)?Z?")
_WEEKDAY_DATE = re.compile(r"[A-Za-z]{3}, [0-9]{1,2} [A-Za-z]+ [0-9]{4} [0-9:]{8} (GMT|UTC)")


class Malformed(Refusal):
    """One of the few mistakes that Fedora answers with 400."""

    def __init__(self, detail: str) -> None:
        super().__init__("invalid", detail)


class NotServed(Refusal):
    """A part of Fedora that is not here."""

    def __init__(self, detail: str) -> None:
        super().__init__("not-served", detail, status=501)


def no_content_held(what: str) -> NotServed:
    return NotServed(f"This service holds no content apart from {', '.join(WRITABLE)}, so it cannot {what}.")


def call(**rights: str | None) -> Callable[[View], View]:
    """Mark a view as one of Fedora's calls. It gets the path's PID normalised, and refuses with Fedora's statuses."""

    def decorate(view: View) -> View:
        @wraps(view)
        def answer(request: FedoraRequest, **path: Any) -> HttpResponseBase:
            try:
                if "pid" in path:
                    path["pid"] = _path_pid(path["pid"])
                    read_absent([path["pid"], request.GET.get("subject")])
                with snapshot() if "pid" in path and request.method in ("GET", "HEAD") else nullcontext():
                    return view(request, **path)
            except Refusal as refusal:
                # Fedora answers nearly every mistake with 500, and its clients take any 409 for a stale lock.
                if refusal.status in (400, 409) and refusal.code != "stale" and not isinstance(refusal, Malformed):
                    refusal.status = 500
                response = refusal_response(refusal)
                # Or Django would log the client's mistake as a fault of the server.
                response._has_been_logged = True  # type: ignore[attr-defined]
                return response

        return fedora_route(**rights)(answer)

    return decorate


def _path_pid(text: str) -> str:
    if pid := normal_pid(text):
        return pid
    raise Refusal("not-found", f"{quoted(text)} is not a PID. A PID looks like demo:1.")


def edit_for(request: FedoraRequest, action: str) -> AbstractContextManager[Edit]:
    return editing(request.actor, action, request.GET.get("logMessage", ""))


def flag(request: HttpRequest, name: str, default: bool = False) -> bool:
    """As Java reads a boolean, so that eulfedora's `True` is true."""
    return request.GET[name].lower() == "true" if request.GET.get(name) else default


def number(request: HttpRequest, name: str, default: int) -> int:
    text = request.GET.get(name) or str(default)
    if not re.fullmatch("[0-9]{1,10}", text) or not int(text):
        raise Malformed(f"{name} must be a whole number above 0, not {quoted(text)}.")
    return int(text)


def parse_date(text: str) -> datetime | None:
    with suppress(ValueError):
        if _DATE.fullmatch(text):
            return datetime.fromisoformat(text.removesuffix("Z")).replace(tzinfo=UTC)
        if _WEEKDAY_DATE.fullmatch(text):
            return parsedate_to_datetime(text)
    return None


def date(request: HttpRequest, name: str) -> datetime | None:
    return checked_date(request.GET.get(name, ""), name)


def checked_date(text: str, name: str) -> datetime | None:
    moment = parse_date(text)
    if text and not moment:
        raise Malformed(f"{name} must be a date in UTC, like 2020-01-02T03:04:05.120Z, not {quoted(text)}.")
    return moment


def short_timestamp(moment: datetime) -> str:
    """A time as Fedora writes it outside XML: without the fraction's trailing zeros."""
    return f"{timestamp(moment).removesuffix('Z').rstrip('0').removesuffix('.')}Z"


def check_lock(request: HttpRequest, name: str, changed: datetime) -> None:
    """Refuse a write from a client whose copy is older than the last change."""
    seen = date(request, "lastModifiedDate")
    if seen and timestamp(seen) < timestamp(changed):
        detail = f"({short_timestamp(changed)}) is more recent than the request ({short_timestamp(seen)})"
        raise Refusal("stale", f"{name} lastModifiedDate {detail}", status=409)


def base_url(request: HttpRequest) -> str:
    return request.build_absolute_uri(f"{request.META.get('SCRIPT_NAME', '')}/fedora")
