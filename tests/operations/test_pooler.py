"""PostgreSQL through PgBouncer."""

import pytest

from tests.faults.test_long_write import long_write
from tests.faults.writers import assert_busy, create_objects, write
from tests.proxies import pgbouncer


def test_session_mode_works_and_keeps_the_limit_on_waiting(make_site, postgres):
    site = make_site(on_postgres=True)
    with pgbouncer(site.database_url, "session") as url:
        site.env |= {"RUCORE_DATABASE_URL": url, "RUCORE_MAX_WRITE_WAIT_SECONDS": "1"}
        api = site.start().client()
        a, b = create_objects(api, 2)
        with long_write(site):
            assert_busy(write(api, "add", a, "hasPart", b), "held by job 7")
        assert write(api, "add", a, "hasPart", b).status_code == 201
        assert api.get("/api/sparql", params={"query": f"ASK {{ <info:fedora/{a}> ?p ?o }}"}).json()["boolean"]
        site.kill()


@pytest.mark.parametrize("mode", ["transaction", "statement"])
def test_other_modes_are_refused_at_the_start(make_site, postgres, mode):
    site = make_site(on_postgres=True)
    with pgbouncer(site.database_url, mode) as site.env["RUCORE_DATABASE_URL"]:
        assert "pool_mode to session" in site.run("serve", "--port", 0, status=1).stderr
