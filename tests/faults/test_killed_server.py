"""`kill -9`, and the orderly ways to stop."""

import os
import random
import signal
import subprocess
import time

import pytest

from tests.faults.writers import Writers, create_objects
from tests.sites import wait_for

KILLS = 8


def family(site):
    """The ids of the server's live processes, with their command lines."""
    listing = subprocess.run(["ps", "-A", "-ww", "-o", "pgid=,pid=,stat=,args="], capture_output=True, text=True).stdout
    rows = [line.split(maxsplit=3) for line in listing.splitlines()]
    return {int(pid): args for group, pid, state, args in rows if int(group) == site.server.pid and state[0] != "Z"}


def test_killing_the_server_again_and_again_loses_no_acknowledged_write(site):
    key, chance = site.key(), random.Random(9)
    pids = create_objects(site.start(workers=2).client(key), 10)
    with Writers([site], key, pids) as writers:
        for _ in range(KILLS):
            writers.wait_for_more()
            time.sleep(chance.uniform(0, 0.2))
            site.kill()
            site.start(workers=2)
        writers.wait_for_more()
    assert writers.unanswered >= KILLS
    assert not writers.refusals
    writers.assert_nothing_lost(site.client(key))


def test_a_killed_web_process_is_replaced_and_gives_up_its_turn_to_write(site):
    key, chance = site.key(), random.Random(9)
    pids = create_objects(site.start(workers=2).client(key), 10)
    with Writers([site], key, pids) as writers:
        for _ in range(KILLS):
            writers.wait_for_more()
            workers = wait_for(
                lambda: [p for p, args in family(site).items() if " serve " in args and p != site.server.pid]
            )
            os.kill(chance.choice(workers), signal.SIGKILL)
        writers.wait_for_more()
    assert not writers.refusals
    writers.assert_nothing_lost(site.client(key))


@pytest.mark.parametrize("stop", [signal.SIGTERM, signal.SIGINT, signal.SIGKILL], ids=lambda stop: stop.name)
def test_stopping_the_first_process_leaves_no_other_behind(site, stop):
    site.start()
    # The server, a web process, the keeper of background commands, and one of those.
    wait_for(lambda: len(family(site)) >= 4)
    site.server.send_signal(stop)
    assert site.server.wait(60) == (-stop if stop == signal.SIGKILL else 0)
    wait_for(lambda: not family(site))
    assert "Traceback" not in site.log
