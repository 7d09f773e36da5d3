"""One write holds the store for a long time, as a large sheet or a restore does."""

import subprocess
from contextlib import contextmanager

from tests.faults.writers import assert_busy, create_objects, write

_HOLDER = """
import sys
from relationships.writes.edit import editing
from rucore.access.actors import Actor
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


def test_other_writes_give_up_naming_the_limit_and_reads_go_on(site):
    site.env["RUCORE_MAX_WRITE_WAIT_SECONDS"] = "1"
    api = site.start().client()
    a, b = create_objects(api, 2)
    with long_write(site):
        assert_busy(write(api, "add", a, "hasPart", b), "RUCORE_MAX_WRITE_WAIT_SECONDS")
        assert api.get("/api/relationship/get", params={"pid": a}).json()["relationships"] == []
    assert write(api, "add", a, "hasPart", b).status_code == 201
