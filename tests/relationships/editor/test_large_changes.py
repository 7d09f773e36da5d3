"""From a page, a large move, sort, purge or undo is a job."""

import pytest

from relationships.editor import actions
from relationships.editor.pages import placing
from relationships.jobs import worker
from tests import libraries
from tests.forms import press, words


@pytest.fixture(autouse=True)
def three_is_large(monkeypatch, store):
    for module in (actions, placing):
        monkeypatch.setattr(module, "LARGE", 2)
    libraries.stock(store, "plain", "old", "dcba")
    libraries.stock(store, "plain", "new", "xy")


def finished(job_page):
    while worker.work_once():
        pass
    return job_page.client.get(job_page.wsgi_request.path)


def move_all(manager):
    given = {"all": "1", "target": "t:new", "position": "2"}
    return press(press(manager.get("/objects/t:old/"), "Move there…", given), "Move 4 objects")


def test_a_move_and_its_undo(manager, api, store):
    before, waiting = store.stated(), move_all(manager)
    assert store.stated() == before
    done = finished(waiting)
    assert "Moved 4" in words(done)
    assert libraries.children(api, "new") == list("xdcbay")
    undoing = press(done, "Undo")
    assert store.stated() != before
    assert "Undid" in words(finished(undoing))
    assert store.stated() == before


def test_a_job_does_only_what_was_previewed(manager, api, store):
    waiting = move_all(manager)
    store.link("old hasPart late")
    assert "changed since the preview" in words(finished(waiting))
    assert libraries.children(api, "new") == list("xy")


def test_a_sort(manager, api):
    finished(press(manager.get("/objects/t:old/contents/sort/?sort=title"), "Sort 4 objects"))
    assert libraries.children(api, "old") == list("abcd")


def test_a_purge(manager, api):
    waiting = press(manager.get("/objects/t:old/purge/"), "Purge 1 object")
    assert api.get("/api/objects/t:old").status_code == 200
    assert "Purged" in words(finished(waiting))
    assert api.get("/api/objects/t:old").status_code == 404
