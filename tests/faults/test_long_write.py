"""One write holds the store for a long time, as a large sheet or a restore does."""

import subprocess
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, contextmanager

import psycopg
from prometheus_client.parser import text_string_to_metric_families

from tests.faults.writers import assert_busy, create_objects, write
from tests.sites import wait_for

_HOLDER = """
import sys
from relationships.writes.edit import editing
from rucore.access.actors import Actor
from rucore.database import writers
writers.introduce("job 7")
with editing(Actor("holder", "command"), "add"):
    print("held", flush=True)
    sys.stdin.read()
"""


@contextmanager
def long_write(site):
    command = site.command("shell", "--verbosity", 0, "--command", _HOLDER)
    with subprocess.Popen(command, env=site.env, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True) as holder:
        assert holder.stdout.readline() == "held\n"
        yield


def figure(api, name, **labels):
    families = text_string_to_metric_families(api.get("/metrics").text)
    return sum(s.value for f in families for s in f.samples if s.name == name and labels.items() <= s.labels.items())


def test_other_writes_give_up_naming_the_limit_and_the_holder(site):
    site.env["RUCORE_MAX_WRITE_WAIT_SECONDS"] = "1"
    api = site.start(workers=2).client()
    a, b = create_objects(api, 2)
    with long_write(site), ThreadPoolExecutor(12) as pool:
        for answer in pool.map(lambda _: write(api, "add", a, "hasPart", b), range(12)):
            assert_busy(answer, "RUCORE_MAX_WRITE_WAIT_SECONDS")
            assert_busy(answer, "The store is held by job 7")
    assert "WARNING A write gave up waiting. The store is held by job 7" in site.log
    assert write(api, "add", a, "hasPart", b).status_code == 201
    assert figure(api, "rucore_requests_total", route="/api/relationship/add", status="503") == 12
    assert figure(api, "rucore_lock_wait_seconds_sum") >= 1


def test_sixty_writes_wait_on_few_connections_while_people_read_and_sign_in(site):
    site.env["RUCORE_MAX_WRITE_WAIT_SECONDS"] = "120"
    site.person()
    api = site.start().client()
    a, b = create_objects(api, 2)
    with ThreadPoolExecutor(60) as pool:
        with long_write(site):
            writes = [pool.submit(write, api, "add", a, "hasPart", b) for _ in range(60)]
            wait_for(lambda: figure(api, "rucore_lane_wait_seconds_count", lane="write") >= 2 + 4)
            assert api.get("/api/relationship/get", params={"pid": a}).json()["relationships"] == []
            assert api.post("/api/sparql", data={"query": "ASK {}"}).status_code == 200
            assert site.signed_in().get("/").status_code == 200
            assert not any(waiting.done() for waiting in writes)
            if site.database_url:
                with closing(psycopg.connect(site.database_url)) as database:
                    ours = "SELECT 1 FROM pg_stat_activity WHERE datname = current_database()"
                    assert len(database.execute(ours).fetchall()) < 15
        assert sorted(waiting.result().status_code for waiting in writes) == [200] * 59 + [201]


def test_a_download_gives_its_place_back_whether_or_not_it_is_read(site):
    site.person()
    browser = site.start().signed_in()
    for _ in range(5):
        with browser.stream("GET", "/transfer/export/", params={"format": "csv"}) as unread:
            assert unread.status_code == 200
        assert browser.get("/transfer/export/", params={"format": "ntriples"}).status_code == 200
