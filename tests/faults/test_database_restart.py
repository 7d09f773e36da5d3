"""PostgreSQL stops, in good order or not, and comes back."""

import pytest

from tests.faults.writers import Writers, assert_busy, create_objects
from tests.sites import Site


@pytest.fixture
def site(cluster, tmp_path):
    site = Site(tmp_path, cluster.url)
    site.run("migrate")
    yield site
    site.kill()


def test_the_site_says_that_it_is_busy_and_recovers_by_itself(site, cluster):
    key = site.key()
    site.person()
    api = site.start().client(key)
    pids = create_objects(api, 8)
    browser = site.signed_in()

    with Writers([site], key, pids) as writers:
        for mode in ("fast", "immediate"):
            writers.wait_for_more()
            cluster.stop(mode)
            assert_busy(api.get("/healthz"), "not answering")
            assert_busy(api.get(f"/api/objects/{pids[0]}"), "not answering")
            page = browser.get("/")
            assert (page.status_code, "not answering" in page.text) == (503, True)
            assert "not answering" in site.run("key", "list", status=1).stderr
            cluster.start()
        writers.wait_for_more()

    assert writers.refusals
    assert not writers.unanswered
    writers.assert_nothing_lost(api)
    assert browser.get("/").status_code == 200
    assert "Traceback" not in site.log


def test_no_request_fails_after_a_restart_that_fell_between_requests(site, cluster):
    api = site.start().client()
    create_objects(api, 10, "before")
    cluster.stop("fast")
    cluster.start()
    assert len(create_objects(api, 10, "after")) == 10
