"""How the queue of jobs stands, for /metrics."""

from collections.abc import Iterator

from django.db.models import Count, Min
from django.utils import timezone

from relationships.jobs.models import Job
from rucore.serving.metrics import Gauge


def read() -> Iterator[Gauge]:
    counts = dict(Job.objects.values_list("state").annotate(Count("id")))
    yield Gauge("jobs", "Jobs that are kept.", dict.fromkeys(Job.State.values, 0) | counts, "state")
    first = Job.objects.filter(state=Job.State.WAITING).aggregate(first=Min("created"))["first"]
    age = (timezone.now() - first).total_seconds() if first else 0
    yield Gauge("job_queue_age_seconds", "How long the oldest waiting job has waited.", age)
