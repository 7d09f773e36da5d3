"""What /metrics reads from the store."""

from datetime import timedelta

import pytest
from django.utils import timezone
from prometheus_client.parser import text_string_to_metric_families

from relationships.fedora.models import Waiting
from relationships.jobs.models import Job


def figures(api):
    families = text_string_to_metric_families(api.get("/metrics").text)
    return {(sample.name, *sample.labels.values()): sample.value for family in families for sample in family.samples}


def test_both_queues_are_shown_with_their_ages(api):
    then = timezone.now() - timedelta(hours=1)
    Job.objects.create(kind="sheet", dry_run=True, created=then)
    Waiting.objects.create(pid="t:a", since=then, edited=then, next_attempt=then)
    found = figures(api)
    assert (found["rucore_jobs", "waiting"], found["rucore_jobs", "done"], found["rucore_fedora_queue",]) == (1, 0, 1)
    for name in ("rucore_job_queue_age_seconds", "rucore_fedora_queue_age_seconds"):
        assert found[name,] == pytest.approx(3600, abs=60)


def test_no_client_can_add_series_of_its_own(api):
    api.get("/api/objects/t:secret")
    api.generic("BREW", "/secret")
    assert not [series for series in figures(api) if "secret" in str(series) or "BREW" in series]
