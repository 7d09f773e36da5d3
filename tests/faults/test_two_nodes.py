"""Two servers that share nothing but one PostgreSQL."""

import threading
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import pytest

from tests.faults.writers import Writers, assert_sound, create_objects, read_all, write
from tests.sites import wait_for

ROUNDS = 15


@pytest.fixture
def nodes(make_site, postgres):
    first = make_site(on_postgres=True)
    nodes = [first, make_site(beside=first)]
    for node in nodes:
        node.env["RUCORE_SECRET_KEY"] = "the same on every node"
        node.start()
    return nodes


@pytest.fixture
def key(nodes):
    return nodes[0].key(name="app")


@pytest.fixture
def apis(nodes, key):
    return [node.client(key) for node in nodes]


def race(*calls):
    start = threading.Barrier(len(calls))

    def run(call):
        start.wait()
        return call()

    with ThreadPoolExecutor(len(calls)) as pool:
        return list(pool.map(run, calls))


def statuses(responses):
    return sorted(response.status_code for response in responses)


def test_opposed_writes_lose_nothing_and_a_reader_of_the_feed_skips_nothing(nodes, key, apis):
    pids = create_objects(apis[0], 4)
    seen = [0]

    def follow_the_feed():
        seen.extend(change["id"] for change in read_all(apis[seen[-1] % 2], "/api/changes", "results", after=seen[-1]))
        return len(seen) > 150

    with Writers(nodes, key, pids, threads=6) as writers:
        wait_for(follow_the_feed)
    assert seen == list(range(len(seen)))
    assert not writers.refusals
    writers.assert_nothing_lost(apis[1])


def test_of_writes_that_race_one_comes_first_and_the_other_sees_it(apis):
    one, other = apis
    survivors = []
    for number in range(ROUNDS):
        a, b, c, doomed = create_objects(one, 4, f"round{number}")
        survivors += [a, b, c]

        same_link = race(partial(write, one, "add", a, "hasPart", b), partial(write, other, "add", b, "isPartOf", a))
        assert statuses(same_link) == [200, 201]

        loop = race(partial(write, one, "add", b, "hasPart", c), partial(write, other, "add", c, "hasMember", a))
        assert statuses(loop) == [201, 409]
        assert {answer.json().get("code") for answer in loop} == {None, "loop"}

        purged, linked = race(
            partial(one.delete, f"/api/objects/{doomed}"), partial(write, other, "add", a, "hasPart", doomed)
        )
        assert purged.status_code == 200
        assert linked.status_code == 404 or linked.json()["change"] < purged.json()["change"]

        minted = race(*[partial(api.post, "/api/objects", json={"label": "New"}) for api in apis])
        assert len({answer.json()["pid"] for answer in minted}) == 2
    assert_sound(other, survivors)


def test_what_is_changed_on_one_node_holds_at_once_on_the_other(nodes, apis):
    one, other = apis
    film, clip = create_objects(one, 2)
    write(one, "add", film, "hasAnalytic", clip)
    for follow in (False, True, False):
        one.patch("/api/terms/hasAnalytic", json={"follow_get": follow}).raise_for_status()
        [link] = other.get("/api/relationship/get", params={"pid": film}).json()["relationships"]
        assert bool(link["object"]) == follow

    nodes[0].person()
    assert nodes[0].signed_in().get(f"{nodes[1].url}/").status_code == 200

    nodes[0].run("key", "revoke", "app")
    assert statuses(api.get(f"/api/objects/{film}") for api in apis) == [401, 401]
