"""The routes' parameters, and their bodies for the OpenAPI schema."""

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


class Annotation(serializers.Serializer):
    """As the W3C's Web Annotation Data Model has it. Any other property is kept too."""

    id = serializers.CharField(required=False)
    type = serializers.JSONField(help_text='"Annotation".')
    target = serializers.JSONField()
    body = serializers.JSONField(required=False)
    motivation = serializers.JSONField(required=False)


class AnnotationList(serializers.Serializer):
    """A container, which has `total`, or a page, which has `items`."""

    id = serializers.CharField()
    type = serializers.JSONField()
    total = serializers.IntegerField(required=False)
    first = serializers.JSONField(required=False, help_text="The first page, or its address.")
    last = serializers.CharField(required=False)
    items = serializers.ListField(required=False, help_text="Annotations, or their addresses.")
    next = serializers.CharField(required=False)
    prev = serializers.CharField(required=False)


IF_MATCH = OpenApiParameter("If-Match", str, "header", description="The ETag last read. If it is stale: 412.")
