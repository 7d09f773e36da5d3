"""A repair of more than one batch, which the page hands to a job."""

import pytest

from relationships.health import repairs
from relationships.jobs import channel, running
from relationships.jobs.models import Job
from relationships.jobs.worker import work_once
from relationships.models import Change
from tests.relationships.health.damage import confirm, found, preview, undo_change, words

URL = "/health/dangling/unlink/?related=t:x"


@pytest.fixture(autouse=True)
def _five_findings_in_batches_of_two(store, monkeypatch):
    monkeypatch.setattr(repairs, "BATCH", 2)
    store.state(*[f"m{n} isPartOf x" for n in range(5)], "other isPartOf y")


def test_the_job_makes_one_change_that_can_be_undone(store, manager):
    before, previewed = store.stated(), manager.get(URL)
    assert "the first 2 of 5" in words(previewed)
    job_url = confirm(manager, URL, previewed, note="Gone for good").url
    assert store.stated() == before

    work_once()
    change = Change.objects.latest("id")
    assert (store.stated(), change.actor, change.note) == (["other isPartOf y"], "manager", "Gone for good")
    done = manager.get(job_url)
    assert ("Removed 5 links" in words(done), f"/history/{change.pk}/undo/" in done.text) == (True, True)
    undo_change(change.pk)
    assert store.stated() == before


def test_a_double_click_makes_one_job(manager):
    previewed = manager.get(URL)
    assert confirm(manager, URL, previewed).url == confirm(manager, URL, previewed).url


def test_findings_that_came_after_the_preview_stop_the_job(store, manager):
    job_url = confirm(manager, URL, manager.get(URL)).url
    store.state("z isPartOf x")
    work_once()
    assert "changed since the preview" in words(manager.get(job_url))
    assert len(store.stated()) == 7


def test_cancelling_midway_changes_nothing(store, manager, monkeypatch):
    before = store.stated()
    job_url = confirm(manager, URL, manager.get(URL)).url
    monkeypatch.setattr(running, "_SECONDS_BETWEEN_LOOKS", 0)
    looks = iter([False] * 3)
    monkeypatch.setattr(channel, "cancel_asked", lambda job: next(looks, True))
    work_once()
    assert (Job.objects.get().state, store.stated()) == ("cancelled", before)
    assert "Nothing was changed" in words(manager.get(job_url))


def test_the_answer_reaches_the_job_and_what_it_leaves_is_told(store, manager):
    url = "/health/orphan/attach/?related=t:x"
    store.link("book isPartOf m4")
    job_url = confirm(manager, url, preview(manager, url, to="t:book")).url
    work_once()
    assert found("orphan") == ["m4 isPartOf x", "other isPartOf y"]
    assert "1 finding could not be repaired" in words(manager.get(job_url))
