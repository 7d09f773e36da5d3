"""Progress, cancelling, and jobs that go wrong."""

import errno
from datetime import timedelta

import pytest
from django.apps import apps
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.utils import timezone

from relationships.jobs import channel, queue, running, worker
from relationships.jobs.models import Job, JobProblem, UploadPart
from relationships.transfer.sheets import job as sheet_job
from rucore.access.actors import Actor
from rucore.access.models import Person
from rucore.database.troubles import write_wait_ran_out
from tests.relationships.transfer.sheets.sheets import csv, finish, page_of, run_again, upload

POLL = {"HX-Request": "true", "HX-Target": "progress"}


@pytest.fixture
def job(store, manager):
    """Waiting to apply one row."""
    store.create("a", "b")
    return run_again(manager, finish(upload(manager, csv("t:a,hasPart,t:b"))))


def fail_after_writing(monkeypatch, errors):
    """Each run of the job writes its rows, and then meets the next of these errors."""
    waiting, end = list(errors), sheet_job.end

    def end_or_fail(*args, **report):
        if waiting:
            raise waiting.pop(0)
        end(*args, **report)

    monkeypatch.setattr(sheet_job, "end", end_or_fail)


def test_the_page_polls_until_the_job_ends(manager, job, django_assert_max_num_queries):
    with django_assert_max_num_queries(5):
        part = manager.get(job.get_absolute_url(), headers=POLL).text
    assert (part.strip().startswith('<div id="progress"'), "Waiting to start" in part) == (True, True)
    finish(job)
    assert manager.get(job.get_absolute_url(), headers=POLL)["HX-Refresh"] == "true"


def test_a_job_that_no_worker_takes_says_what_to_check(manager, job):
    job.change(created=timezone.now() - timedelta(minutes=5))
    assert "rucore worker" in page_of(manager, job)


def test_a_waiting_job_that_is_cancelled_never_runs_but_can_be_run_again(store, manager, job):
    manager.post(f"{job.get_absolute_url()}cancel/")
    assert "will not be run" in page_of(manager, job)
    assert (finish(job).outcome, store.stated()) == ("Cancelled. Nothing was changed.", [])
    assert "Run it again" in page_of(manager, job)
    assert finish(run_again(manager, job)).outcome == "1 row done."


def test_cancelling_after_the_last_row_still_saves_nothing(store, job, monkeypatch):
    note, rows_done, changes = running.Watch.note, [], store.changes()
    monkeypatch.setattr(running.Watch, "note", lambda *said: (rows_done.append(said[2]), note(*said)))
    monkeypatch.setattr(channel, "cancel_asked", lambda job: 1 in rows_done)
    assert (finish(job).state, store.stated(), store.changes()) == ("cancelled", [], changes)


def test_cancelling_too_late_leaves_the_job_done(manager, job):
    finish(job)
    manager.post(f"{job.get_absolute_url()}cancel/")
    assert finish(job).state == "done"


def test_a_fault_of_ours_fails_the_job_and_saves_nothing(store, job, monkeypatch, caplog):
    fail_after_writing(monkeypatch, [ZeroDivisionError()])
    assert (finish(job).state, store.stated()) == ("failed", [])
    assert job.outcome.endswith("the server's log has the cause. Nothing was changed.")
    assert "ZeroDivisionError" in caplog.text


def test_a_job_waits_for_as_long_as_another_write_holds_the_store(store, job, monkeypatch):
    fail_after_writing(monkeypatch, [write_wait_ran_out() for _ in range(worker.MOST_INTERRUPTIONS + 1)])
    assert (finish(job).outcome, job.interruptions, len(store.stated())) == ("1 row done.", 0, 2)


def test_a_full_disk_is_named_as_the_cause(store, manager, job, monkeypatch):
    fail_after_writing(monkeypatch, [OSError(errno.ENOSPC, "")])
    assert (finish(job).state, "disk is full" in job.outcome, store.stated()) == ("failed", True, [])
    assert finish(run_again(manager, job)).outcome == "1 row done."


def test_a_job_that_is_interrupted_starts_again(store, manager, job, monkeypatch):
    fail_after_writing(monkeypatch, [SystemExit()])
    with pytest.raises(SystemExit):
        finish(job)
    assert (finish(job).outcome, len(store.stated())) == ("1 row done.", 2)
    assert "so it was started again" in page_of(manager, job)


def test_a_job_that_is_always_interrupted_is_given_up_and_the_next_one_runs(store, manager, job, monkeypatch):
    fail_after_writing(monkeypatch, [SystemExit() for _ in range(worker.MOST_INTERRUPTIONS)])
    later = upload(manager, csv())
    for _ in range(3):
        with pytest.raises(SystemExit):
            finish(job)
    assert (finish(job).state, finish(later).state, store.stated()) == ("failed", "done", [])
    assert "each of the 3 times" in job.outcome


def test_an_idle_worker_only_reads(db):
    with CaptureQueriesContext(connection) as captured:
        assert not worker.work_once()
    assert [query["sql"].split()[0] for query in captured] == ["SELECT"]


def test_old_jobs_are_forgotten_with_their_uploads(manager):
    old, recent = (finish(upload(manager, csv("t:a,hasPart,t:b"))) for _ in range(2))
    old.change(finished=timezone.now() - timedelta(days=31))
    worker.prune()
    assert (Job.objects.get(), JobProblem.objects.get().job, UploadPart.objects.get().upload) == (
        recent,
        recent,
        recent.upload,
    )
    response = manager.get(old.get_absolute_url())
    assert (response.status_code, "kept for 30 days" in response.text) == (404, True)


def test_the_lists_of_jobs_cost_the_same_however_long(manager, django_assert_max_num_queries):
    Job.objects.bulk_create(Job(kind="sheet", dry_run=True, title=f"{n}.csv") for n in range(120))
    with django_assert_max_num_queries(3):
        first = manager.get("/transfer/jobs/").context["jobs"]
    rest = manager.get("/transfer/jobs/", {"cursor": first.next}).context["jobs"]
    assert [job.title for job in first.items + rest.items] == [f"{n}.csv" for n in reversed(range(120))]
    with django_assert_max_num_queries(11):
        assert "All jobs" in manager.get("/transfer/").text


def greet(job, watch):
    watch.done(f"{job.options['words'][0]} {job.acting}")


def test_an_app_declares_its_own_kind_which_runs_with_the_rights_of_whoever_started_it(manager, monkeypatch):
    monkeypatch.setattr(apps.get_app_config("rucore"), "job_kinds", {"greet": f"{__name__}.greet"}, raising=False)
    actor = Actor("ann", "person", frozenset({"add"}), ("t:maps",))
    job, clicked_twice = (queue.start(actor, "greet", "Say hello", {"words": ("Hello",)}) for _ in range(2))
    assert (finish(job).outcome, clicked_twice) == (f"Hello {actor}", job)
    assert "<h1>Say hello</h1>" in page_of(manager, job)


def test_someone_limited_to_collections_cancels_only_their_own_jobs(signed_in, job):
    other = signed_in("admin")
    Person.objects.update(within="t:a")
    assert "Cancel the job" not in page_of(other, job)
    assert (other.post(f"{job.get_absolute_url()}cancel/").status_code, finish(job).state) == (403, "done")
