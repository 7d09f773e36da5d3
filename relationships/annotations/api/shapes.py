"""The routes' parameters, and their bodies for the OpenAPI schema. An annotation may hold anything more."""

from typing import Any

from drf_spectacular.utils import OpenApiParameter
from rest_framework import serializers

from rucore.rest.parameters import PageParameters, Text, WriteParameters

JSON_LD = "application/ld+json"


class Write(WriteParameters):
    dry_run = serializers.BooleanField(default=False, help_text="Check it, and save nothing.")


class Contents(PageParameters):
    page = serializers.IntegerField(
        required=False, min_value=0, max_value=10**9, help_text="A page of the container, counted from 0."
    )
    iris = serializers.BooleanField(default=False, help_text="List only the annotations' addresses.")


class ByTarget(PageParameters):
    target = Text(help_text="The URI of what is annotated. Its fragment does not count.")


def _open(title: str, required: list[str], **properties: Any) -> dict[str, Any]:
    return {
        "title": title,
        "type": "object",
        "required": required,
        "properties": properties,
        "additionalProperties": {},
    }


_TEXT, _ANY = {"type": "string"}, {"description": "As the W3C's Web Annotation Data Model has it."}
ANNOTATION = _open("Annotation", ["type", "target"], id=_TEXT, type=_ANY, target=_ANY, body=_ANY, motivation=_ANY)
LIST = _open(
    "AnnotationList",
    ["id", "type"],
    id=_TEXT,
    type=_ANY,
    total={"type": "integer"},
    first=_ANY,
    last=_TEXT,
    items={"type": "array", "items": _ANY},
    next=_TEXT,
    prev=_TEXT,
)
IF_MATCH = OpenApiParameter("If-Match", str, "header", description="The ETag last read. If it is stale: 412.")
