"""/metrics"""

from django.http import HttpResponse
from drf_spectacular.utils import extend_schema
from rest_framework.request import Request

from rucore.rest.views import KeyedView
from rucore.serving import metrics


class MetricsView(KeyedView):
    rights = {"GET": "get"}

    @extend_schema(exclude=True)
    def get(self, request: Request) -> HttpResponse:
        return HttpResponse(metrics.as_text(), "text/plain; version=0.0.4; charset=utf-8")
