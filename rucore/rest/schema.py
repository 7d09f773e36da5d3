"""The OpenAPI schema: what drf-spectacular finds in the views, plus the key and the errors that they all share."""

from functools import cache
from typing import Any

from django.http import HttpRequest, JsonResponse
from django.views.decorators.http import require_safe
from drf_spectacular.generators import SchemaGenerator

from rucore.errors import STATUS_BY_CODE
from rucore.rest.problems import PROBLEM_JSON

_PROBLEM = {
    "type": "object",
    "required": ["status", "code", "detail"],
    "properties": {
        "type": {"type": "string"},
        "title": {"type": "string"},
        "status": {"type": "integer"},
        "code": {"type": "string", "enum": list(STATUS_BY_CODE)},
        "detail": {"type": "string", "description": "What went wrong, and what to do."},
        "operation": {"type": "integer", "description": "Which item of a list was refused, counted from 0."},
    },
}
_KEYS = {
    "bearer": {"type": "http", "scheme": "bearer"},
    "header": {"type": "apiKey", "in": "header", "name": "X-API-Key"},
}


@cache
def openapi() -> dict[str, Any]:
    schema: dict[str, Any] = SchemaGenerator().get_schema(public=True)
    components = schema["components"]
    components["securitySchemes"] = _KEYS
    components["schemas"]["Problem"] = _PROBLEM
    problem = {PROBLEM_JSON: {"schema": {"$ref": "#/components/schemas/Problem"}}}
    for methods in schema["paths"].values():
        for operation in methods.values():
            operation["security"] = [{name: []} for name in _KEYS]
            operation["responses"].setdefault("4XX", {"description": "Refused; nothing changed.", "content": problem})
            operation["responses"].setdefault("503", {"description": "Busy or timed out.", "content": problem})
    return schema


@require_safe
def schema_view(request: HttpRequest) -> JsonResponse:
    return JsonResponse(openapi())
