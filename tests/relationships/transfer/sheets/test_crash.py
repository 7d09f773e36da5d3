"""A real server that is killed in the middle of a job."""

import re
import sqlite3
from contextlib import closing, contextmanager

import httpx
import psycopg

from tests.relationships.transfer.sheets.sheets import csv, fill
from tests.sites import PASSWORD, wait_for

WHOLES, PARTS = [f"w{n}" for n in range(50)], [f"p{n}" for n in range(100)]
SHEET = csv(*(f"t:{whole},hasPart,t:{part}" for whole in WHOLES for part in PARTS))

# A change's own row is written last, so these hold a job when all its statements are in. Both end by themselves.
STALL_SQLITE = """
    CREATE TRIGGER stall BEFORE INSERT ON change BEGIN
        SELECT (WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n LIMIT 1000000000) SELECT MAX(i) FROM n);
    END
"""
STALL_POSTGRES = """
    CREATE TABLE stalled AS SELECT now() + interval '90 seconds' AS until;
    CREATE FUNCTION stall() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN
        WHILE EXISTS (SELECT FROM stalled WHERE until > clock_timestamp()) LOOP PERFORM pg_sleep(0.05); END LOOP;
        RETURN NEW;
    END $$;
    CREATE TRIGGER stall BEFORE INSERT ON change FOR EACH ROW EXECUTE FUNCTION stall()
"""
CUT_CONNECTIONS = """
    SELECT pg_terminate_backend(pid, 30000) FROM pg_stat_activity
    WHERE datname = current_database() AND pid <> pg_backend_pid() AND backend_type = 'client backend'
"""


def run_sql(site, command):
    if site.database_url:
        database = psycopg.connect(site.database_url, autocommit=True)
    else:
        database = sqlite3.connect(site.directory / "data/rucore.sqlite3", timeout=60, isolation_level=None)
    with closing(database):
        cursor = database.execute(command)
        return cursor.fetchall() if cursor.description else None


@contextmanager
def stalled(site):
    run_sql(site, STALL_POSTGRES if site.database_url else STALL_SQLITE)
    try:
        yield
    finally:
        site.kill()
        run_sql(site, "DELETE FROM stalled" if site.database_url else "DROP TRIGGER stall")


class Visitor(httpx.Client):
    def __init__(self, site):
        super().__init__(base_url=site.url, trust_env=False, timeout=60)
        self.get("/login/")
        self.submit("/login/", username="manager", password=PASSWORD)

    def submit(self, path, files=None, **fields):
        response = self.post(path, data=fields, files=files, headers={"X-CSRFToken": self.cookies["csrftoken"]})
        assert response.status_code == 302, response.text
        return response.headers["Location"]

    def sees(self, path, text):
        return wait_for(lambda: text in (page := self.get(path).text) and page)

    def check(self, sheet):
        job = self.submit("/transfer/sheet/", {"sheet": ("links.csv", sheet)})
        return job, re.search("<p><strong>(.*)</strong></p>", self.sees(job, 'id="outcome"'))[1]


def test_a_job_that_is_killed_midway_says_so_and_ends_with_every_pair_whole(site, make_site):
    site.env |= {"RUCORE_MAX_WRITE_WAIT_SECONDS": "1", "RUCORE_SECRET_KEY": "the same on every node"}
    key = fill(site, *WHOLES, *PARTS)
    visitor, api = Visitor(site.start()), site.client(key)
    check, _ = visitor.check(SHEET)

    with stalled(site):
        job = visitor.submit(f"{check}run/")
        assert 'value="5000" max="5000"' in visitor.sees(job, "Applying rows: 5,000 of 5,000")
        assert visitor.submit(f"{check}run/") == job
        assert api.get("/api/relationship/get", params={"pid": "t:w0"}).json()["relationships"] == []
        # The rows are worked out before the lock is taken. This write changes nothing, and so meets only that lock.
        absent = {"pid": "t:p0", "relationship": "hasPart", "related": "t:p1"}
        wait_for(lambda: api.post("/api/relationship/delete", json=absent).json().get("code") == "busy")
        if site.database_url:
            run_sql(site, CUT_CONNECTIONS)
            wait_for(lambda: run_sql(site, "SELECT 1 FROM job WHERE interruptions = 1 AND state = 'running'"))
            # Another node, with a disk of its own, shows the job, leaves it alone, and then takes it over.
            node = make_site(beside=site)
            node.env["RUCORE_SECRET_KEY"] = site.env["RUCORE_SECRET_KEY"]
            visitor.base_url = node.start().url
            visitor.sees(job, "Applying rows: 5,000 of 5,000")
            assert run_sql(site, "SELECT MAX(interruptions) FROM job") == [(1,)]
    if not site.database_url:
        assert run_sql(site, "SELECT COUNT(*) FROM statement") == [(0,)]
        site.start()

    assert "The interrupted run had saved nothing." in visitor.sees(job, "5,000 rows done.")
    assert visitor.check(SHEET)[1] == "0 rows ready, 5,000 already so. Nothing was changed."
    assert run_sql(site, "SELECT COUNT(*) FROM statement GROUP BY predicate_id") == [(5_000,), (5_000,)]
    assert run_sql(site, "SELECT COUNT(*) FROM change WHERE action = 'sheet'") == [(1,)]
