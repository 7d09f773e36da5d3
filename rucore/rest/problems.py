"""Errors as RFC 9457 problem documents."""

import json
from collections.abc import Iterator
from http import HTTPStatus
from typing import Any

from django.conf import settings
from django.core.exceptions import RequestDataTooBig, TooManyFieldsSent, TooManyFilesSent
from django.http import Http404, HttpResponse, UnreadablePostError
from django.http.multipartparser import MultiPartParserError
from rest_framework import exceptions

from rucore import limits
from rucore.database.opening import as_refusal
from rucore.errors import Refusal

PROBLEM_JSON = "application/problem+json"


def problem_response(refusal: Refusal) -> HttpResponse:
    problem = {
        "type": "about:blank",
        "title": HTTPStatus(refusal.status).phrase,
        "status": refusal.status,
        "code": refusal.code,
        "detail": refusal.detail,
        **refusal.extra,
    }
    response = HttpResponse(json.dumps(problem), PROBLEM_JSON, refusal.status)
    if refusal.status == HTTPStatus.UNAUTHORIZED:
        response["WWW-Authenticate"] = "Bearer"
    if refusal.code == "busy":
        response["Retry-After"] = "5"
    return response


def refusal_for(error: Exception) -> Refusal | None:
    """The refusal that an error in a request amounts to, or None if it is a fault of ours."""
    if isinstance(error, RequestDataTooBig):
        return limits.BODY_BYTES.refusal(status=413)
    if isinstance(error, TooManyFilesSent):
        most = settings.DATA_UPLOAD_MAX_NUMBER_FILES
        return Refusal("limit", f"An upload has at most {most:,} files. Put them in a zip archive, and upload that.")
    if isinstance(error, TooManyFieldsSent | MultiPartParserError):
        return Refusal("invalid", "The form is malformed, or has too many fields.")
    if isinstance(error, UnreadablePostError):
        stall = limits.STALL_SECONDS
        return Refusal("invalid", f"The body broke off, or stalled for {stall.value} seconds ({stall.setting}).")
    if isinstance(error, Http404):
        return Refusal("not-found", "There is nothing at this address.")
    if isinstance(error, exceptions.ValidationError):
        return Refusal("invalid", " ".join(_messages(error.detail)))
    if isinstance(error, exceptions.APIException):
        return Refusal("invalid", str(error.detail), status=error.status_code)
    return as_refusal(error)


def _messages(detail: Any, place: str = "") -> Iterator[str]:
    if isinstance(detail, dict):
        for name, inner in detail.items():
            yield from _messages(inner, place if name == "non_field_errors" else f"{place}.{name}".lstrip("."))
    elif isinstance(detail, list):
        for inner in detail:
            yield from _messages(inner, place)
    else:
        yield f"{place}: {detail}" if place else str(detail)


def exception_handler(error: Exception, context: dict[str, Any]) -> HttpResponse | None:
    refusal = refusal_for(error)
    return problem_response(refusal) if refusal else None
