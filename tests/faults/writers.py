"""Clients that keep writing through a fault, and the check of the store afterwards."""

import random
import threading
import time
from collections import Counter

import httpx

from tests.sites import wait_for

# Any mix of these may be added or deleted between any two objects.
PAIR = ("hasDescription", "isDescriptionOf")
_LONGEST_RUN = 120


def create_objects(api, number, prefix="t"):
    pids = [f"{prefix}:{count}" for count in range(number)]
    for pid in pids:
        api.post("/api/objects", json={"pid": pid, "label": pid}).raise_for_status()
    return pids


def write(api, action, pid, relationship, related):
    return api.post(f"/api/relationship/{action}", json={"pid": pid, "relationship": relationship, "related": related})


class Writers:
    """Add and delete links among a few objects, from either end and through every site, until the block ends."""

    def __init__(self, sites, key, pids, threads=4):
        self.pids = pids
        # Each acknowledged change's answer, by its id.
        self.acknowledged = {}
        self.refusals = []
        self.unanswered = 0
        self.faults = []
        self._stop = threading.Event()
        self._threads = [
            threading.Thread(target=self._run, args=(sites[number % len(sites)].client(key), random.Random(number)))
            for number in range(threads)
        ]

    def __enter__(self):
        for thread in self._threads:
            thread.start()
        return self

    def __exit__(self, *_):
        self._stop.set()
        for thread in self._threads:
            thread.join()

    def _run(self, api, chance):
        deadline = time.monotonic() + _LONGEST_RUN
        while not self._stop.is_set() and time.monotonic() < deadline:
            operations = [self._operation(chance) for _ in range(chance.choice([1, 1, 20]))]
            try:
                if len(operations) == 1:
                    self._note(write(api, **operations[0]))
                else:
                    self._note(api.post("/api/relationship/batch", json={"operations": operations}))
            except httpx.TransportError:
                self.unanswered += 1
                self._stop.wait(0.05)

    def _operation(self, chance):
        pid, related = chance.sample(self.pids, 2)
        action = chance.choice(["add", "delete"])
        return {"action": action, "pid": pid, "relationship": chance.choice(PAIR), "related": related}

    def _note(self, response):
        if response.status_code == 503:
            self.refusals.append(response)
            self._stop.wait(0.05)
        elif not response.is_success:
            self.faults.append(response.text)
        elif change := response.json()["change"]:
            answer = response.json()
            if self.acknowledged.setdefault(change, answer) is not answer:
                self.faults.append(f"change {change} was acknowledged twice")

    def wait_for_more(self):
        wanted = len(self.acknowledged) + 3
        wait_for(lambda: self.faults or len(self.acknowledged) >= wanted)

    def assert_nothing_lost(self, api):
        assert not self.faults
        feed = {change["id"]: change for change in assert_sound(api, self.pids)}
        for change, answer in self.acknowledged.items():
            assert change in feed
            for side in ("added", "removed"):
                assert Counter(_triples(feed[change][side])) == Counter(_triples(answer[side]))


def read_all(api, path, field, **query):
    answer = api.get(path, params=query | {"limit": 1000}).raise_for_status().json()
    rows = answer[field]
    while answer["next"]:
        answer = api.get(answer["next"]).raise_for_status().json()
        rows += answer[field]
    return rows


def assert_sound(api, pids):
    """The feed has no gap, every pair is whole, and replaying the feed gives just what is stored. Returns the feed."""
    feed = read_all(api, "/api/changes", "results")
    assert [change["id"] for change in feed] == list(range(1, len(feed) + 1))
    replayed = set()
    for change in feed:
        added, removed = set(_triples(change["added"])), set(_triples(change["removed"]))
        assert not change["truncated"]
        assert removed <= replayed
        assert added.isdisjoint(replayed - removed)
        replayed = (replayed - removed) | added
    links = [link for pid in pids for link in read_all(api, "/api/relationship/get", "relationships", pid=pid)]
    assert [link for link in links if link["held"] != "both" or link["missing"]] == []
    stored = [(f"info:fedora/{link['subject']}", link["predicate"], f"info:fedora/{link['related']}") for link in links]
    assert sorted(stored) == sorted(replayed)
    return feed


def assert_busy(response, words):
    assert response.status_code == 503, response.text
    assert response.headers["Retry-After"]
    assert response.json()["code"] == "busy"
    assert words in response.json()["detail"]


def _triples(statements):
    return [(statement["subject"], statement["predicate"], statement["object"]) for statement in statements]
