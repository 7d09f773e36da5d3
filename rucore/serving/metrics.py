"""Figures for Prometheus: what this node's web processes have counted, and how the store stands."""

import os
import time
from collections.abc import Callable, Iterator
from typing import NamedTuple

from django.conf import settings
from django.http import HttpRequest
from django.http.response import HttpResponseBase
from django.utils.module_loading import import_string
from prometheus_client import CollectorRegistry, Counter, Histogram, generate_latest
from prometheus_client.core import GaugeMetricFamily
from prometheus_client.multiprocess import MultiProcessCollector
from prometheus_client.registry import Collector

from rucore.database import writers
from rucore.serving.tallies import FOLDER_SETTING

_SECONDS = (0.001, 0.005, 0.025, 0.1, 0.5, 1, 2.5, 5, 10, 30)
_METHODS = {"GET", "HEAD", "OPTIONS", "POST", "PUT", "PATCH", "DELETE"}

_OWN = CollectorRegistry()
REQUESTS = Counter("rucore_requests", "Requests answered.", ["route", "method", "status"], registry=_OWN)
DURATIONS = Histogram("rucore_request_seconds", "Time to begin an answer.", ["route"], buckets=_SECONDS, registry=_OWN)
LANE_WAITS = Histogram("rucore_lane_wait_seconds", "Time in a lane's queue.", ["lane"], buckets=_SECONDS, registry=_OWN)
LOCK_WAITS = Histogram("rucore_lock_wait_seconds", "Time waited for the write lock.", buckets=_SECONDS, registry=_OWN)
writers.wait_listeners.append(LOCK_WAITS.observe)


class Gauge(NamedTuple):
    """A figure read from the store: one value, or a value for each of a label's."""

    name: str
    meaning: str
    value: float | dict[str, int]
    label: str = ""


class CountingMiddleware:
    def __init__(self, get_response: Callable[[HttpRequest], HttpResponseBase]) -> None:
        self.get_response = get_response

    def __call__(self, request: HttpRequest) -> HttpResponseBase:
        start = time.perf_counter()
        response = self.get_response(request)
        # The pattern and not the path, so that no client can make the list of series grow.
        route = f"/{request.resolver_match.route.strip('^$')}" if request.resolver_match else "other"
        REQUESTS.labels(route, request.method if request.method in _METHODS else "other", response.status_code).inc()
        DURATIONS.labels(route).observe(time.perf_counter() - start)
        return response


class _Store(Collector):
    def collect(self) -> Iterator[GaugeMetricFamily]:
        for name, meaning, value, label in (gauge for source in settings.GAUGES for gauge in import_string(source)()):
            family = GaugeMetricFamily(f"rucore_{name}", meaning, labels=[label] if label else [])
            for key, number in value.items() if isinstance(value, dict) else [("", value)]:
                family.add_metric([key] if label else [], number)
            yield family


def as_text() -> bytes:
    counted = MultiProcessCollector(None) if FOLDER_SETTING in os.environ else _OWN
    return generate_latest(counted) + generate_latest(_Store())
