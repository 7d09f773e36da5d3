"""The API's reference, drawn from the OpenAPI schema as plain HTML."""

from typing import Any

from django.http import HttpResponse
from django.shortcuts import render

from rucore.pages import PageRequest, page
from rucore.rest.schema import openapi

Json = dict[str, Any]


def _resolved(schema: Json) -> Json:
    reference = schema.get("$ref") or schema.get("allOf", [{}])[0].get("$ref")
    return openapi()["components"]["schemas"][reference.rpartition("/")[2]] | schema if reference else schema


def _type(schema: Json) -> str:
    schema = _resolved(schema)
    if "enum" in schema:
        return " | ".join(map(str, schema["enum"]))
    kind = f"list of {_type(schema.get('items', {}))}" if schema.get("type") == "array" else schema.get("type", "any")
    return f"{kind} or null" if schema.get("nullable") else kind


def _fields(schema: Json, prefix: str = "") -> list[Json]:
    schema, rows = _resolved(schema), []
    for name, inner in schema.get("properties", {}).items():
        required = name in schema.get("required", [])
        rows.append(
            {"name": prefix + name, "type": _type(inner), "required": required, "help": inner.get("description")}
        )
        rows += (
            _fields(inner["items"], f"{prefix}{name}[].") if "items" in inner else _fields(inner, f"{prefix}{name}.")
        )
    return rows


def _json_fields(described: Json) -> list[Json]:
    return _fields(described.get("content", {}).get("application/json", {}).get("schema", {}))


def _operation(path: str, method: str, operation: Json) -> Json:
    in_url = [
        {
            "name": p["name"],
            "type": _type(p.get("schema", {})),
            "required": p.get("required"),
            "help": p.get("description"),
        }
        for p in operation.get("parameters", [])
    ]
    parameters = in_url + _json_fields(operation.get("requestBody", {}))
    successes = {status: answer for status, answer in operation["responses"].items() if status.startswith("2")}
    return {
        "path": path,
        "method": method.upper(),
        "description": operation.get("description", ""),
        "parameters": sorted(
            parameters, key=lambda row: (row["name"] != "pid", not row["required"] or "." in row["name"])
        ),
        "statuses": ", ".join(successes),
        "answer": _json_fields(next(iter(successes.values()), {})),
    }


@page("get")
def reference(request: PageRequest) -> HttpResponse:
    paths = sorted(openapi()["paths"].items(), key=lambda item: not item[0].startswith("/api/relationship/"))
    operations = [_operation(path, method, found) for path, methods in paths for method, found in methods.items()]
    return render(request, "editor/reference.html", {"operations": operations})
